"""Timing."""

import statistics
import time
from collections.abc import Callable, Iterable, Sequence


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def medians(rounds: Iterable[Sequence[Callable[[], object]]]) -> list[float]:
    """The median time of each place in a round. Taking turns spreads the machine's noise over all of them."""
    times = [[seconds(work) for work in works] for works in rounds]
    return [statistics.median(column) for column in zip(*times, strict=True)]
