"""Measures how loading and BSBM's explore queries grow with ten times the data."""

import argparse
import contextlib
import os
from collections import defaultdict
from functools import partial
from pathlib import Path

from bench.bsbm.dataset import Dataset
from bench.bsbm.recording import record
from bench.measuring.clock import medians
from bench.measuring.gauges import MIB, private_memory, sampling, with_children
from bench.measuring.ratios import Figure, print_figures
from bench.stores.quadrille import Quadrille

FACTOR = 10
# These start from one product, offer or review. The others search among products, and so meet more of them.
SELECTIVE_QUERIES = {2, 7, 8, 9, 10, 11, 12}


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--bsbm", type=Path, required=True, metavar="DIR", help="the BSBM tools")
    parser.add_argument("--products", type=int, default=10_000, metavar="N", help="the smaller size")
    parser.add_argument("--mixes", type=int, default=50, metavar="N", help="explore mixes at each size")


def run(options: argparse.Namespace) -> int:
    datasets = [Dataset.generate(options.bsbm, options.work, options.products * factor) for factor in (1, FACTOR)]
    stores = [Quadrille(options.quadrille, options.work / "growth" / str(dataset.products)) for dataset in datasets]
    smaller = f"at {datasets[0].triples:,} triples"

    (small_load, small_memory), (large_load, large_memory) = map(load, stores, datasets)
    figures = [
        Figure(f"loading {datasets[1].triples:,} triples", large_load, "s", (smaller, small_load), at_most=13),
        Figure("the loader's peak memory", large_memory, "MiB", at_most=1024),
        Figure(f"the loader's peak memory {smaller}", small_memory, "MiB"),
    ]
    for number, (small, large) in explore(stores, datasets, options.mixes).items():
        limit = 2 if number in SELECTIVE_QUERIES else None
        figures.append(Figure(f"explore Q{number}", large, "s", (smaller, small), limit))
    print_figures(figures, ["The loader's memory is without PostgreSQL's. Query times are medians, with warm pages."])
    return 0


def load(store: Quadrille, dataset: Dataset) -> tuple[float, float]:
    """The seconds, and the loader's peak memory in MiB."""
    this = os.getpid()
    with sampling(lambda: private_memory(set(with_children(this)) - {this}), every_seconds=0.25) as memory:
        elapsed = store.load_afresh(dataset.file)
    return elapsed, max(memory) / MIB


def explore(stores: list[Quadrille], datasets: list[Dataset], mixes: int) -> dict[int, list[float]]:
    """The time of each query in each store. The stores take turns."""
    recorded = [record(dataset, "explore", mixes) for dataset in datasets]
    with contextlib.ExitStack() as serving:
        clients = [serving.enter_context(store.serving()).client() for store in stores]
        rounds = defaultdict(list)
        for queries in zip(*recorded, strict=True):
            requests = [
                partial(client.query, query.text, "*/*") for client, query in zip(clients, queries, strict=True)
            ]
            for warm_up in requests:
                warm_up()
            rounds[queries[0].number].append(requests)
        return {number: medians(rounds[number]) for number in sorted(rounds)}
