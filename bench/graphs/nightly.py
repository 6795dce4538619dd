"""A pipeline that replaces every graph each night, with one PUT for each."""

from collections.abc import Iterator
from functools import partial

from bench.graphs.entities import description
from bench.measuring.client import graph_path
from bench.measuring.clock import seconds
from bench.measuring.gauges import MIB
from bench.measuring.ratios import Figure
from bench.measuring.report import progress
from bench.statements import BASE, iri
from bench.stores.quadrille import Quadrille

NIGHTS = 10


def measure(store: Quadrille, graphs: int, triples: int) -> Iterator[Figure]:
    store.erase()
    times, disks = [], []
    with store.serving() as server:
        client = server.client()
        for night in range(NIGHTS):
            puts = (
                partial(client.send, "PUT", graph_path(f"{BASE}feed/{graph}"), content(graph, night, triples))
                for graph in range(graphs)
            )
            times.append(sum(map(seconds, puts)))
            disks.append(store.disk_without_log() / MIB)
            progress(f"night {night + 1}: {times[-1]:.1f} s, {disks[-1]:.0f} MiB")
        moves = ";".join(f"MOVE {iri(f'feed/{graph}')} TO {iri(f'archive/{graph}')}" for graph in range(graphs))
        moved = seconds(partial(client.update, moves))

    work = f"replacing {graphs:,} graphs of {triples:,} triples, night {NIGHTS}"
    yield Figure(work, times[-1], "s", ("on night 2", times[1]), at_most=1.5)
    # Vacuuming and rewriting make disk use rise and fall, so peaks are compared.
    yield Figure("most disk on nights 8 to 10", max(disks[7:]), "MiB", ("on nights 5 to 7", max(disks[4:7])), 1.1)
    yield Figure("disk after the last night", disks[-1], "MiB", ("after the first", disks[0]))
    yield Figure(f"MOVE of all {graphs:,} in one request", moved, "s", ("for a night", min(times[1:])), at_most=0.05)


def content(graph: int, night: int, triples: int) -> bytes:
    """Each night revises every entity, and replaces one in a hundred with a new one."""
    entities = triples // 10
    first = graph * 2 * entities + night * (entities // 100)
    return "".join(line for entity in range(first, first + entities) for line in description(entity, night)).encode()
