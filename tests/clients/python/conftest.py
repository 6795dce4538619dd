"""Gives each test the example data, and nothing else."""

from collections.abc import Iterator

import pytest
import requests
from server import EXAMPLES, URL


@pytest.fixture(autouse=True)
def example_data() -> Iterator[None]:
    requests.put(f"{URL}/store?all", data=(EXAMPLES / "data.trig").read_bytes()).raise_for_status()
    yield
    for group in requests.get(f"{URL}/groups").json()["groups"]:
        requests.delete(f"{URL}/groups", params={"group": group["iri"]}).raise_for_status()
