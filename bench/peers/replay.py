"""Times queries one by one and keeps their answers, going on after those that fail."""

import contextlib
import statistics
import time
from collections.abc import Callable, Mapping

from bench.measuring.client import Client, RequestError
from bench.measuring.report import progress
from bench.peers import answers
from bench.peers.measurement import Measurement
from bench.stores.store import Store

MOST_REPEATS = 15
#: A store that has just started may still be filling its buffers.
SETTLING_SECONDS = 2


def replay(
    store: Store,
    queries: Mapping[str, str],
    timeout: float,
    repeat_seconds: float = 0,
    *,
    named_graphs: bool = False,
    is_compared: Callable[[str], bool] = lambda _: True,
) -> Measurement:
    """A query's figure is the median of as many runs as start in `repeat_seconds`, or else the time-out."""
    measured = Measurement()
    with contextlib.ExitStack() as serving:
        client = None
        for name, query in queries.items():
            if client is None:
                client = serving.enter_context(store.serving(named_graphs=named_graphs)).client(timeout)
                time.sleep(SETTLING_SECONDS)
            try:
                seconds, body = repeat(client, query, repeat_seconds)
                if is_compared(query):
                    measured.answers[name] = answers.parse(query, body)
                measured.figures[name] = seconds
            except (TimeoutError, RequestError, ValueError) as error:
                if isinstance(error, TimeoutError):
                    measured.figures[name] = timeout
                measured.failures[name] = str(error) if name not in measured.figures else "timed out"
                progress(f"{store.name}: {name}: {measured.failures[name]}")
                if not (isinstance(error, RequestError) and error.status):
                    # The store may have crashed, or still be working on that query.
                    serving.close()
                    client = None
    return measured


def repeat(client: Client, query: str, seconds: float) -> tuple[float, bytes]:
    times: list[float] = []
    while True:
        started = time.perf_counter()
        body = client.query(query, answers.media_type(query))
        times.append(time.perf_counter() - started)
        if sum(times) >= seconds or len(times) == MOST_REPEATS:
            return statistics.median_low(times), body
