"""Runs notebook cells in a Jupyter kernel."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jupyter_client.blocking.client import BlockingKernelClient
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import KernelManager

PATIENCE_SECONDS = 300


@dataclass
class Kernel:
    client: BlockingKernelClient

    def run(self, cell: str) -> str:
        """Returns all that the cell shows, in every media type."""
        shown = []

        def collect(message: dict[str, Any]) -> None:
            content = message["content"]
            match message["msg_type"]:
                case "stream":
                    shown.append(content["text"])
                case "display_data" | "execute_result":
                    shown.extend(map(str, content["data"].values()))
                case "error":
                    shown.extend(content["traceback"])

        self.client.execute_interactive(cell, output_hook=collect, timeout=PATIENCE_SECONDS)
        return "".join(shown)


@contextmanager
def start_kernel(environment: str, module: str, home: Path) -> Iterator[Kernel]:
    """`home` takes the place of the user's, so that the kernel reads none of their settings."""
    python = f"{os.environ['CLIENTS']}/{environment}/bin/python"

    class Manager(KernelManager):
        @property
        def kernel_spec(self) -> KernelSpec:
            return KernelSpec(argv=[python, "-m", module, "-f", "{connection_file}"])

    manager = Manager(transport="ipc", ip=str(home / "kernel"))
    manager.start_kernel(env={"HOME": str(home), "TMPDIR": str(home)}, cwd=home)
    client = manager.blocking_client()
    try:
        client.start_channels()
        client.wait_for_ready(timeout=PATIENCE_SECONDS)
        yield Kernel(client)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
