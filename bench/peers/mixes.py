"""Runs the driver against a store for a given time."""

import math

from bench.bsbm.driver import Results, drive
from bench.measuring.processes import Command
from bench.peers.trial import Trial
from bench.stores.store import Server

PROBE_MIXES = 6
PROBE_SEED = 1


def run_mixes(trial: Trial, server: Server, use_case: str, clients: int = 1, most: int = 2000) -> Results:
    """The driver takes counts, so a few explore mixes find how many fill the time. Half as many warm up."""
    origin = f"http://127.0.0.1:{server.port}"
    graph: Command = ["-dg", server.default_graph] if server.default_graph else []
    probe = drive(
        trial.dataset, "explore", f"{origin}/sparql", [*graph, "-w", 0, "-runs", PROBE_MIXES, "-seed", PROBE_SEED]
    )
    mixes = min(most, max(2 * clients, math.ceil(trial.seconds / probe.fastest_mix_seconds)))
    options: Command = [
        *graph,
        *("-w", mixes // 2, "-runs", mixes),
        *("-u", origin + trial.store.update_path),
        *(("-mt", clients) if clients > 1 else ()),
    ]
    return drive(trial.dataset, use_case, f"{origin}/sparql", options)
