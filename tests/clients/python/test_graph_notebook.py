import json
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from urllib.parse import urlsplit

import pytest
import requests
from kernel import Kernel, start_kernel
from server import ENDPOINT, GRAPH, PREFIXES, SPACE, URL, stored

SELECT = PREFIXES + "SELECT ?moon FROM VIRTUAL GRAPH graph:current { ?moon space:orbits space:Neptune }"


@pytest.fixture(scope="module")
def kernel(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Kernel]:
    home, address = tmp_path_factory.mktemp("home"), urlsplit(URL)
    settings = {"host": address.hostname, "port": address.port, "ssl": False, "sparql": {"path": "sparql"}}
    (home / "graph_notebook_config.json").write_text(json.dumps(settings))
    with start_kernel("graph-notebook", "ipykernel_launcher", home) as kernel:
        kernel.run("import json\n%load_ext graph_notebook.magics")
        yield kernel


def result(kernel: Kernel, magic: str, body: str = "") -> Any:
    kernel.run("result = None")
    shown = kernel.run(f"{magic} --store-to result\n{body}")
    assert "'Error'" not in shown, shown
    return json.loads(kernel.run("print(json.dumps(result))"))


def test_status(kernel: Kernel) -> None:
    assert result(kernel, "%status")["status"] == "healthy"


def test_select(kernel: Kernel) -> None:
    rows = result(kernel, "%%sparql", SELECT)["results"]["bindings"]
    assert rows == [{"moon": {"type": "uri", "value": str(SPACE.Triton)}}]


def test_ask(kernel: Kernel) -> None:
    assert result(kernel, "%%sparql", PREFIXES + "ASK { GRAPH ?g { space:Io ?p ?o } }")["boolean"] is True


def test_update(kernel: Kernel) -> None:
    result(kernel, "%%sparql", PREFIXES + "INSERT DATA { GRAPH graph:notes { space:Io space:volcanoes 400 } }")
    assert len(stored(GRAPH.notes)) == 1


def test_construct_is_drawn(kernel: Kernel) -> None:
    query = PREFIXES + "CONSTRUCT FROM graph:moons WHERE { ?moon space:orbits space:Mars }"
    shown = kernel.run(f"%%sparql --media-type application/sparql-results+json\n{query}")
    assert "Force(network=" in shown
    assert f"{SPACE.Phobos}\t{SPACE.orbits}\t{SPACE.Mars}" in shown


def test_construct_is_turtle_unless_told(kernel: Kernel) -> None:
    query = PREFIXES + "CONSTRUCT FROM graph:moons WHERE { ?moon space:orbits space:Neptune }"
    assert "space:Triton space:orbits space:Neptune" in result(kernel, "%%sparql", query)


@pytest.mark.parametrize("mode", ["static", "dynamic", "details"])
def test_explain(kernel: Kernel, mode: str) -> None:
    page = result(kernel, f"%%sparql explain --explain-type {mode}", SELECT)
    assert "<table>" in page
    assert "SELECT" in page
    assert ("actual" in page) == (mode != "static")


def test_an_error_is_shown(kernel: Kernel) -> None:
    assert "syntax-error" in kernel.run("%%sparql\nSELECT * { ?s ?p }")


def test_listing_and_cancelling_a_query(kernel: Kernel) -> None:
    endless = """SELECT (MAX(CONCAT(STR(?c), STR(?f), STR(?i), STR(?l))) AS ?last) FROM <urn:quadrille:all>
                 { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }"""
    with ThreadPoolExecutor() as pool:
        answer = pool.submit(requests.post, ENDPOINT, {"query": endless})
        while not (running := result(kernel, "%sparql_status")["queries"]):
            assert not answer.done()
        assert running[0]["queryString"] == endless
        assert result(kernel, f"%sparql_status --cancelQuery --queryId {running[0]['queryId']}")["cancelled"]
        assert answer.result().json()["code"] == "cancelled"
