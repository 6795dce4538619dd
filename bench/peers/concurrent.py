"""BSBM explore with four clients."""

from bench.peers.measurement import Measurement, Row
from bench.peers.mixes import run_mixes
from bench.peers.trial import Trial

MIX = Row("explore, 4 clients", "mixes/h", more_is_better=True, lead=2)


def measure(trial: Trial) -> Measurement:
    with trial.loaded().serving() as server:
        return Measurement({MIX.work: run_mixes(trial, server, "explore", clients=4).mixes_per_hour})


def rows(_: dict[str, Measurement]) -> list[Row]:
    return [MIX]
