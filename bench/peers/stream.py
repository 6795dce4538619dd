"""Every triple as SPARQL JSON."""

import time

from bench.measuring.client import RequestError
from bench.measuring.gauges import MIB, peak_resident_memory, private_memory, sampling
from bench.peers.measurement import Measurement, Row
from bench.peers.trial import Trial

ALL = Row("streaming every triple as JSON", "s", lead=1, against="Oxigraph")
FIRST = Row("streaming, first row", "s")
SERVER_MEMORY = Row("streaming, the server's peak resident memory", "MiB")
ALL_MEMORY = Row("streaming, peak private memory of all its processes (no mapped files or shared buffers)", "MiB")

QUERY = "SELECT * { ?s ?streamed_predicate ?o }"
# Once in the head and once in each row. Parsing the rows would make the client the bottleneck.
ROW_MARK = b'"streamed_predicate"'
TIMEOUTS_ALLOWED = 6


def measure(trial: Trial) -> Measurement:
    measured = Measurement()
    store = trial.loaded()
    with (
        store.serving() as server,
        sampling(lambda: private_memory(store.pids(server)), every_seconds=0.25) as all_memory,
    ):
        started = time.perf_counter()
        count, tail, ending = -1, b"", "ended"
        try:
            for block in server.client(trial.timeout * TIMEOUTS_ALLOWED).stream_query(QUERY):
                text = tail + block
                count += text.count(ROW_MARK)
                tail = text[1 - len(ROW_MARK) :]
                if count > 0 and FIRST.work not in measured.figures:
                    measured.figures[FIRST.work] = time.perf_counter() - started
        except (TimeoutError, RequestError) as error:
            ending = f"failed ({str(error) or 'timed out'})"
        measured.figures[ALL.work] = time.perf_counter() - started
        measured.figures[SERVER_MEMORY.work] = peak_resident_memory(server.pid) / MIB
    if count != trial.dataset.triples or ending != "ended":
        measured.failures[ALL.work] = f"{ending} after {max(count, 0):,} of {trial.dataset.triples:,} rows"
    measured.figures[ALL_MEMORY.work] = max(all_memory) / MIB
    return measured


def rows(_: dict[str, Measurement]) -> list[Row]:
    return [ALL, FIRST, SERVER_MEMORY, ALL_MEMORY]
