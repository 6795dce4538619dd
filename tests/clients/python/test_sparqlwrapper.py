from typing import Any

import pytest
import SPARQLWrapper as wrapper
from rdflib import Graph
from server import ENDPOINT, GRAPH, GUARDED_ENDPOINT, PREFIXES, SPACE, example, stored
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed, Unauthorized

SELECT = "SELECT ?moon FROM graph:moons { ?moon space:orbits space:Neptune }"
CONSTRUCT = "CONSTRUCT FROM graph:moons WHERE { ?s ?p ?o }"

# It warns when a response is not in the format that it asked for.
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def client(text: str, form: str = wrapper.JSON, endpoint: str = ENDPOINT) -> Any:
    sparql = wrapper.SPARQLWrapper(endpoint, returnFormat=form)
    sparql.setQuery(PREFIXES + text)
    return sparql


@pytest.mark.parametrize("method", [wrapper.GET, wrapper.POST])
@pytest.mark.parametrize("encoding", [wrapper.URLENCODED, wrapper.POSTDIRECTLY])
def test_select(method: str, encoding: str) -> None:
    sparql = client(SELECT)
    sparql.setMethod(method)
    sparql.setRequestMethod(encoding)
    rows = sparql.queryAndConvert()["results"]["bindings"]
    assert rows == [{"moon": {"type": "uri", "value": str(SPACE.Triton)}}]


def test_the_other_result_formats() -> None:
    document = client(SELECT, wrapper.XML).queryAndConvert()
    assert [it.firstChild.data for it in document.getElementsByTagName("uri")] == [str(SPACE.Triton)]
    assert client(SELECT, wrapper.CSV).queryAndConvert().decode() == f"moon\r\n{SPACE.Triton}\r\n"
    assert client(SELECT, wrapper.TSV).queryAndConvert().decode() == f"?moon\n<{SPACE.Triton}>\n"


@pytest.mark.parametrize("form", [wrapper.XML, wrapper.RDFXML, wrapper.JSONLD, wrapper.TURTLE, wrapper.N3])
def test_construct(form: str) -> None:
    answer = client(CONSTRUCT, form).queryAndConvert()
    graph = Graph().parse(data=answer, format="turtle") if isinstance(answer, bytes) else answer
    assert set(graph) == set(example("moons"))


def test_ask_with_a_default_graph() -> None:
    sparql = client("ASK { space:Io space:orbits space:Jupiter }")
    assert sparql.queryAndConvert()["boolean"] is False
    sparql.addParameter("default-graph-uri", GRAPH.moons)
    assert sparql.queryAndConvert()["boolean"] is True


@pytest.mark.parametrize("encoding", [wrapper.URLENCODED, wrapper.POSTDIRECTLY])
def test_update(encoding: str) -> None:
    sparql = client("DELETE WHERE { GRAPH graph:moons { space:Io ?p ?o } }")
    sparql.setMethod(wrapper.POST)
    sparql.setRequestMethod(encoding)
    sparql.query()
    assert set(stored(GRAPH.moons)) == {it for it in example("moons") if it[0] != SPACE.Io}


def test_a_syntax_error_reaches_the_caller() -> None:
    with pytest.raises(QueryBadFormed, match='"line":2'):
        client("SELECT * { ?s ?p }").query()


def test_a_warning_can_be_an_error() -> None:
    with pytest.raises(QueryBadFormed, match="default-graph-empty"):
        client("SELECT * { ?s ?p ?o }", endpoint=f"{ENDPOINT}?warnings=error").query()


def test_a_password() -> None:
    sparql = client(SELECT, endpoint=GUARDED_ENDPOINT)
    with pytest.raises(Unauthorized):
        sparql.query()
    sparql.setCredentials("reader", "sesame")
    assert len(sparql.queryAndConvert()["results"]["bindings"]) == 1
