"""The servers that `run` started, and a way to see their store without the client under test."""

import os
from pathlib import Path

import requests
from rdflib import Dataset, Graph, Namespace

URL = os.environ["SERVER_URL"]
ENDPOINT = f"{URL}/sparql"
GUARDED_ENDPOINT = f"{os.environ['GUARDED_SERVER_URL']}/sparql"
EXAMPLES = Path(__file__).parents[3] / "examples"

SPACE = Namespace("http://example.org/space/")
GRAPH = Namespace("http://example.org/graph/")
PREFIXES = f"PREFIX space: <{SPACE}> PREFIX graph: <{GRAPH}>\n"


def example(graph: str) -> Graph:
    dataset = Dataset()
    dataset.parse(EXAMPLES / "data.trig")
    return dataset.graph(GRAPH[graph])


def stored(graph: str) -> Graph:
    response = requests.get(f"{URL}/store", params={"graph": graph, "format": "ntriples"})
    response.raise_for_status()
    return Graph().parse(data=response.content, format="nt")
