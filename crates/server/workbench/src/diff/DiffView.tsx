import { count } from "../format";
import { amend } from "../route";
import { compare, downloadDifference, type Change } from "../server/catalog";
import { DownloadMenu } from "../widgets/DownloadMenu";
import { GraphBox } from "../widgets/GraphBox";
import { IconButton } from "../widgets/Icon";
import { Await, Blank } from "../widgets/Notice";
import { useServerPages } from "../widgets/Pager";
import { TermView } from "../widgets/TermView";

/** The server compares the graphs anew for each page. */
const CHANGES_PER_PAGE = 200;

export function DiffView({ parameters }: { parameters: URLSearchParams }) {
  const [from, to] = ["from", "to"].map((name) => parameters.get(name) ?? undefined);
  return (
    <>
      <div class="heading">
        <h1>Compare two graphs</h1>
      </div>
      <div class="sides">
        <div class="field">
          <span class="label">From</span>
          <GraphBox
            label="From"
            placeholder="The older graph…"
            value={from}
            onChoose={(from) => amend("diff", { from, to })}
          />
        </div>
        <IconButton icon="swap" label="Swap" onClick={() => amend("diff", { from: to, to: from })} />
        <div class="field">
          <span class="label">To</span>
          <GraphBox
            label="To"
            placeholder="The newer graph…"
            value={to}
            onChoose={(to) => amend("diff", { from, to })}
          />
        </div>
      </div>
      <section class="card" aria-label="Difference">
        {from && to ? (
          <Difference key={`${from} ${to}`} from={from} to={to} />
        ) : (
          <Blank>
            Choose two graphs to see what was added and removed. Blank nodes are compared by their structure.
          </Blank>
        )}
      </section>
    </>
  );
}

function Difference({ from, to }: { from: string; to: string }) {
  const { loaded, pager } = useServerPages(
    (paging) => compare(from, to, { ...paging, limit: CHANGES_PER_PAGE }),
    [],
  );
  return (
    <Await loaded={loaded}>
      {({ added, removed, changes }) =>
        added + removed === 0 ? (
          <Blank>The graphs hold the same triples.</Blank>
        ) : (
          <>
            <div class="bar">
              <p role="status">
                <strong class="success">{count(added)} added</strong>,{" "}
                <strong class="failure">{count(removed)} removed</strong>
              </p>
              <span class="spacer" />
              <DownloadMenu
                formats={[["As a SPARQL update", "update", "ru"]]}
                save={() => downloadDifference(from, to)}
              />
            </div>
            <div
              class="scroller answer"
              key={loaded.value?.next}
              tabIndex={0}
              role="group"
              aria-label="Changes"
            >
              <table class="changes">
                <thead>
                  <tr>
                    <th class="tight">
                      <span class="unseen">Change</span>
                    </th>
                    <th>Subject</th>
                    <th>Predicate</th>
                    <th>Object</th>
                  </tr>
                </thead>
                <tbody>{changes.map(changeRow)}</tbody>
              </table>
            </div>
            {pager}
          </>
        )
      }
    </Await>
  );
}

function changeRow({ change, subject, predicate, object }: Change) {
  return (
    <tr class={change}>
      <th class="tight" scope="row" aria-label={change}>
        {change === "added" ? "+" : "−"}
      </th>
      {[subject, predicate, object].map((term) => (
        <td>
          <TermView term={term} />
        </td>
      ))}
    </tr>
  );
}
