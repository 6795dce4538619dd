import type { FunctionComponent } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { DiffView } from "../diff/DiffView";
import { ExploreView } from "../explore/ExploreView";
import { ResourceView } from "../explore/ResourceView";
import { GraphsView } from "../graphs/GraphsView";
import { Uploads } from "../graphs/Uploads";
import { GroupsView } from "../groups/GroupsView";
import { QueryView } from "../query/QueryView";
import { route } from "../route";
import { refreshPrefixes } from "../server/catalog";
import { Problem } from "../server/problem";
import { connect, session } from "../server/session";
import { useLoad } from "../widgets/hooks";
import { Blank, ProblemNotice, Waiting } from "../widgets/Notice";
import { Toast } from "../widgets/Toast";
import { Header } from "./Header";
import { SignInPage } from "./SignIn";
import { Welcome } from "./Welcome";

const VIEWS = new Map<string, [title: string, FunctionComponent<{ parameters: URLSearchParams }>]>([
  ["query", ["Query", QueryView]],
  ["explore", ["Explore", ExploreView]],
  ["resource", ["Explore", ResourceView]],
  ["graphs", ["Graphs", GraphsView]],
  ["groups", ["Groups", GroupsView]],
  ["diff", ["Compare", DiffView]],
]);

function NoView() {
  return <Blank>There is no such page.</Blank>;
}

export function App() {
  const { view, parameters } = route.value;
  const [title, View] = VIEWS.get(view) ?? ["Not found", NoView];
  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    document.title = `${title} · Quadrille`;
  }, [title]);
  useEffect(() => {
    // A followed link goes with its view, and the keyboard would start again from the top.
    const arrive = () => {
      main.current?.focus();
      scrollTo(0, 0);
    };
    addEventListener("hashchange", arrive);
    return () => removeEventListener("hashchange", arrive);
  }, []);
  return (
    <>
      <Header section={title} />
      <main ref={main} tabIndex={-1} class="stack">
        <Connected>
          <View parameters={parameters} />
        </Connected>
      </main>
      <Toast />
    </>
  );
}

const Connected: FunctionComponent = ({ children }) => {
  const state = session.value;
  if (!state) return <Waiting />;
  if (!(state instanceof Problem)) return <Store>{children}</Store>;
  if (state.details.code === "unauthenticated") return <SignInPage />;
  return (
    <ProblemNotice problem={state}>
      <button onClick={() => void connect()}>Try again</button>
    </ProblemNotice>
  );
};

const Store: FunctionComponent = ({ children }) => {
  useLoad(refreshPrefixes, []);
  return (
    <>
      <Welcome />
      {children}
      <Uploads />
    </>
  );
};
