// What the store says about an IRI, and in which graphs.

import { NAMED, UNNAMED } from "../rdf/sets";
import { iriText, RDF, termKey, type Term } from "../rdf/term";
import { select } from "../server/sparql";
import { LABELS } from "./labels";

export const MOST_QUADS = 1000;

/** How many blank nodes deep a description goes. */
export const BLANK_DEPTH = 3;

/** What a thing is, and what it is called, come first. */
const LEADING = [`${RDF}type`, ...LABELS];

export interface Statement {
  predicate: Term;
  /** The term at the triple's other end. */
  other: Term;
  graphs: Term[];
}

export interface Statements {
  list: Statement[];
  isCut: boolean;
}

export interface Description extends Statements {
  /** By their labels. */
  blankNodes: Map<string, Statement[]>;
}

type Quad = [predicate: Term, other: Term, graph: Term | undefined, blankNode: Term | undefined];

function quads(patterns: string[], signal: AbortSignal): Promise<Quad[]> {
  const branches = patterns.map((pattern) => `{ ${pattern} } UNION { GRAPH ?graph { ${pattern} } }`);
  const text = `SELECT ?predicate ?other ?graph ?node { ${branches.join(" UNION ")} } LIMIT ${MOST_QUADS}`;
  return select<Quad>({ text, graphs: [UNNAMED], namedGraphs: [NAMED] }, signal);
}

/** One statement for each triple, however many graphs hold it. */
function merge(quads: Quad[]): Statement[] {
  const statements = new Map<string, Statement>();
  for (const [predicate, other, graph = { type: "uri", value: UNNAMED } as const] of quads) {
    const rank = LEADING.includes(predicate.value) ? LEADING.indexOf(predicate.value) : "last";
    const key = `${rank} ${predicate.value} ${other.type === "bnode"} ${termKey(other)}`;
    const statement = statements.get(key) ?? { predicate, other, graphs: [] };
    if (!statement.graphs.some(({ value }) => value === graph.value)) statement.graphs.push(graph);
    statements.set(key, statement);
  }
  for (const { graphs } of statements.values()) graphs.sort((a, b) => a.value.localeCompare(b.value));
  return [...statements].sort(([a], [b]) => a.localeCompare(b)).map(([, statement]) => statement);
}

/** Matches the triples of the blank nodes that are so many blank nodes away from the subject. */
function blankPattern(subject: string, depth: number): string {
  const nodes = [...Array.from({ length: depth - 1 }, (_, step) => `?via${step}`), "?node"];
  const steps = nodes.map(
    (node, step) => `${nodes[step - 1] ?? subject} ?step${step} ${node} FILTER isBlank(${node})`,
  );
  return `${steps.join(" ")} ?node ?predicate ?other`;
}

export async function describe(iri: string, signal: AbortSignal): Promise<Description> {
  const subject = iriText(iri);
  const own = await quads([`${subject} ?predicate ?other`], signal);
  const patterns = Array.from({ length: BLANK_DEPTH }, (_, index) => blankPattern(subject, index + 1));
  const nested = own.some(([, other]) => other.type === "bnode") ? await quads(patterns, signal) : [];
  const labels = new Set(nested.flatMap(([, , , node]) => node?.value ?? []));
  const about = (label: string) => merge(nested.filter(([, , , node]) => node?.value === label));
  return {
    list: merge(own),
    blankNodes: new Map(Array.from(labels, (label) => [label, about(label)])),
    isCut: Math.max(own.length, nested.length) === MOST_QUADS,
  };
}

export async function references(iri: string, signal: AbortSignal): Promise<Statements> {
  const found = await quads([`?other ?predicate ${iriText(iri)}`], signal);
  return { list: merge(found), isCut: found.length === MOST_QUADS };
}
