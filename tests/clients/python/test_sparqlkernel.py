from collections.abc import Iterator

import pytest
from kernel import Kernel, start_kernel
from server import ENDPOINT, GRAPH, PREFIXES, SPACE


@pytest.fixture(scope="module")
def kernel(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Kernel]:
    with start_kernel("sparqlkernel", "sparqlkernel", tmp_path_factory.mktemp("home")) as kernel:
        kernel.run(f"%endpoint {ENDPOINT}\n%graph {GRAPH.moons}\n%display table")
        yield kernel


@pytest.mark.parametrize("form", ["default", "JSON", "XML", "any"])
def test_select(kernel: Kernel, form: str) -> None:
    shown = kernel.run(f"%format {form}\n{PREFIXES}SELECT ?moon {{ ?moon space:orbits space:Neptune }}")
    assert f'href="{SPACE.Triton}"' in shown
    assert "Total: 1," in shown


def test_describe(kernel: Kernel) -> None:
    shown = kernel.run(f"%format default\n{PREFIXES}DESCRIBE space:Triton")
    assert f'href="{SPACE.Neptune}"' in shown


def test_a_syntax_error_is_shown(kernel: Kernel) -> None:
    assert "syntax-error" in kernel.run("SELECT * { ?s ?p }")
