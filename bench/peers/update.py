"""BSBM explore and update, on a copy of the loaded store."""

import os
import shutil

from bench.measuring.processes import execute
from bench.peers.measurement import Measurement, Row
from bench.peers.mixes import run_mixes
from bench.peers.trial import Trial

MIX = Row("explore and update", "mixes/h", more_is_better=True, lead=2)
INSERT = Row("INSERT DATA in that mix", "s")
DELETE = Row("DELETE WHERE in that mix", "s")
INSERTS_PER_MIX = 2


def measure(trial: Trial) -> Measurement:
    copy = trial.beside("updated")
    shutil.rmtree(copy.directory, ignore_errors=True)
    # cp keeps the owners, which PostgreSQL insists on.
    execute(["cp", "--archive", trial.loaded().directory, copy.directory])
    os.sync()
    with copy.serving() as server:
        results = run_mixes(trial, server, "exploreAndUpdate", most=trial.dataset.transactions // INSERTS_PER_MIX)
    shutil.rmtree(copy.directory)
    seconds = results.query_seconds
    return Measurement({MIX.work: results.mixes_per_hour, INSERT.work: seconds[1], DELETE.work: seconds[2]})


def rows(_: dict[str, Measurement]) -> list[Row]:
    return [MIX, INSERT, DELETE]
