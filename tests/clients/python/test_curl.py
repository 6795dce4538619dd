import gzip
import json
import subprocess
from pathlib import Path

import pytest
from rdflib import Graph
from server import ENDPOINT, GUARDED_ENDPOINT, PREFIXES, URL, example, stored

TARGET = f"{URL}/store?graph=urn:ex:target"
MARS_MOONS = PREFIXES + "SELECT ?moon FROM graph:moons { ?moon space:orbits space:Mars } ORDER BY ?moon"
AS_CSV = b"moon\r\nhttp://example.org/space/Deimos\r\nhttp://example.org/space/Phobos\r\n"


def curl(*arguments: str, status: int = 200, stdin: bytes = b"") -> bytes:
    command = ["curl", "--disable", "--silent", "--write-out", "%{http_code}", *arguments]
    output = subprocess.check_output(command, input=stdin)
    assert int(output[-3:]) == status, output
    return output[:-3]


@pytest.mark.parametrize("form", ["-T {}", "--data-binary @{}", "-F file=@{}"])
@pytest.mark.parametrize(
    ("name", "syntax"),
    [("a.ttl", "turtle"), ("a.nt.gz", "nt"), ("a.rdf", "xml"), ("a.jsonld", "json-ld"), ("a", "turtle")],
)
def test_an_upload_needs_no_type(form: str, name: str, syntax: str, tmp_path: Path) -> None:
    bodies, file = example("bodies"), tmp_path / name
    # rdflib's Turtle rounds doubles, so the file itself is what to expect.
    content = bodies.serialize(format=syntax, encoding="utf-8")
    file.write_bytes(gzip.compress(content) if name.endswith(".gz") else content)
    curl(*(word.format(file) for word in form.split()), TARGET, status=201)
    assert set(stored("urn:ex:target")) == set(Graph().parse(data=content, format=syntax))


def test_an_upload_from_a_pipe_with_content_encoding() -> None:
    content = gzip.compress(example("moons").serialize(format="nt", encoding="utf-8"))
    curl("-T", "-", "-H", "Content-Encoding: gzip", TARGET, stdin=content, status=201)
    assert set(stored("urn:ex:target")) == set(example("moons"))


def test_an_unknown_format_is_refused_with_the_known_ones() -> None:
    assert b"text/turtle" in curl("--data-binary", "\x01name,radius\nIo,1821.6\n", TARGET, status=415)


def test_a_file_that_lost_its_newlines_does_not_empty_a_graph() -> None:
    curl("-T", "-", TARGET, stdin=b"<urn:s> <urn:p> 1 .", status=201)
    curl("-X", "PUT", "-d", "@-", TARGET, stdin=b"# A comment\n<urn:s> <urn:p> 2 .\n", status=400)
    assert len(stored("urn:ex:target")) == 1


def test_a_dropped_hash_is_pointed_out() -> None:
    curl("-T", "-", f"{TARGET}%23", stdin=b"<urn:s> <urn:p> 1 .", status=201)
    assert "%23" in json.loads(curl(f"{TARGET}#", status=404))["hint"]


@pytest.mark.parametrize(
    "arguments",
    [
        ["--data-urlencode", f"query={MARS_MOONS}"],
        ["--data-urlencode", f"query={MARS_MOONS}", "--get"],
        ["--data-urlencode", f"query=\ufeff{MARS_MOONS}"],
        ["--data-binary", MARS_MOONS, "-H", "Content-Type: application/sparql-query"],
    ],
    ids=["form", "get", "byte order mark", "direct"],
)
def test_a_query(arguments: list[str]) -> None:
    assert curl(*arguments, "-H", "Accept: text/csv", ENDPOINT) == AS_CSV


def test_a_compressed_download() -> None:
    url = f"{URL}/store?graph=http://example.org/graph/moons"
    content = gzip.decompress(curl("-H", "Accept-Encoding: gzip", url))
    assert set(Graph().parse(data=content, format="turtle")) == set(example("moons"))
    assert b"space:Phobos" in content


def test_an_update_sent_as_a_query_gets_a_hint() -> None:
    problem = json.loads(curl("--data-urlencode", "query=CLEAR ALL", ENDPOINT, status=400))
    assert problem["code"] == "update-as-query"
    assert "`update` parameter" in problem["hint"]


def test_a_forgotten_prefix_is_offered() -> None:
    problem = json.loads(curl("--data-urlencode", "query=ASK { space:Io ?p ?o }", ENDPOINT, status=400))
    assert "PREFIX space: <http://example.org/space/>" in problem["hint"]


def test_a_password() -> None:
    query = ["--data-urlencode", f"query={MARS_MOONS}", f"{GUARDED_ENDPOINT}?format=csv"]
    curl(*query, status=401)
    assert curl("--anyauth", "--user", "reader:sesame", *query) == AS_CSV
