import { effect } from "@preact/signals";
import { useState } from "preact/hooks";
import { forgetQueries } from "../query/state";
import { href, type View } from "../route";
import { signOut, status } from "../server/session";
import { authorization } from "../server/http";
import { stored } from "../storage";
import { Icon } from "../widgets/Icon";
import { Menu } from "../widgets/Menu";
import { SignInDialog } from "./SignIn";

const SECTIONS: [string, View][] = [
  ["Query", "query"],
  ["Explore", "explore"],
  ["Graphs", "graphs"],
  ["Groups", "groups"],
  ["Compare", "diff"],
];

const SCHEMES = { System: "light dark", Light: "light", Dark: "dark" };

const scheme = stored("localStorage", "scheme", SCHEMES.System);
effect(() => {
  document.documentElement.style.colorScheme = scheme.value;
});

export function Header({ section }: { section: string }) {
  const themes = Object.entries(SCHEMES).map(([name, value]) => ({
    content: (
      <>
        {name} {value === scheme.value && <Icon name="check" />}
      </>
    ),
    action: () => void (scheme.value = value),
  }));
  return (
    <header class="top">
      <span class="brand" title={status.value && `Version ${status.value.version}`}>
        <img src="workbench/icon.svg" alt="" width="24" height="24" /> Quadrille
      </span>
      <nav aria-label="Views">
        {SECTIONS.map(([title, view]) => (
          <a href={href(view)} aria-current={title === section ? "page" : undefined}>
            {title}
          </a>
        ))}
      </nav>
      <div class="row">
        <Account />
        <Menu label="Theme" icon="theme" isCompact items={themes} />
      </div>
    </header>
  );
}

function Account() {
  const [isSigningIn, setSigningIn] = useState(false);
  if (!status.value) return null;
  const { user, admin, writer } = status.value;
  const leave = () => {
    forgetQueries();
    signOut();
  };
  return (
    <>
      {!writer && <span class="badge">read-only</span>}
      {user && <span class="muted">{user}</span>}
      {authorization.value && (
        <button class="quiet" onClick={leave}>
          Sign out
        </button>
      )}
      {!user && !admin && (
        <button class="quiet" onClick={() => setSigningIn(true)}>
          Sign in
        </button>
      )}
      {isSigningIn && <SignInDialog onClose={() => setSigningIn(false)} />}
    </>
  );
}
