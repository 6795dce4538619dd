"""Markdown on standard output, and progress on standard error."""

import os
import re
import sys
import time
from collections.abc import Iterable, Sequence
from pathlib import Path


def progress(message: str) -> None:
    print(time.strftime("%H:%M:%S"), message, file=sys.stderr, flush=True)


def number(value: float) -> str:
    """Three significant digits, or every digit before the point."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def quantity(value: float, unit: str) -> str:
    if unit == "s" and value < 1:
        value, unit = value * 1000, "ms"
    return f"{number(value)} {unit}".strip()


def verdict(met: bool) -> str:
    return "yes" if met else "**no**"


def hardware() -> str:
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / (1 << 30)
    return f"{os.cpu_count()} cores of {processor[1] if processor else os.uname().machine}, {memory:.0f} GiB of memory"


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], notes: Iterable[str]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("|", " | ".join(row), "|")
    print()
    for note in [f"{hardware()}.", *notes]:
        print("-", note)
