"""Runs the official test driver, and reads its results."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from bench.bsbm.dataset import Dataset
from bench.measuring.failure import BenchmarkError
from bench.measuring.processes import Command, execute


@dataclass(frozen=True)
class Results:
    mixes_per_hour: float
    fastest_mix_seconds: float
    #: The arithmetic mean, by the query's number.
    query_seconds: dict[int, float]


def drive(dataset: Dataset, use_case: str, endpoint: str, options: Command) -> Results:
    # The driver finds its queries in, and writes its logs to, the working directory.
    with tempfile.TemporaryDirectory() as name:
        directory = Path(name)
        (directory / "queries").symlink_to(dataset.tools / "queries")
        inputs: Command = [
            *("-idir", dataset.directory / "parameters"),
            *(("-udataset", dataset.directory / "updates.nt") if dataset.transactions else ()),
            *("-ucf", dataset.tools / "usecases" / use_case / "sparql.txt"),
        ]
        execute([*dataset.java("testdriver.TestDriver"), *inputs, *options, "-o", "results.xml", endpoint], directory)
        return read_results(ElementTree.parse(directory / "results.xml").getroot())


def read_results(root: ElementTree.Element) -> Results:
    def figure(element: ElementTree.Element, path: str) -> float:
        return float(element.findtext(path, "nan"))

    queries = {int(query.attrib["nr"]): query for query in root.iter("query") if figure(query, "executecount") > 0}
    for query_number, query in queries.items():
        if figure(query, "minresults") < 0:
            raise BenchmarkError(f"the driver could not parse an answer to query {query_number}")
    return Results(
        mixes_per_hour=figure(root, "querymix/qmph"),
        fastest_mix_seconds=figure(root, "querymix/minquerymixruntime"),
        query_seconds={query_number: figure(query, "aqet") for query_number, query in queries.items()},
    )
