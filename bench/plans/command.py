"""Checks that plans stay good after a load, with skewed constants, after many updates, and in any order of patterns."""

import argparse
import itertools
import random
from collections.abc import Iterator
from functools import partial

from bench.measuring.client import Client
from bench.measuring.clock import medians, seconds
from bench.measuring.failure import BenchmarkError
from bench.measuring.ratios import Figure, print_figures
from bench.measuring.report import progress
from bench.plans import items
from bench.plans.items import DISPUTED_SALES, RARE_COLOUR, RARE_KIND, WITH_MAKERS, Query
from bench.stores.quadrille import Quadrille

REPEATS = 31
ORDERS = 24
FEWEST_ITEMS = 200


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--items", type=int, default=200_000, metavar="N", help="of about seven triples each")
    parser.add_argument("--updates", type=int, default=10_000, metavar="N", help="of four triples each")


def run(options: argparse.Namespace) -> int:
    if options.items < FEWEST_ITEMS or not items.RARE <= options.updates <= options.items:
        raise BenchmarkError(f"--items must be at least {FEWEST_ITEMS}, and --updates from {items.RARE} to that")
    store, twin = (Quadrille(options.quadrille, options.work / "plans" / name) for name in ("store", "twin"))
    figures = [*after_a_load(store, options.items), *skewed_constants(store)]
    with store.serving() as server:
        figures += [pattern_order(server.client()), *many_patterns(server.client())]
    figures += after_updates(store, twin, options.items, options.updates)
    print_figures(figures, ["Times are medians of whole requests, but for the very first query."])
    return 0


def typical(client: Client, query: Query) -> float:
    return medians([[partial(query.run, client)]] * REPEATS)[0]


def after_a_load(store: Quadrille, count: int) -> Iterator[Figure]:
    progress("loading")
    store.erase()
    with store.file_of(items.catalog(count)) as file, store.serving() as server:
        client = server.client()
        client.send_file("PUT", "/store?default", file)
        first = seconds(partial(WITH_MAKERS.run, client))
        at_once = typical(client, WITH_MAKERS)
        store.sql("VACUUM ANALYZE")
        later = ("after VACUUM ANALYZE", typical(client, WITH_MAKERS))
    yield Figure("the very first query after a load: cold pages, connection and plan", first, "s", later)
    yield Figure("the queries straight after it", at_once, "s", later, at_most=1.5)


def skewed_constants(store: Quadrille) -> Iterator[Figure]:
    """The two queries have one shape, and each needs the join order that is worst for the other."""
    queries = {"a rare kind in a common colour": RARE_KIND, "a common kind in a rare colour": RARE_COLOUR}
    alone, second = {}, {}
    for one, other in itertools.permutations(queries):
        with store.serving() as server:
            client = server.client()
            alone[one] = typical(client, queries[one])
            second[other] = typical(client, queries[other])
    for name in queries:
        against = ("for the faster of the two on a fresh server", min(alone.values()))
        yield Figure(f"{name}, after the opposite", second[name], "s", against, at_most=2)


def pattern_order(client: Client) -> Figure:
    chance, patterns = random.Random(1), WITH_MAKERS.patterns
    orders = [Query(chance.sample(patterns, len(patterns)), WITH_MAKERS.rows) for _ in range(ORDERS)]
    times = medians([[partial(order.run, client) for order in orders]] * REPEATS)
    return Figure(
        f"the slowest of {ORDERS} orders of six patterns", max(times), "s", ("for the fastest", min(times)), 1.5
    )


def many_patterns(client: Client) -> Iterator[Figure]:
    """Each query projects another variable, so that no cache has its plan. Its whole time bounds the planning."""
    for shape in (items.star, items.chain):
        [first] = medians([partial(shape(projected).run, client)] for projected in range(15))
        yield Figure(f"a new {shape.__name__} of {items.DETAILS} patterns, planned and run", first, "s", at_most=0.05)


def after_updates(store: Quadrille, twin: Quadrille, count: int, updates: int) -> Iterator[Figure]:
    sales = [items.sale(number, count) for number in range(updates)]
    twin.load_lines(itertools.chain(items.catalog(count), sales))
    progress(f"{updates:,} updates")
    with store.serving() as server:
        client = server.client()
        for number, sale in enumerate(sales):
            client.update(f"INSERT DATA {{ {sale} }}")
            if number == items.RARE:
                # Whatever is cached now was planned for a handful of sales.
                typical(client, DISPUTED_SALES)
        with twin.serving() as twin_server:
            clients = client, twin_server.client()
            for name, query in {"the loaded data": WITH_MAKERS, "the new data": DISPUTED_SALES}.items():
                updated, loaded = medians([[partial(query.run, each) for each in clients]] * REPEATS)
                work = f"a query on {name}, after {updates:,} small updates"
                yield Figure(work, updated, "s", ("with all of it loaded at once", loaded), at_most=1.5)
