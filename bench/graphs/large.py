"""Dropping and clearing a large graph that was loaded by itself."""

import itertools
import time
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

PATIENCE_SECONDS = 240
QUAD_BYTES = "SELECT sum(pg_total_relation_size(oid)) FROM pg_class WHERE relkind = 'r' AND relname ~ '^quads_'"


def measure(store: Quadrille, triples: int) -> Iterator[Figure]:
    lines = itertools.chain.from_iterable(map(description, itertools.count()))
    store.erase()
    with store.file_of(itertools.islice(lines, triples)) as file, store.serving() as server:
        client = server.client()
        empty = store.disk_without_log()
        for operation in ("DROP", "CLEAR"):
            load = seconds(partial(client.send_file, "PUT", graph_path(BASE + operation), file))
            if operation == "DROP":
                loaded_quads, loaded_disk = int(store.sql(QUAD_BYTES)), store.disk_without_log() - empty
            removal = seconds(partial(client.update, f"{operation} GRAPH {iri(operation)}"))
            yield Figure(f"{operation} of {triples:,} triples", removal, "s", ("to load", load), at_most=0.05)

        progress("waiting for the disk to come back")
        started = time.monotonic()
        while (
            left := int(store.sql(QUAD_BYTES))
        ) > loaded_quads / 20 and time.monotonic() < started + PATIENCE_SECONDS:
            time.sleep(5)
        work = f"disk of their quads, {time.monotonic() - started:.0f} s later"
        yield Figure(work, left / MIB, "MiB", ("when loaded", loaded_quads / MIB), at_most=0.05)
        left = store.disk_without_log() - empty
        yield Figure(
            "disk with their terms, whose room is reused", left / MIB, "MiB", ("when loaded", loaded_disk / MIB)
        )
