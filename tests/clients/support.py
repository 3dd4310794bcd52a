"""The binary that MLSHOP_BIN names, as a command and as a server, and a table for it."""

import json
import os
import re
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile

import numpy as np
import pandas as pd
import pytest
import requests

BINARY = os.environ["MLSHOP_BIN"]
DOCS = Path(__file__).parents[2] / "docs"
TARGETS = ["price", "sold", "grade", "moved"]


def needs(program: str) -> pytest.MarkDecorator:
    """Skips a test if ./test could not get the program, which it then reports."""
    return pytest.mark.skipif(not shutil.which(program), reason=f"it needs {program}")


def mlshop(*arguments: object, check: bool = True) -> subprocess.CompletedProcess[str]:
    call = [BINARY, *map(str, arguments)]
    done = subprocess.run(call, capture_output=True, text=True, check=False)
    assert not check or done.returncode == 0, done.stderr
    return done


def flats(rows: int, seed: int, towns: int) -> pd.DataFrame:
    """A column of each type with gaps in it, and a target of each kind."""
    random = np.random.RandomState(seed)
    town = random.randint(towns, size=rows)
    built = pd.Timestamp("1895-01-01") + pd.to_timedelta(
        random.randint(45_000, size=rows), "D"
    )
    seen = pd.Timestamp("2024-01-01") + pd.to_timedelta(
        random.randint(90 * 86_400, size=rows), "s"
    )
    table = pd.DataFrame(
        {
            "area": random.uniform(20, 100, rows).round(1),
            "v1": random.randint(1, 6, rows),
            "town": [f"Köln {code}" for code in town],
            "heating": random.choice(["gas", "oil", "wood"], rows),
            "lift": random.choice(["true", "false"], rows),
            "built": built,
            "seen": seen,
        }
    )
    calendar = built.month + built.day / 3 + built.day_of_week + seen.hour / 2
    price = table["area"] + 9 * (town % 7) + 3 * calendar + random.normal(0, 5, rows)
    return table.mask(random.random_sample(table.shape) < 0.08).assign(
        price=price.round(2),
        sold=np.where(price > 150, "yes", "no"),
        grade=pd.cut(price, [0, 125, 150, 175, 999], labels=["d", "c", "b", "a"]),
        moved=built + pd.to_timedelta(price.round(), "D"),
    )


def days(dates: pd.Series) -> pd.Series:
    return (dates - pd.Timestamp("1970-01-01")) / pd.Timedelta(days=1)


def tensor(column: pd.Series) -> np.ndarray:
    if column.name == "lift":
        column = column.map({"true": 1.0, "false": 0.0})
    if column.dtype.kind == "M":
        column = days(column)
    if column.dtype.kind in "fi":
        return column.to_numpy(np.float64)[:, None]
    return column.fillna("").to_numpy(object)[:, None]


def printed(*arguments: object) -> dict:
    """What a command prints with --json."""
    return json.loads(mlshop(*arguments, "--json").stdout)


def eventually(find: Callable[[], object], seconds: float = 30) -> object:
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.02)
    return found


@dataclass
class Server:
    process: subprocess.Popen
    log: Path
    url: str

    @property
    def address(self) -> tuple[str, int]:
        return "127.0.0.1", int(self.url.rpartition(":")[2])

    def get(self, route: str, **options: object) -> requests.Response:
        return requests.get(self.url + route, timeout=60, **options)

    def post(self, route: str, **options: object) -> requests.Response:
        return requests.post(self.url + route, timeout=60, **options)


@contextmanager
def serving(*arguments: object, cwd: Path | None = None) -> Iterator[Server]:
    """`mlshop serve` on a free port of loopback. It must live to the end, and stop cleanly."""
    with NamedTemporaryFile() as file:
        call, log = (
            [BINARY, "serve", *map(str, arguments), "--port", "0"],
            Path(file.name),
        )
        process = subprocess.Popen(call, stderr=file, cwd=cwd)

        def started() -> re.Match | None:
            assert process.poll() is None, log.read_text()
            return re.search(r"listening on (\S+)\n", log.read_text())

        try:
            yield Server(process, log, eventually(started)[1])
            process.terminate()
            assert process.wait(60) == 0, log.read_text()
            assert "panicked" not in log.read_text()
        finally:
            process.kill()
            process.wait()
