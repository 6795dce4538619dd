import nbformat
import pytest
import requests
from nbclient import NotebookClient
from server import EXAMPLES, URL


def test_the_notebook_runs_on_an_empty_store_and_again(monkeypatch: pytest.MonkeyPatch) -> None:
    requests.delete(f"{URL}/store?all").raise_for_status()
    monkeypatch.setenv("SERVER_URL", URL)
    notebook = nbformat.read(EXAMPLES / "tour.ipynb", as_version=4)  # type: ignore[no-untyped-call]
    for _ in range(2):
        NotebookClient(notebook, resources={"metadata": {"path": EXAMPLES}}).execute()
        outputs = [(cell.id, output) for cell in notebook.cells for output in cell.get("outputs", [])]
        printed = {cell: output.text for cell, output in outputs if "text" in output}
        shown = {cell: output for cell, output in outputs if "data" in output}
        assert "default-graph-empty" in printed["warning"]
        assert "Voyager 2" in shown["missions"].data["text/html"]
        assert "image/png" in shown["plot"].data
        assert "Pluto" in shown["reclassified"].data["text/html"]
        assert shown["diff"].data["text/plain"] == "{'added': 8, 'removed': 2}"
