import { useLayoutEffect, useState } from "preact/hooks";
import { isUpdate, namesDataset } from "../rdf/requestText";
import { amend, href } from "../route";
import { Dialog } from "../widgets/Dialog";
import { GraphPicker } from "../widgets/GraphPicker";
import { Icon } from "../widgets/Icon";
import { Menu } from "../widgets/Menu";
import { toast } from "../widgets/Toast";
import { Editor } from "./editor/Editor";
import { OutcomeView } from "./OutcomeView";
import { cancel, graphs, open, recent, running, submit, text } from "./state";

const RUN_KEYS = /Mac|iP/.test(navigator.userAgent) ? "⌘↵" : "Ctrl ↵";

export function QueryView({ parameters }: { parameters: URLSearchParams }) {
  useLayoutEffect(() => {
    const linked = parameters.get("text");
    if (linked === null) return;
    open({ text: linked, graphs: parameters.getAll("in") });
    amend("query");
  }, [parameters]);
  return (
    <>
      <h1 class="unseen">Query</h1>
      <section class="card" aria-label="Request">
        <Dataset />
        <Editor />
        <Commands />
      </section>
      <OutcomeView />
    </>
  );
}

function Dataset() {
  const overruled = isUpdate(text.value)
    ? "An update names its own graphs."
    : namesDataset(text.value) && "The query’s FROM clauses choose the graphs.";
  return (
    <div class="bar dataset">
      <span class="caption wide-only">Graphs</span>
      {overruled ? (
        <span class="muted">{overruled}</span>
      ) : (
        <GraphPicker
          label="Graphs to query"
          placeholder="The server’s default. Choose others…"
          offersSets
          chosen={graphs.value}
          onChange={(chosen) => (graphs.value = chosen)}
        />
      )}
    </div>
  );
}

function Commands() {
  const history = recent.value.map((query) => ({
    content: <code>{query.text.replace(/^\s*(PREFIX|BASE)\b[^>]*>/gim, "").slice(0, 200)}</code>,
    action: () => {
      open(query);
      return undefined;
    },
  }));
  return (
    <div class="bar commands">
      {running.value ? (
        <button class="run" onClick={cancel}>
          <Icon name="stop" /> Cancel
        </button>
      ) : (
        <button
          class="primary run"
          aria-keyshortcuts="Control+Enter Meta+Enter"
          onClick={() => void submit("run")}
        >
          <Icon name="play" /> {isUpdate(text.value) ? "Run update" : "Run"}
          <kbd class="wide-only" aria-hidden="true">
            {RUN_KEYS}
          </kbd>
        </button>
      )}
      <button onClick={() => void submit("plan")}>Explain</button>
      <span class="spacer" />
      <Menu label="History" icon="history" items={history} />
      <ShareButton />
    </div>
  );
}

function ShareButton() {
  const [uncopied, setUncopied] = useState("");
  const share = async () => {
    const link = new URL(href("query", { text: text.value, in: graphs.value }), location.href).href;
    try {
      await navigator.clipboard.writeText(link);
      toast("Copied a link to this query.");
    } catch {
      // Plain HTTP to another machine has no clipboard.
      setUncopied(link);
    }
  };
  return (
    <>
      <button class="quiet" aria-label="Share" onClick={() => void share()}>
        <Icon name="link" /> <span class="wide-only">Share</span>
      </button>
      {uncopied && (
        <Dialog title="A link to this query" onClose={() => setUncopied("")}>
          <input
            type="text"
            aria-label="Link"
            readOnly
            autofocus
            value={uncopied}
            onFocus={(event) => event.currentTarget.select()}
          />
        </Dialog>
      )}
    </>
  );
}
