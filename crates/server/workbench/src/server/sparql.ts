import { WELL_KNOWN } from "../rdf/prefixes";
import { withDeclarations } from "../rdf/requestText";
import { parseTerm, parseTriple, type Term, type Triple } from "../rdf/term";
import { encode } from "../route";
import { download, read, send, warningsIn, write, type Call, type Warning } from "./http";
import { Problem } from "./problem";

/** The page stops reading an answer at either limit, which also stops the query. */
const MOST_ROWS = 10_000;
const MOST_CHARACTERS = 50_000_000;

export interface Query {
  text: string;
  /** Graphs and sets, whose merge is the default graph. Without any, the text decides. */
  graphs: readonly string[];
  /** The same as `graphs` unless given. */
  namedGraphs?: readonly string[];
}

export type Row = (Term | undefined)[];

export type Answer = { warnings: Warning[]; isCut: boolean } & (
  | { form: "solutions"; variables: string[]; rows: Row[] }
  | { form: "triples"; variables: string[]; rows: Triple[] }
  | { form: "boolean"; value: boolean }
);

interface Scope {
  from: string[];
  not_from: string[];
  reads?: { estimated_graphs: number; estimated_triples: number };
}

export interface PatternExplanation {
  dataset?: { default: Scope; named: Scope };
  steps?: string;
  sql?: string;
  parameters?: string[];
  plan?: string;
  rows?: number;
  warnings?: Warning[];
}

export interface Explanation extends PatternExplanation {
  operations?: (PatternExplanation & { operation: string })[];
  milliseconds: Record<string, number>;
}

function queryCall({ text, graphs, namedGraphs = graphs }: Query): Call {
  const body = encode({ query: text, "default-graph-uri": graphs, "named-graph-uri": namedGraphs });
  return { method: "POST", body };
}

function updateCall(text: string): Call {
  return { method: "POST", body: encode({ update: text }) };
}

/** Both formats have a row on each line, so an answer can be cut anywhere. */
export async function ask(query: Query, signal?: AbortSignal): Promise<Answer> {
  const headers = { Accept: "text/tab-separated-values, application/n-triples" };
  const response = await send("sparql", { ...queryCall(query), headers, signal });
  const warnings = warningsIn((name) => response.headers.get(name));
  if (response.headers.get("Content-Type")?.startsWith("application/n-triples")) {
    const { lines, isCut } = await firstLines(response, MOST_ROWS);
    const variables = ["subject", "predicate", "object"];
    return { form: "triples", variables, rows: lines.map(parseTriple), warnings, isCut };
  }
  const { lines, isCut } = await firstLines(response, MOST_ROWS + 1);
  const head = lines.shift() ?? "";
  if (head === "true" || head === "false")
    return { form: "boolean", value: head === "true", warnings, isCut };
  const variables = head ? head.split("\t").map((variable) => variable.slice(1)) : [];
  const rows = lines.map((line) => line.split("\t").map((cell) => (cell ? parseTerm(cell) : undefined)));
  return { form: "solutions", variables, rows, warnings, isCut };
}

async function firstLines(response: Response, most: number): Promise<{ lines: string[]; isCut: boolean }> {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  const lines: string[] = [];
  let unfinished = "";
  let characters = 0;
  while (reader) {
    const { done, value } = await reader.read().catch(() => {
      throw new Problem({
        detail: "the answer broke off before its end",
        hint: "the query may have met the server's time limit",
      });
    });
    if (done) break;
    for (const [index, piece] of value.split("\n").entries()) {
      if (index > 0) lines.push(unfinished);
      unfinished = index > 0 ? piece : unfinished + piece;
    }
    characters += value.length;
    if (lines.length > most || characters > MOST_CHARACTERS) {
      await reader.cancel();
      return { lines: lines.slice(0, most), isCut: true };
    }
  }
  return { lines, isCut: false };
}

/** Runs one of the workbench's own queries, which binds what `R` says and may use well-known prefixes. */
export async function select<R extends Row>(query: Query, signal?: AbortSignal): Promise<R[]> {
  const answer = await ask({ ...query, text: withDeclarations(query.text, WELL_KNOWN) }, signal);
  return answer.form === "solutions" ? (answer.rows as R[]) : [];
}

export function update(text: string, signal: AbortSignal) {
  return write("sparql", { ...updateCall(text), signal });
}

export function explainQuery(query: Query, mode: "plan" | "analyze", signal: AbortSignal) {
  return read<Explanation>("sparql", { ...queryCall(query), parameters: { explain: mode }, signal });
}

export function explainUpdate(text: string, signal: AbortSignal) {
  return read<Explanation>("sparql", { ...updateCall(text), parameters: { explain: "plan" }, signal });
}

/** Runs the query again, and saves the whole answer. */
export function downloadAnswer(query: Query, format: string, extension: string) {
  return download(`answer.${extension}`, "sparql", { ...queryCall(query), parameters: { format } });
}
