"""What one part measured on one store, and how it is shown."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from bench.peers.answers import Answer


@dataclass
class Measurement:
    figures: dict[str, float] = field(default_factory=dict)
    #: Why a figure is missing, or is only a bound. Keyed like the figures.
    failures: dict[str, str] = field(default_factory=dict)
    answers: dict[str, Answer] = field(default_factory=dict)

    def save(self, file: Path) -> None:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(asdict(self)))

    @staticmethod
    def read(file: Path) -> "Measurement":
        return Measurement(**json.loads(file.read_text()))


@dataclass(frozen=True)
class Row:
    #: The label, and the key of the figure.
    work: str
    unit: str
    more_is_better: bool = False
    #: How many times better than the peer Quadrille should be.
    lead: float | None = None
    #: Or a limit on Quadrille's own figure.
    limit: float | None = None
    #: The peer to compare with, if not the better one.
    against: str | None = None
    #: The key of the peers' figure, if it is another.
    peer_work: str | None = None
