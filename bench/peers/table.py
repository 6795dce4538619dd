"""The table that sets the stores side by side, and the notes below it."""

from collections.abc import Iterator

from bench.measuring.report import number, quantity, verdict
from bench.peers.answers import difference
from bench.peers.measurement import Measurement, Row

OURS = "Quadrille"
STORES = (OURS, "Oxigraph", "Virtuoso")
HEADER = ("work", *STORES, "Quadrille's lead", "target", "met")


def cells(row: Row, measured: dict[str, Measurement]) -> list[str]:
    figures: dict[str, float] = {}
    shown = dict.fromkeys(STORES, "")
    for store, measurement in measured.items():
        work = row.work if store == OURS else row.peer_work or row.work
        if work in measurement.figures:
            figures[store] = measurement.figures[work]
            shown[store] = ("> " if work in measurement.failures else "") + quantity(figures[store], row.unit)
        elif work in measurement.failures:
            shown[store] = "failed"

    lead = our_lead(row, figures)
    finished = OURS in measured and row.work not in measured[OURS].failures
    target = met = ""
    if row.limit is not None:
        target = f"at most {quantity(row.limit, row.unit)}"
        met = verdict(figures[OURS] <= row.limit) if OURS in figures else ""
    elif row.lead is not None:
        target = f"a lead of {row.lead:.2g} on {row.against or 'the better peer'}"
        met = verdict(finished and lead >= row.lead) if lead is not None else ""
    return [row.work, *shown.values(), number(lead) if lead is not None else "", target, met]


def our_lead(row: Row, figures: dict[str, float]) -> float | None:
    """How many times better than the peer Quadrille is; below 1, it is behind."""
    peers = [figure for store, figure in figures.items() if store != OURS and row.against in (None, store)]
    if not peers or not figures.get(OURS):
        return None
    return figures[OURS] / max(peers) if row.more_is_better else min(peers) / figures[OURS]


def failures(measured: dict[str, Measurement]) -> Iterator[str]:
    for store, measurement in measured.items():
        by_reason: dict[str, list[str]] = {}
        for work, reason in measurement.failures.items():
            if reason:
                by_reason.setdefault(reason, []).append(work)
        for reason, works in by_reason.items():
            yield f"{store}, {', '.join(works)}: {reason}"


def agreement(parts: list[dict[str, Measurement]]) -> Iterator[str]:
    for peer in STORES[1:]:
        differences = {
            work: difference(answer, part[peer].answers[work])
            for part in parts
            if OURS in part and peer in part
            for work, answer in part[OURS].answers.items()
            if work in part[peer].answers
        }
        if differences:
            agreeing = sum(found is None for found in differences.values())
            yield f"{OURS} and {peer} agree on {agreeing} of the {len(differences)} answers that both gave."
        for work, found in differences.items():
            if found:
                yield f"**{OURS} and {peer} disagree** on {work}: {found}."
