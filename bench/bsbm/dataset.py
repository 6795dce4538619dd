"""A generated BSBM dataset, kept for later runs."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from bench.measuring.failure import BenchmarkError
from bench.measuring.processes import Command, execute
from bench.measuring.report import progress


@dataclass(frozen=True)
class Dataset:
    tools: Path
    directory: Path
    products: int
    #: How many products are held back, for updates to insert.
    transactions: int

    @staticmethod
    def generate(tools: Path, work: Path, products: int, transactions: int = 0) -> "Dataset":
        if not (tools / "lib/bsbm.jar").exists():
            raise BenchmarkError(f"{tools} is not the folder of the BSBM tools: it has no lib/bsbm.jar")
        name = f"{products}-less-{transactions}" if transactions else str(products)
        dataset = Dataset(tools, work / "bsbm" / name, products, transactions)
        if not dataset.directory.exists():
            progress(f"generating {products:,} products")
            partial = dataset.directory.with_suffix(".partial")
            partial.mkdir(parents=True, exist_ok=True)
            data: Command = [
                "-pc",
                products,
                "-fc",
                "-s",
                "nt",
                "-fn",
                partial / "data",
                "-dir",
                partial / "parameters",
            ]
            updates: Command = ["-ud", "-tc", transactions, "-ufn", partial / "updates"] if transactions else []
            execute([*dataset.java("generator.Generator"), *data, *updates], tools)
            partial.rename(dataset.directory)
        return dataset

    def java(self, main_class: str) -> Command:
        return ["java", "-Xmx1G", "-cp", self.tools / "lib/*", f"benchmark.{main_class}"]

    @property
    def file(self) -> Path:
        return self.directory / "data.nt"

    @cached_property
    def triples(self) -> int:
        with self.file.open("rb") as data:
            return sum(block.count(b"\n") for block in iter(lambda: data.read(1 << 20), b""))
