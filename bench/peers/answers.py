"""Answers in a form that can be compared between stores."""

import json
import math
import re
from collections.abc import Mapping

from bench.measuring.client import N_TRIPLES, RESULTS
from bench.statements import XSD

NUMERIC_TYPES = {XSD + name for name in ("integer", "int", "long", "decimal", "float", "double")}
TRIPLE = re.compile(r'<(.*?)>\s+<(.*?)>\s+(?:<(.*)>|"(.*)"(?:@(\S+)|\^\^<(.*)>)?)\s*\.')

#: Numbers are compared by value, because the peers do not keep their lexical forms.
Term = str | float
Answer = list[list[Term]]


def media_type(query: str) -> str:
    return N_TRIPLES if re.search(r"^\s*(CONSTRUCT|DESCRIBE)\b", query, re.MULTILINE) else RESULTS


def parse(query: str, body: bytes) -> Answer:
    """The solutions or triples, sorted. Raises ValueError if the body is not a whole answer."""
    if media_type(query) == N_TRIPLES:
        rows = [triple(line) for line in body.decode().splitlines() if line.strip() and not line.startswith("#")]
    else:
        results = json.loads(body)
        variables = sorted(results["head"]["vars"])
        rows = [[bound(solution.get(name)) for name in variables] for solution in results["results"]["bindings"]]
    return sorted(rows, key=lambda row: ([term for term in row if isinstance(term, str)], str(row)))


def triple(line: str) -> list[Term]:
    found = TRIPLE.fullmatch(line.strip())
    if not found:
        raise ValueError(f"not a triple: {line}")
    subject, predicate, iri, text, language, datatype = found.groups()
    return [f"<{subject}>", f"<{predicate}>", f"<{iri}>" if iri else literal(text, language, datatype)]


def bound(term: Mapping[str, str] | None) -> Term:
    if term is None:
        return ""
    if term["type"] == "uri":
        return f"<{term['value']}>"
    return literal(term["value"], term.get("xml:lang"), term.get("datatype"))


def literal(text: str, language: str | None, datatype: str | None) -> Term:
    if datatype in NUMERIC_TYPES:
        return float(text)
    return f'"{text}"@{language.lower()}' if language else f'"{text}"^^<{datatype or XSD + "string"}>'


def difference(ours: Answer, theirs: Answer) -> str | None:
    if len(ours) != len(theirs):
        return f"{len(ours):,} rows against {len(theirs):,}"
    for our_row, their_row in zip(ours, theirs, strict=True):
        for our, their in zip(our_row, their_row, strict=True):
            if not same(our, their):
                return f"`{our}` against `{their}`"
    return None


def same(ours: Term, theirs: Term) -> bool:
    if isinstance(ours, float) and isinstance(theirs, float) and not (ours.is_integer() and theirs.is_integer()):
        # A sum of floats depends on its order, and Virtuoso prints six digits.
        return math.isclose(ours, theirs, rel_tol=1e-4)
    return ours == theirs
