"""A table in which each figure is set against another, or against a limit."""

from collections.abc import Iterable
from dataclasses import dataclass

from bench.measuring.report import number, print_table, quantity, verdict


@dataclass(frozen=True)
class Figure:
    work: str
    value: float
    unit: str
    #: What it is compared with, and that figure.
    against: tuple[str, float] | None = None
    #: The limit on the ratio, or on the value if it is compared with nothing.
    at_most: float | None = None

    @property
    def judged(self) -> float:
        return self.value / self.against[1] if self.against else self.value

    @property
    def missed(self) -> bool:
        return self.at_most is not None and self.judged > self.at_most

    def cells(self) -> list[str]:
        comparison = target = ["", ""]
        if self.against:
            comparison = [f"{quantity(self.against[1], self.unit)} {self.against[0]}", number(self.judged)]
        if self.at_most is not None:
            target = [f"at most {quantity(self.at_most, '' if self.against else self.unit)}", verdict(not self.missed)]
        return [self.work, quantity(self.value, self.unit), *comparison, *target]


def print_figures(figures: Iterable[Figure], notes: Iterable[str] = ()) -> None:
    header = ["work", "measured", "compared with", "ratio", "target", "met"]
    print_table(header, (figure.cells() for figure in figures), notes)
