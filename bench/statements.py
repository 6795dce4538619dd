"""Writes generated data as N-Quads. Names are paths below one base."""

BASE = "http://example.org/"
PREFIX = f"PREFIX : <{BASE}>\n"
XSD = "http://www.w3.org/2001/XMLSchema#"


def iri(path: str) -> str:
    return f"<{BASE}{path}>"


def typed(value: object, datatype: str) -> str:
    return f'"{value}"^^<{XSD}{datatype}>'


def quad(subject: str, predicate: str, value: str, graph: str | None = None) -> str:
    """`value` is a written term. With no graph, the line is N-Triples too."""
    return f"{iri(subject)} {iri(predicate)} {value} {iri(graph) + ' ' if graph else ''}.\n"
