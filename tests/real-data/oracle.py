"""What the data sets hold, according to rdflib."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path

import rdflib
from rdflib import XSD, BNode, Dataset, Graph, Literal
from rdflib.term import Node

rdflib.NORMALIZE_LITERALS = False

# Terms in a form of our own, where only a blank node begins with `_:`.
Triple = tuple[str, str, str]
Graphs = dict[str, set[Triple]]


def spell(term: Node) -> str:
    if isinstance(term, BNode):
        return f"_:{term}"
    if isinstance(term, Literal):
        return f'"{term}" {(term.language or "").lower() or term.datatype or XSD.string}'
    return str(term)


def triples(graph: Graph) -> set[Triple]:
    return {(spell(s), spell(p), spell(o)) for s, p, o in graph}


def read_turtle(file: Path, base: str) -> set[Triple]:
    return triples(Graph().parse(file, format="turtle", publicID=base))


def read_nquads(text: bytes) -> Graphs:
    dataset = Dataset()
    dataset.parse(data=text, format="nquads")
    return {str(it.identifier): triples(it) for it in dataset.graphs() if len(it)}


def is_blank(term: str) -> bool:
    return term.startswith("_:")


def without_labels(graph: Iterable[Triple]) -> Counter[Triple]:
    """Renames each blank node after its surroundings, so that isomorphic graphs are equal."""
    links = defaultdict(list)
    for s, p, o in graph:
        if is_blank(s):
            links[s].append(("to", p, o))
        if is_blank(o):
            links[o].append(("from", p, s))
    names = dict.fromkeys(links, "_:")
    while True:
        distinct = len(set(names.values()))
        names = {
            node: f"_:{hash(tuple(sorted((way, p, names.get(x, x)) for way, p, x in around)))}"
            for node, around in links.items()
        }
        if len(set(names.values())) == distinct:
            return Counter((names.get(s, s), p, names.get(o, o)) for s, p, o in graph)
