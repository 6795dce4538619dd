"""One store's turn: its data, its loaded directories and the limits of the run."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path

from bench.bsbm.dataset import Dataset
from bench.measuring.report import progress
from bench.stores.store import Store


@dataclass(frozen=True)
class Trial:
    store: Store
    dataset: Dataset
    #: How long each run of the driver is measured.
    seconds: float
    #: The limit on one query.
    timeout: float

    def beside(self, name: str) -> Store:
        """The same kind of store, in another directory."""
        directory = self.store.directory
        return dataclasses.replace(self.store, directory=directory.with_name(f"{directory.name}-{name}"))

    def loaded(self) -> Store:
        """The store that holds the BSBM data."""
        return load_once(self.store, self.dataset.file)


def load_afresh(store: Store, file: Path) -> float:
    progress(f"{store.name}: loading {file.name}")
    store.erase()
    seconds = store.load(file)
    (store.directory / "loaded").touch()
    return seconds


def load_once(store: Store, file: Path) -> Store:
    if not (store.directory / "loaded").exists():
        load_afresh(store, file)
    return store
