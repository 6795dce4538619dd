import { useState } from "preact/hooks";
import { browseLink } from "../query/state";
import { setIri } from "../rdf/sets";
import { href } from "../route";
import { listGroups, listVirtualGraphs } from "../server/catalog";
import { mayEditGroups } from "../server/session";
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
  const { loaded, pager } = useServerPages(listGroups, []);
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
      <section class="card" aria-label="Groups">
        <Await loaded={loaded}>
          {({ groups }) =>
            groups.length === 0 ? (
              <Blank>
                There are no groups. A group gives one name to many graphs, for use in <code>FROM</code>.
              </Blank>
            ) : (
              <ul class="list">
                {groups.map(({ iri, comment, member_pattern }) => (
                  <li>
                    <div>
                      <a href={href("groups", { group: iri })}>{iri}</a>
                      <p class="muted">
                        {comment}
                        {comment && member_pattern && " · "}
                        {member_pattern && <code>{member_pattern}</code>}
                      </p>
                    </div>
                    <a class="button quiet" href={browseLink([setIri("group", iri)])}>
                      Query
                    </a>
                  </li>
                ))}
              </ul>
            )
          }
        </Await>
        {pager}
      </section>
      {isCreating && <NewGroupDialog members={[]} onClose={() => setCreating(false)} />}
    </>
  );
}

function VirtualGraphs() {
  const { loaded, pager } = useServerPages(listVirtualGraphs, []);
  return (
    <>
      <div class="heading">
        <h2>Virtual graphs</h2>
      </div>
      <section class="card" aria-label="Virtual graphs">
        <Await loaded={loaded}>
          {({ virtual_graphs }) =>
            virtual_graphs.length === 0 ? (
              <Blank>
                There are none. Triples declare them: <code>&lt;name&gt; bd:virtualGraph &lt;member&gt;</code>
                .
              </Blank>
            ) : (
              <ul class="list">
                {virtual_graphs.map(({ iri }) => (
                  <li>
                    <div>
                      <a href={href("explore", { in: setIri("virtual", iri) })}>{iri}</a>
                    </div>
                    <a class="button quiet" href={browseLink([setIri("virtual", iri)])}>
                      Query
                    </a>
                  </li>
                ))}
              </ul>
            )
          }
        </Await>
        {pager}
      </section>
    </>
  );
}
