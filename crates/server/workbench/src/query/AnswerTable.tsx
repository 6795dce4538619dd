import { useMemo, useState } from "preact/hooks";
import { shorten, type Prefixes } from "../rdf/prefixes";
import { isNumber, type Term } from "../rdf/term";
import type { Row } from "../server/sparql";
import { usePages } from "../widgets/Pager";
import { TermView } from "../widgets/TermView";

const ROWS_PER_PAGE = 100;

const collator = new Intl.Collator(undefined, { numeric: true });

interface Order {
  column: number;
  direction: "ascending" | "descending";
}

/** Numbers by value, then the rest by the text that is shown. */
function sorted(rows: Row[], { column, direction }: Order, prefixes: Prefixes): Row[] {
  const key = (term?: Term) => ({
    number: term && isNumber(term) && !isNaN(Number(term.value)) ? Number(term.value) : Infinity,
    text: term?.type === "uri" ? shorten(term.value, prefixes) : (term?.value ?? ""),
  });
  const sign = direction === "ascending" ? 1 : -1;
  return rows
    .map((row) => ({ row, ...key(row[column]) }))
    .sort((a, b) => sign * (a.number - b.number || collator.compare(a.text, b.text)))
    .map(({ row }) => row);
}

function following(order: Order | undefined, column: number): Order | undefined {
  if (order?.column !== column) return { column, direction: "ascending" };
  return order.direction === "ascending" ? { column, direction: "descending" } : undefined;
}

interface Props {
  variables: string[];
  rows: Row[];
  prefixes: Prefixes;
}

export function AnswerTable({ variables, rows, prefixes }: Props) {
  const [order, setOrder] = useState<Order>();
  const ordered = useMemo(() => (order ? sorted(rows, order, prefixes) : rows), [rows, order]);
  const { shown, start, pager } = usePages(ordered, ROWS_PER_PAGE);
  const alignments = variables.map((_, column) => {
    const terms = shown.flatMap((row) => row[column] ?? []);
    return terms.length > 0 && terms.every(isNumber) ? "numeric" : undefined;
  });
  return (
    <>
      <div class="scroller answer" key={start} tabIndex={0} role="group" aria-label="Rows">
        <table>
          <thead>
            <tr>
              <th class="ordinal">
                <span class="unseen">Row</span>
              </th>
              {variables.map((variable, column) => (
                <th
                  class={alignments[column]}
                  aria-sort={order?.column === column ? order.direction : undefined}
                >
                  <button title="Sort" onClick={() => setOrder(following(order, column))}>
                    {variable}
                  </button>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {shown.map((row, index) => (
              <tr>
                <th class="ordinal" scope="row">
                  {start + index + 1}
                </th>
                {variables.map((_, column) => (
                  <td class={alignments[column]}>
                    <TermView term={row[column]} prefixes={prefixes} />
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {pager}
    </>
  );
}
