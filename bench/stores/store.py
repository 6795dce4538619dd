"""What the benchmarks need of a store."""

import contextlib
import shutil
import time
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from bench.measuring.client import Client, RequestError
from bench.measuring.failure import BenchmarkError
from bench.measuring.gauges import disk_use
from bench.measuring.processes import Command, free_port, running
from bench.measuring.report import progress


@dataclass(frozen=True)
class Server:
    port: int
    pid: int
    default_graph: str | None

    def client(self, timeout: float = 3600) -> Client:
        return Client(self.port, timeout, {"default-graph-uri": self.default_graph} if self.default_graph else {})


@dataclass(frozen=True)
class Store(ABC):
    program: Path
    directory: Path

    name: ClassVar[str]
    update_path: ClassVar[str] = "/sparql"
    #: The files of the write-ahead log, as a pattern below the directory.
    log_files: ClassVar[str]
    #: The graph that stands in for the unnamed one, if the store has none.
    triples_graph: ClassVar[str | None] = None

    @abstractmethod
    def version(self) -> str: ...

    @abstractmethod
    def load(self, file: Path) -> float:
        """Loads N-Triples or N-Quads. Returns the seconds until the store can be queried at full speed."""

    @abstractmethod
    def serve_command(self, port: int) -> Command: ...

    def pids(self, server: Server) -> list[int]:
        """Every process that works on a query."""
        return [server.pid]

    def erase(self) -> None:
        if self.directory.exists():
            shutil.rmtree(self.directory)
        self.directory.mkdir(parents=True)

    @property
    def is_loaded(self) -> bool:
        return (self.directory / "loaded").exists()

    def load_afresh(self, file: Path) -> float:
        progress(f"{self.name}: loading {file.name}")
        self.erase()
        elapsed = self.load(file)
        (self.directory / "loaded").touch()
        return elapsed

    def load_lines(self, quads: Iterable[str]) -> float:
        with self.file_of(quads) as file:
            return self.load_afresh(file)

    @contextlib.contextmanager
    def file_of(self, quads: Iterable[str]) -> Iterator[Path]:
        """A file of N-Quads beside the store, for as long as the block runs."""
        file = self.directory.with_name(f"{self.directory.name}.nq")
        file.parent.mkdir(parents=True, exist_ok=True)
        try:
            with file.open("w") as output:
                output.writelines(quads)
            yield file
        finally:
            file.unlink()

    def disk_without_log(self) -> int:
        return disk_use(self.directory) - disk_use(self.directory, self.log_files)

    @property
    def output(self) -> Path:
        return self.directory.with_name(f"{self.directory.name}.log")

    @contextlib.contextmanager
    def serving(self, *, named_graphs: bool = False) -> Iterator[Server]:
        """Yields once the server has answered a query. Unless `named_graphs`, clients read the loaded triples."""
        port = free_port()
        with running(self.serve_command(port), self.output, self.directory) as process:
            server = Server(port, process.pid, None if named_graphs else self.triples_graph)
            while not answers(server):
                if process.poll() is not None:
                    raise BenchmarkError(f"{self.name} did not start; see {self.output}")
                time.sleep(0.01)
            yield server


def answers(server: Server) -> bool:
    try:
        server.client(timeout=120).query("ASK {}")
    except RequestError as error:
        if error.status not in (None, 503):
            raise
        return False
    return True
