"""A graph of ten triples for each entity, with its time of creation in the unnamed graph."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass

from bench.statements import BASE, iri, quad, typed

VIRTUAL_GRAPH = f"{BASE}virtual"
MEMBERSHIP = "<http://www.bigdata.com/rdf#virtualGraph>"
MEMBER_PREFIX = f"{BASE}graph/member/"
PARTS = 2


@dataclass(frozen=True)
class Entities:
    count: int

    @property
    def members(self) -> range:
        """Every tenth graph is in the sets."""
        return range(0, self.count, 10)

    def quads(self) -> Iterator[str]:
        for entity in range(self.count):
            yield from description(entity, graph=graph_of(entity))
            yield quad(graph_of(entity), "created", created(entity))
        for entity in self.members:
            yield f"<{VIRTUAL_GRAPH}> {MEMBERSHIP} {iri(graph_of(entity))} {iri('sets')} .\n"


def graph_of(entity: int) -> str:
    return f"graph/{'other' if entity % 10 else 'member'}/{entity}"


def created(entity: int) -> str:
    moment = datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC) + datetime.timedelta(minutes=entity)
    return typed(f"{moment:%Y-%m-%dT%H:%M:%SZ}", "dateTime")


def description(entity: int, revision: int = 0, graph: str | None = None) -> Iterator[str]:
    subject = f"entity/{entity}"
    yield quad(subject, "kind", iri(f"kind/{entity % 20}"), graph)
    yield quad(subject, "name", f'"Entity {entity}"', graph)
    yield quad(subject, "owner", iri(f"owner/{entity % 997}"), graph)
    yield quad(subject, "revision", typed(revision, "integer"), graph)
    for place in range(PARTS):
        part = f"part/{entity}-{place}"
        yield quad(subject, "part", iri(part), graph)
        yield quad(part, "weight", typed((entity * 7 + place) % 1000, "integer"), graph)
        yield quad(part, "material", iri(f"material/{(entity + place) % 50}"), graph)


def parts_pattern(entity: int) -> str:
    """It has one solution for each part."""
    return f"{iri(f'entity/{entity}')} :name ?name; :part ?part . ?part :weight ?weight"
