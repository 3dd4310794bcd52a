"""What the benchmarks of whole commands share."""

import argparse
import json
import resource
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass
class Run:
    result: dict[str, Any]
    seconds: float
    cpu_seconds: float


@dataclass
class Command:
    binary: Path

    def __call__(self, line: str, *more: object) -> Run:
        """Runs a command with `--json`."""

        def cpu() -> float:
            return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

        call = [str(self.binary), *line.split(), *map(str, more), "--json"]
        start, before = time.perf_counter(), cpu()
        done = subprocess.run(call, capture_output=True, text=True, check=False)
        spent = time.perf_counter() - start, cpu() - before
        assert done.returncode == 0, done.stderr
        return Run(json.loads(done.stdout), *spent)


def path(text: str) -> Path:
    return Path(text).resolve()


@contextmanager
def setting(
    parser: argparse.ArgumentParser,
) -> Iterator[tuple[Command, argparse.Namespace]]:
    """The binary that the first argument names and the other options, in an empty folder."""
    parser.add_argument("mlshop", type=path)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        yield Command(options.mlshop), options
