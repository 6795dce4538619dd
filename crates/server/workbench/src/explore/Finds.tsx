import { expand } from "../rdf/prefixes";
import { iriText, isIri, stringText, type Term } from "../rdf/term";
import { select } from "../server/sparql";
import { useLoad } from "../widgets/hooks";
import { Await, Blank } from "../widgets/Notice";
import { IriLink, TermView } from "../widgets/TermView";
import { LABELS } from "./labels";

const MOST_FINDS = 100;

/** The shortest labels are the closest matches. */
function search(text: string): string {
  const tests = text
    .split(/\s+/)
    .map((word) => `CONTAINS(LCASE(STR(?label)), ${stringText(word.toLowerCase())})`);
  return `SELECT DISTINCT ?thing ?label {
    VALUES ?predicate { ${LABELS.map(iriText).join(" ")} }
    ?thing ?predicate ?label
    FILTER (isIRI(?thing) && ${tests.join(" && ")})
  } ORDER BY STRLEN(STR(?label)) ?label ?thing LIMIT ${MOST_FINDS}`;
}

export function Finds({ text, graphs }: { text: string; graphs: string[] }) {
  const loaded = useLoad(
    (signal) => select<[Term, Term]>({ text: search(text), graphs }, signal),
    [text, graphs],
  );
  const iri = expand(text);
  return (
    <>
      {isIri(iri) && (
        <p class="bar">
          Go to <IriLink iri={iri} />
        </p>
      )}
      <Await loaded={loaded}>
        {(rows) =>
          rows.length === 0 ? (
            <Blank>No label holds these words.</Blank>
          ) : (
            <>
              <table aria-label="Finds">
                <thead>
                  <tr>
                    <th>Label</th>
                    <th>Thing</th>
                  </tr>
                </thead>
                <tbody>
                  {rows.map(([thing, label]) => (
                    <tr>
                      <td>
                        <TermView term={label} />
                      </td>
                      <td>
                        <TermView term={thing} />
                      </td>
                    </tr>
                  ))}
                </tbody>
              </table>
              {rows.length === MOST_FINDS && (
                <p class="pager">The {MOST_FINDS} closest. Add a word to narrow them.</p>
              )}
            </>
          )
        }
      </Await>
    </>
  );
}
