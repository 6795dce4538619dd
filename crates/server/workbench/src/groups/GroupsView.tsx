import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { browseLink } from "../query/state";
import { setIri } from "../rdf/sets";
import { href } from "../route";
import { listGroups, listVirtualGraphs } from "../server/catalog";
import { mayEditGroups } from "../server/session";
import type { Loaded } from "../widgets/hooks";
import { Icon } from "../widgets/Icon";
import { Await, Blank } from "../widgets/Notice";
import { useServerPages } from "../widgets/Pager";
import { GroupView } from "./GroupView";
import { NewGroupDialog } from "./NewGroupDialog";

export function GroupsView({ parameters }: { parameters: URLSearchParams }) {
  const iri = parameters.get("group");
  return iri ? (
    <GroupView key={iri} iri={iri} />
  ) : (
    <>
      <Groups />
      <VirtualGraphs />
    </>
  );
}

function Groups() {
  const [isCreating, setCreating] = useState(false);
  const pages = useServerPages(listGroups, []);
  return (
    <>
      <div class="heading">
        <h1>Groups</h1>
        {mayEditGroups.value && (
          <button class="primary" onClick={() => setCreating(true)}>
            <Icon name="plus" /> New group
          </button>
        )}
      </div>
      <SetList
        label="Groups"
        {...pages}
        rows={({ groups }) =>
          groups.map(({ iri, comment, member_pattern }) => ({
            set: setIri("group", iri),
            summary: (
              <>
                <a href={href("groups", { group: iri })}>{iri}</a>
                <p class="muted">
                  {comment}
                  {comment && member_pattern && " · "}
                  {member_pattern && <code>{member_pattern}</code>}
                </p>
              </>
            ),
          }))
        }
        blank={
          <>
            There are no groups. A group gives one name to many graphs, for use in <code>FROM</code>.
          </>
        }
      />
      {isCreating && <NewGroupDialog members={[]} onClose={() => setCreating(false)} />}
    </>
  );
}

function VirtualGraphs() {
  const pages = useServerPages(listVirtualGraphs, []);
  return (
    <>
      <div class="heading">
        <h2>Virtual graphs</h2>
      </div>
      <SetList
        label="Virtual graphs"
        {...pages}
        rows={({ virtual_graphs }) =>
          virtual_graphs.map(({ iri }) => {
            const set = setIri("virtual", iri);
            return { set, summary: <a href={href("explore", { in: set })}>{iri}</a> };
          })
        }
        blank={
          <>
            There are none. Triples declare them: <code>&lt;name&gt; bd:virtualGraph &lt;member&gt;</code>.
          </>
        }
      />
    </>
  );
}

interface SetListProps<Page> {
  label: string;
  loaded: Loaded<Page>;
  pager: ComponentChildren;
  rows: (page: Page) => { set: string; summary: ComponentChildren }[];
  blank: ComponentChildren;
}

/** A page of sets of graphs, each with a link that queries it. */
function SetList<Page>({ label, loaded, pager, rows, blank }: SetListProps<Page>) {
  return (
    <section class="card" aria-label={label}>
      <Await loaded={loaded}>
        {(page) => {
          const items = rows(page).map(({ set, summary }) => (
            <li>
              <div>{summary}</div>
              <a class="button quiet" href={browseLink([set])}>
                Query
              </a>
            </li>
          ));
          return items.length === 0 ? <Blank>{blank}</Blank> : <ul class="list">{items}</ul>;
        }}
      </Await>
      {pager}
    </section>
  );
}
