"""The same requests among few graphs and among many, on two servers that take turns."""

import random
import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from bench.graphs.entities import (
    MEMBER_PREFIX,
    PARTS,
    VIRTUAL_GRAPH,
    Entities,
    created,
    description,
    graph_of,
    parts_pattern,
)
from bench.measuring.client import N_TRIPLES, Client, graph_path
from bench.measuring.clock import medians
from bench.measuring.gauges import MIB, private_memory
from bench.measuring.ratios import Figure
from bench.statements import BASE, PREFIX, iri
from bench.stores.quadrille import Quadrille

GROUP = f"{BASE}group"
ROUNDS = 200
STARTS = 3


@dataclass(frozen=True)
class Collection:
    store: Quadrille
    entities: Entities

    def sample(self, seed: str) -> list[int]:
        return random.Random(seed).sample(range(self.entities.count), ROUNDS)


def measure(few: Collection, many: Collection, *, reuse: bool) -> Iterator[Figure]:
    among = f"among {few.entities.count:,} graphs"
    for collection in (few, many):
        if not (reuse and collection.store.is_loaded):
            elapsed = collection.store.load_lines(collection.entities.quads())
            yield Figure(f"loading {collection.entities.count:,} graphs", elapsed, "s")

    starts = [(start(few), start(many)) for _ in range(STARTS)]
    small, large = (statistics.median(column) for column in zip(*starts, strict=True))
    yield Figure("start-up, to the first answer", large, "s", (among, small), at_most=1.5)

    with few.store.serving() as few_server, many.store.serving() as many_server:
        clients = few_server.client(), many_server.client()
        yield from small_requests(clients, few, many, "first visit after PostgreSQL's start")
        # These join the running PostgreSQL, whose buffers now hold the pages.
        with few.store.serving() as few_other, many.store.serving() as many_other:
            others = few_other.client(), many_other.client()
            yield from small_requests(others, few, many, "first visit by a server")
            yield from small_requests(others, few, many, "second visit")
        yield from by_metadata(clients, few.entities, many.entities)
        for client, collection in zip(clients, (few, many), strict=True):
            members = [BASE + graph_of(entity) for entity in collection.entities.members]
            client.send_json("PUT", f"/groups?group={GROUP}", {"iri": GROUP, "members": members})
    yield from over_sets_and_memory(few, many)


def start(collection: Collection) -> float:
    started = time.perf_counter()
    with collection.store.serving() as server:
        query_graph(server.client(), 0)
        return time.perf_counter() - started


def put_graph(client: Client, entity: int) -> None:
    body = "".join(description(entity, revision=time.time_ns() // 1000))
    client.send("PUT", graph_path(BASE + graph_of(entity)), body.encode())


def get_graph(client: Client, entity: int) -> None:
    client.get(graph_path(BASE + graph_of(entity)), N_TRIPLES)


def query_graph(client: Client, entity: int) -> None:
    client.select(f"{PREFIX}SELECT * {{ GRAPH {iri(graph_of(entity))} {{ {parts_pattern(entity)} }} }}", PARTS)


def query_from(dataset: str | None, client: Client, entity: int) -> None:
    source = f"<{dataset}>" if dataset else iri(graph_of(entity))
    client.select(f"{PREFIX}SELECT * FROM {source} {{ {parts_pattern(entity)} }}", PARTS)


SMALL_REQUESTS: dict[str, Callable[[Client, int], None]] = {
    "`GRAPH <g>` query": query_graph,
    "GET of a graph": get_graph,
    "small PUT": put_graph,
}
SETS = {
    "group": GROUP,
    "virtual graph": f"urn:quadrille:virtual:{VIRTUAL_GRAPH}",
    "prefix": f"urn:quadrille:prefix:{MEMBER_PREFIX}",
}


def small_requests(clients: tuple[Client, Client], few: Collection, many: Collection, visit: str) -> Iterator[Figure]:
    for work, request in SMALL_REQUESTS.items():
        small, large = medians(
            (partial(request, clients[0], one), partial(request, clients[1], other))
            for one, other in zip(few.sample(work), many.sample(work), strict=True)
        )
        yield Figure(f"{work}, {visit}", large, "s", (f"among {few.entities.count:,} graphs", small), at_most=1.5)


def by_metadata(clients: tuple[Client, Client], few: Entities, many: Entities) -> Iterator[Figure]:
    def choose(client: Client, entities: Entities, chosen: int) -> None:
        first = (entities.count - chosen) // 2
        client.select(
            f"""{PREFIX}SELECT ?g ?name {{
                ?g :created ?d FILTER (?d >= {created(first)} && ?d < {created(first + chosen)})
                GRAPH ?g {{ ?entity :name ?name }}
            }}""",
            chosen,
        )

    for chosen in (few.count // 100, few.count // 10, few.count):
        small, large = medians(
            [(partial(choose, clients[0], few, chosen), partial(choose, clients[1], many, chosen))] * 15
        )
        yield Figure(f"choosing {chosen:,} by metadata", large, "s", (f"among {few.count:,} graphs", small), at_most=2)
    more = min(many.count, 10 * few.count)
    small, large = medians([[partial(choose, clients[1], many, chosen) for chosen in (few.count, more)]] * 15)
    yield Figure(f"choosing {more:,} by metadata", large, "s", (f"for {few.count:,}", small), 1.5 * more / few.count)


def over_sets_and_memory(few: Collection, many: Collection) -> Iterator[Figure]:
    """On fresh servers, whose memory then shows the same requests and not the upload of a group."""
    memory = []
    for collection in (few, many):
        with collection.store.serving() as server:
            client = server.client()
            for entity in collection.sample("memory"):
                query_graph(client, entity)
                get_graph(client, entity)
            members = random.Random(1).choices(collection.entities.members, k=ROUNDS)
            rounds = [
                [partial(query_from, each, client, entity) for each in (None, *SETS.values())] for entity in members
            ]
            medians(rounds)
            one_graph, *over_sets = medians(rounds)
            memory.append(private_memory([server.pid]) / MIB)
    for kind, elapsed in zip(SETS, over_sets, strict=True):
        work = f"selective query over a {kind} of {len(many.entities.members):,}"
        yield Figure(work, elapsed, "s", ("over one graph", one_graph), at_most=2)
    yield Figure(
        "the server's private memory", memory[1], "MiB", (f"among {few.entities.count:,} graphs", memory[0]), 1.5
    )
