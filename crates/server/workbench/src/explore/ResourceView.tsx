import { count } from "../format";
import { queryLink } from "../query/state";
import { shorten } from "../rdf/prefixes";
import { ALL, UNNAMED } from "../rdf/sets";
import { isIri, type Term } from "../rdf/term";
import { href } from "../route";
import { useLoad, type Loaded } from "../widgets/hooks";
import { Icon } from "../widgets/Icon";
import { Await, Blank } from "../widgets/Notice";
import { usePages } from "../widgets/Pager";
import { TermView } from "../widgets/TermView";
import { LABELS } from "./labels";
import {
  BLANK_DEPTH,
  describe,
  MOST_QUADS,
  references,
  type Description,
  type Statement,
  type Statements,
} from "./statements";

const STATEMENTS_PER_PAGE = 50;
const GRAPHS_SHOWN = 6;

type BlankNodes = Description["blankNodes"];

export function ResourceView({ parameters }: { parameters: URLSearchParams }) {
  const iri = parameters.get("iri") ?? "";
  return isIri(iri) ? <Resource key={iri} iri={iri} /> : <Blank>“{iri}” is not an absolute IRI.</Blank>;
}

function label(statements: Statement[]): string | undefined {
  const language = navigator.language.slice(0, 2);
  const labels = LABELS.flatMap((iri) => statements.filter(({ predicate }) => predicate.value === iri));
  return (labels.find(({ other }) => (other["xml:lang"] ?? language).startsWith(language)) ?? labels[0])
    ?.other.value;
}

function Resource({ iri }: { iri: string }) {
  const description = useLoad((signal) => describe(iri, signal), []);
  const incoming = useLoad((signal) => references(iri, signal), []);
  const neighbours = `CONSTRUCT {\n  ?it ?p ?o .\n  ?s ?q ?it\n} WHERE {\n  VALUES ?it { <${iri}> }\n  { ?it ?p ?o } UNION { ?s ?q ?it }\n}\n`;
  return (
    <>
      <div class="heading">
        <div>
          <h1>{label(description.value?.list ?? []) ?? shorten(iri)}</h1>
          <p class="muted address">{iri}</p>
        </div>
        <div class="row">
          <a class="button" href={queryLink({ text: neighbours, graphs: [ALL] })}>
            Open as a query
          </a>
          {/^https?:\/\//i.test(iri) && (
            <a class="button quiet" href={iri} target="_blank" rel="noreferrer">
              <Icon name="external" /> Visit
            </a>
          )}
        </div>
      </div>
      <Section
        title="Statements"
        end="Object"
        loaded={description}
        blankNodes={description.value?.blankNodes}
      />
      <Section title="Referred to by" end="Subject" loaded={incoming} />
    </>
  );
}

interface SectionProps {
  title: string;
  end: "Subject" | "Object";
  loaded: Loaded<Statements>;
  blankNodes?: BlankNodes;
}

function Section({ title, end, loaded, blankNodes }: SectionProps) {
  const { shown, pager } = usePages(loaded.value?.list ?? [], STATEMENTS_PER_PAGE);
  const stem = sharedStem(shown.flatMap(({ graphs }) => graphs));
  return (
    <section class="card" aria-label={title}>
      <div class="bar">
        <h2>{title}</h2>
        {loaded.value && <span class="badge">{count(loaded.value.list.length)}</span>}
        {loaded.value?.isCut && (
          <span class="muted">From the first {count(MOST_QUADS)} quads. The query has them all.</span>
        )}
      </div>
      <Await loaded={loaded}>
        {() =>
          shown.length === 0 ? (
            <Blank>None.</Blank>
          ) : (
            <table class="statements">
              <thead>
                <tr>
                  <th>Predicate</th>
                  <th>{end}</th>
                  <th>Graphs</th>
                </tr>
              </thead>
              <tbody>
                {shown.map(({ predicate, other, graphs }, index) => (
                  <tr class={shown[index - 1]?.predicate.value === predicate.value ? "continued" : undefined}>
                    <td>
                      <TermView term={predicate} />
                    </td>
                    <td>
                      <Value term={other} blankNodes={blankNodes} depth={0} />
                    </td>
                    <td>
                      <Holders graphs={graphs} stem={stem} />
                    </td>
                  </tr>
                ))}
              </tbody>
            </table>
          )
        }
      </Await>
      {pager}
    </section>
  );
}

/** A term or, for a blank node, what is said of it. */
function Value({ term, blankNodes, depth }: { term: Term; blankNodes?: BlankNodes; depth: number }) {
  const unfolds = term.type === "bnode" && depth < BLANK_DEPTH;
  const statements = unfolds ? blankNodes?.get(term.value) : undefined;
  if (!statements) return <TermView term={term} />;
  return (
    <dl class="nested">
      {statements.map(({ predicate, other }) => (
        <div>
          <dt>
            <TermView term={predicate} />
          </dt>
          <dd>
            <Value term={other} blankNodes={blankNodes} depth={depth + 1} />
          </dd>
        </div>
      ))}
    </dl>
  );
}

/** The start that several graphs' IRIs share, up to a separator. It would only fill the column. */
function sharedStem(graphs: Term[]): string {
  const iris = graphs.flatMap(({ type, value }) => (type === "uri" && value !== UNNAMED ? value : []));
  const stems = Array.from(iris[0]?.matchAll(/[/#:](?=[^/])/g) ?? [], ({ input, index }) =>
    input.slice(0, index),
  );
  const isShared = (stem: string) =>
    stem.length > "https://".length && iris.every((iri) => iri.startsWith(stem));
  return stems.findLast(isShared) ?? "";
}

function Holders({ graphs, stem }: { graphs: Term[]; stem: string }) {
  const chip = (graph: Term) =>
    graph.type === "uri" ? (
      <a class="chip" href={href("explore", { in: graph.value })} title={graph.value}>
        {graph.value === UNNAMED ? "unnamed graph" : (stem && "…") + graph.value.slice(stem.length)}
      </a>
    ) : (
      <TermView term={graph} />
    );
  const rest = graphs.slice(GRAPHS_SHOWN);
  return (
    <div class="holders">
      {graphs.slice(0, GRAPHS_SHOWN).map(chip)}
      {rest.length > 0 && (
        <details>
          <summary>{count(rest.length)} more</summary>
          <div class="holders">{rest.map(chip)}</div>
        </details>
      )}
    </div>
  );
}
