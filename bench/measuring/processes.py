"""Running other programs."""

import contextlib
import socket
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path

from bench.measuring.failure import BenchmarkError

Command = Sequence[str | int | Path]


def execute(command: Command, directory: Path | None = None) -> str:
    """Runs a program to its end, and returns its output."""
    words = [str(word) for word in command]
    done = subprocess.run(words, cwd=directory, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise BenchmarkError(f"{' '.join(words)} failed:\n{(done.stdout + done.stderr)[-2000:]}")
    return done.stdout


@contextlib.contextmanager
def running(command: Command, log: Path, directory: Path | None = None) -> Iterator[subprocess.Popen[bytes]]:
    """Runs a program beside the block, and stops it afterwards."""
    with log.open("ab") as output:
        process = subprocess.Popen(
            [str(word) for word in command], cwd=directory, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(timeout=120)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])
