"""Memory and disk use, as Linux reports them."""

import contextlib
import re
import threading
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

MIB = 1 << 20


def private_memory(pids: Iterable[int]) -> int:
    """Resident bytes, without mapped files and shared memory such as PostgreSQL's buffers."""
    return sum(status_bytes(pid, "RssAnon") for pid in pids)


def peak_resident_memory(pid: int) -> int:
    """Since the process started, with the pages of its program and other mapped files."""
    return status_bytes(pid, "VmHWM")


def status_bytes(pid: int, field: str) -> int:
    """0 for a process that has ended."""
    with contextlib.suppress(OSError):
        if found := re.search(rf"{field}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text()):
            return int(found[1]) * 1024
    return 0


def with_children(parent: int) -> list[int]:
    pids = [parent]
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            if int(stat.read_text().rpartition(")")[2].split()[1]) == parent:
                pids.append(int(stat.parent.name))
    return pids


@contextlib.contextmanager
def sampling(gauge: Callable[[], int], every_seconds: float = 0.1) -> Iterator[list[int]]:
    """Yields a list that collects the gauge's readings while the block runs."""
    readings = [gauge()]
    done = threading.Event()

    def read() -> None:
        while not done.wait(every_seconds):
            readings.append(gauge())

    reader = threading.Thread(target=read)
    reader.start()
    try:
        yield readings
    finally:
        done.set()
        reader.join()


def disk_use(directory: Path, pattern: str = "**/*") -> int:
    total = 0
    for file in directory.glob(pattern):
        with contextlib.suppress(FileNotFoundError):
            total += file.stat().st_blocks * 512
    return total
