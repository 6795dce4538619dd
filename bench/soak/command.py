"""Runs mixed clients against one server. Fails on any error but 503, on growing memory, or on a damaged store."""

import argparse
import os
import random
import statistics
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from bench.graphs.entities import Entities
from bench.measuring.client import RequestError
from bench.measuring.failure import BenchmarkError
from bench.measuring.gauges import MIB, private_memory, sampling
from bench.measuring.processes import execute
from bench.measuring.ratios import Figure, print_figures
from bench.measuring.report import progress
from bench.soak.visitor import GROUP, Visitor, requests
from bench.stores.quadrille import Quadrille

PATIENCE_SECONDS = 120
READINGS = 200


@dataclass
class Tally:
    answer_seconds: list[float] = field(default_factory=list)
    #: One entry for each request.
    unavailable: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--clients", type=int, default=64, metavar="N", help="each with its own connection")
    parser.add_argument("--minutes", type=float, default=10, help="memory needs a few to settle")
    parser.add_argument("--graphs", type=int, default=30_000, metavar="N", help="loaded first, of ten triples each")


def run(options: argparse.Namespace) -> int:
    # At its default size the cache would still be filling at the end, which looks like a leak.
    os.environ.setdefault("QUADRILLE_STORE_CACHE_MEGABYTES", "2")
    store = Quadrille(options.quadrille, options.work / "soak")
    entities = Entities(options.graphs)
    store.load_lines(entities.quads())
    duration = options.minutes * 60
    tally, stop = Tally(), threading.Event()
    with store.serving() as server:
        server.client().send_json("POST", "/groups", {"iri": GROUP})
        visitors = [
            Visitor(server.client(PATIENCE_SECONDS), random.Random(n), entities) for n in range(options.clients)
        ]
        progress(f"{options.clients} clients for {options.minutes:g} minutes")
        with (
            ThreadPoolExecutor(options.clients) as pool,
            sampling(lambda: private_memory([server.pid]), duration / READINGS) as server_memory,
            sampling(lambda: private_memory(store.postgres_pids()), duration / READINGS) as postgres_memory,
        ):
            visits = [pool.submit(visit, visitor, tally, stop) for visitor in visitors]
            try:
                time.sleep(duration)
            finally:
                stop.set()
        for each in visits:
            each.result()
        execute(store.command("check"))

    times = sorted(tally.answer_seconds)
    if not times:
        raise BenchmarkError(f"no request was answered; see {store.output}")
    figures = [
        Figure("requests answered", len(times), ""),
        Figure("median time", statistics.median(times), "s"),
        Figure("99th percentile", times[len(times) * 99 // 100], "s"),
        Figure("answered 503", len(tally.unavailable), ""),
        Figure("other errors, broken transfers and wrong answers", len(tally.errors), "", at_most=0),
        drift("the server's private memory", server_memory),
        drift("PostgreSQL's private memory", postgres_memory),
    ]
    causes = Counter(tally.errors).most_common(10) + Counter(tally.unavailable).most_common(5)
    print_figures(figures, ["`quadrille check` passed.", *(f"{count:,} times: {cause}" for cause, count in causes)])
    return 1 if any(figure.missed for figure in figures) else 0


def visit(visitor: Visitor, tally: Tally, stop: threading.Event) -> None:
    for request in requests(visitor.chance):
        if stop.is_set():
            return
        started = time.perf_counter()
        try:
            request.send(visitor)
        except (BenchmarkError, TimeoutError) as error:
            status = error.status if isinstance(error, RequestError) else None
            if status is None or status != request.refusal:
                cause = f"{request.send.__name__}: {str(error) or 'no answer'}"
                (tally.unavailable if status == 503 else tally.errors).append(cause)
                continue
        tally.answer_seconds.append(time.perf_counter() - started)


def drift(work: str, readings: list[int]) -> Figure:
    """The first half of the run is left for caches to fill."""
    tenth = len(readings) // 10
    middle, end = (statistics.median(part) / MIB for part in (readings[5 * tenth : 6 * tenth], readings[-tenth:]))
    return Figure(f"{work} at the end", end, "MiB", ("halfway", middle), at_most=1.1)
