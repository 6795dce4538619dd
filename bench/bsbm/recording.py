"""The driver's queries with their parameters filled in, recorded so that their answers can be compared."""

import itertools
import threading
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

from bench.bsbm.dataset import Dataset
from bench.bsbm.driver import drive

MIX_FOLDERS = {"explore": "explore", "businessIntelligence": "bi"}


@dataclass(frozen=True)
class Query:
    number: int
    text: str


def record(dataset: Dataset, use_case: str, mixes: int) -> list[Query]:
    """The same queries at every call, since the driver's seed is fixed."""
    texts: list[str] = []

    class Recorder(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            texts.append(parse_qs(urlsplit(self.path).query)["query"][0])
            self.send_response(200)
            self.end_headers()
            self.wfile.write(b"<sparql/>")

        def log_message(self, *_: object, **__: object) -> None:
            pass

    with HTTPServer(("127.0.0.1", 0), Recorder) as recorder:
        threading.Thread(target=recorder.serve_forever).start()
        try:
            drive(dataset, use_case, f"http://127.0.0.1:{recorder.server_port}/", ["-w", 0, "-runs", mixes])
        finally:
            recorder.shutdown()

    folder = dataset.tools / "queries" / MIX_FOLDERS[use_case]
    ignored = (folder / "ignoreQueries.txt").read_text().split()
    numbers = [int(word) for word in (folder / "querymix.txt").read_text().split() if word not in ignored]
    return [Query(number, text) for number, text in zip(itertools.cycle(numbers), texts)]
