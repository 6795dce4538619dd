import { Graph, layout, type EdgeLabel, type GraphLabel, type NodeLabel } from "@dagrejs/dagre";
import { curveCatmullRom, line } from "d3-shape";
import { shorten, type Prefixes } from "../../rdf/prefixes";
import { termKey, type Term, type Triple } from "../../rdf/term";
import { blankName } from "../../widgets/TermView";

/** More than this is a tangle, and slow to lay out. */
export const MOST_TRIPLES = 250;

const NODE_HEIGHT = 24;
const LINE_HEIGHT = 14;
const CHARACTER_WIDTH = 7.3;
const LONGEST_LABEL = 44;

export interface Node extends NodeLabel {
  term: Term;
  text: string;
}

/** All the triples from one node to another. Its `x` and `y` place its predicates. */
export interface Edge extends EdgeLabel {
  predicates: string[];
}

function caption({ type, value }: Term, prefixes: Prefixes): string {
  if (type === "bnode") return blankName(value);
  const text = type === "uri" ? shorten(value, prefixes) : value;
  if (text.length <= LONGEST_LABEL) return text;
  return type === "uri" ? `…${text.slice(1 - LONGEST_LABEL)}` : `${text.slice(0, LONGEST_LABEL - 1)}…`;
}

/** In layers from left to right, where long names have room. */
export function layOut(triples: Triple[], prefixes: Prefixes) {
  const graph = new Graph<GraphLabel, Node, Edge>();
  graph.setGraph({ rankdir: "LR", nodesep: 8, edgesep: 4, ranksep: 70, marginx: 20, marginy: 20 });
  const ids = new Map<string, string>();
  const node = (term: Term, key: string) => {
    const id = ids.get(key) ?? `n${ids.size}`;
    const text = caption(term, prefixes);
    ids.set(key, id);
    graph.setNode(id, { term, text, width: text.length * CHARACTER_WIDTH + 20, height: NODE_HEIGHT });
    return id;
  };
  for (const [subject, predicate, object] of triples.slice(0, MOST_TRIPLES)) {
    const from = node(subject, termKey(subject));
    // Equal literals stay apart: to share a value is not to be connected.
    const to = node(object, (object.type === "literal" ? from : "") + termKey(object));
    const predicates = [
      ...(graph.hasEdge(from, to) ? graph.edge(from, to).predicates : []),
      caption(predicate, prefixes),
    ];
    const width = Math.max(...predicates.map(({ length }) => length)) * CHARACTER_WIDTH * 0.8;
    graph.setEdge(from, to, { predicates, width, height: predicates.length * LINE_HEIGHT, labelpos: "c" });
  }
  layout(graph);
  const { width = 0, height = 0 } = graph.graph();
  const [nodes, edges] = [
    graph.nodes().map((id) => graph.node(id)),
    graph.edges().map((id) => graph.edge(id)),
  ];
  return { nodes, edges, width, height };
}

export function course({ points = [] }: Edge): string {
  return line().curve(curveCatmullRom)(points.map(({ x, y }) => [x, y])) ?? "";
}
