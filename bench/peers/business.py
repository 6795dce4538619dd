"""One mix of BSBM business intelligence.

The driver makes the queries, and they are replayed here: it ends at the first error, and leaves a query that
timed out running beside the next.
"""

from bench.bsbm.recording import record
from bench.peers.measurement import Measurement, Row
from bench.peers.replay import replay
from bench.peers.trial import Trial

MIX = Row("business intelligence, the mix", "s", lead=1, against="Oxigraph")
MIX_TO_VIRTUOSO = Row("business intelligence, the mix against Virtuoso", "s", against="Virtuoso")
UNFINISHED = Row("business intelligence, unfinished", "queries", limit=0)
#: A single run would mostly time the start of each store.
REPEAT_SECONDS = 1


def measure(trial: Trial) -> Measurement:
    mix = record(trial.dataset, "businessIntelligence", mixes=1)
    queries = {f"BI Q{query.number} (no. {place})": query.text for place, query in enumerate(mix, 1)}
    measured = replay(trial.loaded(), queries, trial.timeout, REPEAT_SECONDS)
    total = sum(measured.figures.values())
    unfinished = len(measured.failures)
    for row in (MIX, MIX_TO_VIRTUOSO):
        measured.figures[row.work] = total
        if unfinished:
            measured.failures[row.work] = ""
    measured.figures[UNFINISHED.work] = unfinished
    return measured


def rows(measured: dict[str, Measurement]) -> list[Row]:
    queries = dict.fromkeys(work for each in measured.values() for work in each.figures if work.startswith("BI "))
    return [MIX, MIX_TO_VIRTUOSO, UNFINISHED, *(Row(work, "s", lead=1 / 2, against="Virtuoso") for work in queries)]
