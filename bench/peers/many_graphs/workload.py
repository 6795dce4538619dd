"""Runs the queries in `queries/`.

The peers match a triple once for each FROM graph that holds it, so queries over a merge ask for distinct answers.
A comment `# FROM source/1 to source/50` stands for one FROM clause for each of those graphs.
"""

import re
import statistics
from pathlib import Path

from bench.peers.many_graphs import data
from bench.peers.measurement import Measurement, Row
from bench.peers.replay import replay
from bench.peers.trial import Trial
from bench.statements import iri

FROM_RANGE = re.compile(r"^# (FROM(?: NAMED)?) (\w+)/(\d+) to \2/(\d+)$", re.MULTILINE)
MEAN = Row("many graphs, geometric mean of the queries that no store refused", "s", lead=1)


def queries() -> dict[str, str]:
    def clauses(found: re.Match[str]) -> str:
        keyword, kind, first, last = found.groups()
        return "\n".join(f"{keyword} {iri(f'{kind}/{n}')}" for n in range(int(first), int(last) + 1))

    files = sorted(Path(__file__).with_name("queries").glob("*.rq"))
    return {f"many graphs, {file.stem}": FROM_RANGE.sub(clauses, file.read_text()) for file in files}


def measure(trial: Trial) -> Measurement:
    store = trial.beside("graphs")
    if not store.is_loaded:
        store.load_lines(data.quads(trial.dataset.products))
    return replay(store, queries(), trial.timeout, repeat_seconds=0.5, named_graphs=True)


def rows(measured: dict[str, Measurement]) -> list[Row]:
    """Also works out the means, which depend on what the other stores answered."""
    timed_by_all = [work for work in queries() if all(work in each.figures for each in measured.values())]
    for each in measured.values():
        if timed_by_all:
            each.figures[MEAN.work] = statistics.geometric_mean(each.figures[work] for work in timed_by_all)
        if any(work in each.failures for work in timed_by_all):
            each.failures[MEAN.work] = ""
    return [MEAN, *(Row(work, "s") for work in queries())]
