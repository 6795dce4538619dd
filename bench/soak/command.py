"""Runs mixed clients against one server, at first alone and then beside nuisances."""

import argparse
import contextlib
import os
import random
import statistics
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial

from bench.graphs.entities import Entities
from bench.measuring.client import Client, RequestError
from bench.measuring.failure import BenchmarkError
from bench.measuring.gauges import MIB, private_memory, sampling
from bench.measuring.processes import execute
from bench.measuring.ratios import Figure, print_figures
from bench.measuring.report import progress
from bench.soak.nuisance import NUISANCES, Nuisance
from bench.soak.visitor import GROUP, Visitor, requests
from bench.stores.quadrille import Quadrille

PATIENCE_SECONDS = 120
READINGS = 200
#: The share of the time that is run without nuisances, for comparison.
CALM = 0.2


@dataclass
class Tally:
    answer_seconds: list[float] = field(default_factory=list)
    #: One entry for each request.
    errors: list[str] = field(default_factory=list)

    def percentile(self, percent: int) -> float:
        if not self.answer_seconds:
            raise BenchmarkError("no request was answered")
        return sorted(self.answer_seconds)[len(self.answer_seconds) * percent // 100]


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--clients", type=int, default=64, metavar="N", help="each with its own connection")
    parser.add_argument("--minutes", type=float, default=10, help="memory needs a few to settle")
    parser.add_argument("--graphs", type=int, default=30_000, metavar="N", help="loaded first, of ten triples each")


def run(options: argparse.Namespace) -> int:
    # At its default size the cache would still be filling at the end, which looks like a leak.
    os.environ.setdefault("QUADRILLE_STORE_CACHE_MEGABYTES", "2")
    # Likewise the log, which grows with each commit until the first ones expire.
    os.environ.setdefault("QUADRILLE_STORE_WRITE_LOG_KEEP_DAYS", str(1 / 24 / 60))
    store = Quadrille(options.quadrille, options.work / "soak")
    entities = Entities(options.graphs)
    store.load_lines(entities.quads())
    duration = options.minutes * 60
    calm, disturbed, nuisances = Tally(), Tally(), Tally()
    with store.serving() as server:
        server.client().send_json("POST", "/groups", {"iri": GROUP})
        visitors = [
            Visitor(server.client(PATIENCE_SECONDS), random.Random(n), entities) for n in range(options.clients)
        ]
        progress(f"{options.clients} clients for {options.minutes * CALM:g} minutes")
        with running([partial(visit, visitor, calm) for visitor in visitors]):
            time.sleep(duration * CALM)

        rest = duration * (1 - CALM)
        progress(f"the same, beside nuisances, for {rest / 60:g} minutes")
        annoyances = [
            partial(annoy, act, server.client(PATIENCE_SECONDS), number, nuisances)
            for act, count in NUISANCES
            for number in range(count)
        ]
        with (
            running([*(partial(visit, visitor, disturbed) for visitor in visitors), *annoyances]),
            sampling(lambda: private_memory([server.pid]), rest / READINGS) as server_memory,
            sampling(lambda: private_memory(store.postgres_pids()), rest / READINGS) as postgres_memory,
            sampling(store.disk_without_log, rest / READINGS) as disk,
        ):
            time.sleep(rest)
        execute(store.command("check"))

    errors = calm.errors + disturbed.errors + nuisances.errors
    figures = [
        Figure("requests answered", len(calm.answer_seconds) + len(disturbed.answer_seconds), ""),
        Figure("median time beside nuisances", disturbed.percentile(50), "s", ("without", calm.percentile(50))),
        Figure("99th percentile", disturbed.percentile(99), "s", ("without", calm.percentile(99)), at_most=3),
        Figure("errors, broken transfers and wrong answers", len(errors), "", at_most=0),
        drift("the server's private memory", server_memory),
        drift("PostgreSQL's private memory", postgres_memory),
        drift("the store's disk, without the log,", disk),
    ]
    causes = Counter(errors).most_common(10)
    print_figures(figures, ["`quadrille check` passed.", *(f"{count:,} times: {cause}" for cause, count in causes)])
    return 1 if any(figure.missed for figure in figures) else 0


@contextlib.contextmanager
def running(clients: Sequence[Callable[[threading.Event], None]]) -> Iterator[None]:
    """Runs each client on a thread, until the block ends and sets the event that they are given."""
    stop = threading.Event()
    with ThreadPoolExecutor(len(clients)) as pool:
        outcomes = [pool.submit(client, stop) for client in clients]
        try:
            yield
        finally:
            stop.set()
    for outcome in outcomes:
        outcome.result()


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
                tally.errors.append(f"{request.send.__name__}: {str(error) or 'no answer'}")
                continue
        tally.answer_seconds.append(time.perf_counter() - started)


def annoy(act: Callable[[Nuisance], None], client: Client, number: int, tally: Tally, stop: threading.Event) -> None:
    nuisance = Nuisance(client, number, stop)
    # They do not all begin in the same moment.
    stop.wait(number)
    while not stop.is_set():
        try:
            act(nuisance)
        except (BenchmarkError, TimeoutError) as error:
            tally.errors.append(f"{act.__name__}: {str(error) or 'no answer'}")


def drift(work: str, readings: list[int]) -> Figure:
    """The first half of the run is left for caches to fill."""
    tenth = len(readings) // 10
    middle, end = (statistics.median(part) / MIB for part in (readings[5 * tenth : 6 * tenth], readings[-tenth:]))
    return Figure(f"{work} at the end", end, "MiB", ("halfway", middle), at_most=1.1)
