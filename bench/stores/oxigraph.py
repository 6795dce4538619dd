"""Oxigraph's own server and bulk loader."""

from pathlib import Path

from bench.measuring.clock import seconds
from bench.measuring.processes import Command, execute
from bench.stores.store import Store


class Oxigraph(Store):
    name = "Oxigraph"
    update_path = "/update"
    log_files = "*.log"

    def version(self) -> str:
        return execute([self.program, "--version"]).split()[1]

    def load(self, file: Path) -> float:
        def load_and_optimize() -> None:
            execute([self.program, "load", "--location", self.directory, "--file", file])
            execute([self.program, "optimize", "--location", self.directory])

        return seconds(load_and_optimize)

    def serve_command(self, port: int) -> Command:
        return [self.program, "serve", "--location", self.directory, "--bind", f"127.0.0.1:{port}"]
