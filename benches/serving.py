"""Measures `mlshop serve` against scikit-learn behind FastAPI, with wrk on loopback.

    cargo build --release
    pip install fastapi 'uvicorn[standard]' scikit-learn
    python benches/serving.py target/release/mlshop [--seconds 10] [--soak 60]

Each request holds one row of the Boston table for a forest of 100, and 16 connections
send them. Then mlshop bears that load for `--soak` seconds while its model file is
replaced ten times. It needs Linux, for the memory.
"""

import argparse
import csv
import json
import os
import pickle
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sklearn.ensemble import RandomForestRegressor

TARGET = "MEDV"
CONNECTIONS = 16
REPLACEMENTS = 10
CORES = len(os.sched_getaffinity(0))

# The peer is at its best: a process per core, no data frame, and no hop to a thread.
PEER = """
import pickle
from fastapi import FastAPI

with open("peer.pickle", "rb") as file:
    forest, columns = pickle.load(file)
app = FastAPI()

@app.post("/models/houses/predict")
async def predict(records: list[dict[str, float]]) -> dict[str, list[float]]:
    rows = [[record[name] for name in columns] for record in records]
    return {"predictions": forest.predict(rows).tolist()}
"""

LOAD = """
wrk.method = "POST"
wrk.headers["Content-Type"] = "application/json"
wrk.body = [==[BODY]==]

function done(summary, latency)
  local e = summary.errors
  print(string.format('{"requests": %d, "per second": %f, "p50": %f, "p99": %f, "lost": %d}',
    summary.requests, summary.requests / summary.duration * 1e6,
    latency:percentile(50) / 1e3, latency:percentile(99) / 1e3,
    e.connect + e.read + e.write + e.status + e.timeout))
end
"""


def prepare(mlshop: Path) -> bytes:
    """Fits the models in the current folder, and returns the body of a request."""
    table = subprocess.check_output([mlshop, "data", "export", "boston"], text=True)
    rows = csv.DictReader(table.splitlines())
    records = [{name: float(cell) for name, cell in row.items()} for row in rows]
    # With whole targets, both libraries grow the same trees.
    targets = [round(record.pop(TARGET) * 1000) for record in records]
    lines = [[*records[0], TARGET]]
    lines += [[*map(str, [*it.values(), y])] for it, y in zip(records, targets)]
    Path("houses.csv").write_text("".join(",".join(it) + "\n" for it in lines))
    forest = RandomForestRegressor(100, random_state=0)
    forest.fit([list(record.values()) for record in records], targets)
    Path("peer.pickle").write_bytes(pickle.dumps((forest, list(records[0]))))
    Path("peer.py").write_text(PEER)
    for seed in (0, 1):
        flags = f"--model forest --test-size 0 --seed {seed} --save {seed}.model"
        call = [str(mlshop), "train", "houses.csv", "--target", TARGET, *flags.split()]
        subprocess.run(call, check=True, capture_output=True)
    shutil.copy("0.model", "houses.model")
    body = json.dumps(records[:1])
    Path("load.lua").write_text(LOAD.replace("BODY", body))
    return body.encode()


def predict(url: str, body: bytes) -> float:
    request = urllib.request.Request(url, body, {"Content-Type": "application/json"})
    with urllib.request.urlopen(request, timeout=30) as response:
        return float(json.load(response)["predictions"][0])


@contextmanager
def serving(call: list[str], body: bytes) -> Iterator[tuple[str, int]]:
    """The URL and the process id of a server that answers."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    url = f"http://127.0.0.1:{port}/models/houses/predict"
    call = [*call, "--port", str(port)]
    with subprocess.Popen(call, stderr=subprocess.DEVNULL) as server:
        try:
            for _ in range(300):
                with suppress(OSError):
                    predict(url, body)
                    break
                time.sleep(0.1)
            finish(load(url, 3))
            yield url, server.pid
        finally:
            server.terminate()


def load(url: str, seconds: int) -> subprocess.Popen[str]:
    call = f"wrk -t1 -c{CONNECTIONS} -d{seconds}s -s load.lua {url}"
    return subprocess.Popen(call.split(), stdout=subprocess.PIPE, text=True)


def finish(wrk: subprocess.Popen[str]) -> dict[str, float]:
    return dict(json.loads(wrk.communicate()[0].splitlines()[-1]))


def show(name: str, result: dict[str, float]) -> None:
    rate, p50, p99 = result["per second"], result["p50"], result["p99"]
    lost = f"{result['lost']:,} of {result['requests']:,}"
    print(f"| {name} | {rate:,.0f} | {p50:.2f} | {p99:.2f} | {lost} |", flush=True)


def resident_megabytes(pid: int) -> float:
    found = re.search(r"VmRSS:\s*(\d+) kB", Path(f"/proc/{pid}/status").read_text())
    assert found
    return round(int(found[1]) / 1024, 1)


def soak(
    url: str, pid: int, body: bytes, seconds: int
) -> tuple[dict[str, float], list[float]]:
    """The load's result, and the memory before the first replacement and after each."""
    wrk, start = load(url, seconds), time.monotonic()
    memory = [resident_megabytes(pid)]
    for turn in range(1, REPLACEMENTS + 1):
        time.sleep(
            max(0, start + seconds * turn / (REPLACEMENTS + 2) - time.monotonic())
        )
        before = predict(url, body)
        os.replace(shutil.copy(f"{turn % 2}.model", "next"), "houses.model")
        while predict(url, body) == before and wrk.poll() is None:
            time.sleep(0.05)
        assert wrk.poll() is None, f"replacement {turn} did not happen under the load"
        memory.append(resident_megabytes(pid))
    return finish(wrk), memory


def measure(mlshop: Path, seconds: int, soak_seconds: int) -> None:
    body = prepare(mlshop)
    print(
        "| Server | Requests a second | p50, ms | p99, ms | Lost |\n|---|--:|--:|--:|--:|"
    )
    uvicorn = f"-m uvicorn peer:app --workers {CORES} --no-access-log"
    with serving([sys.executable, *uvicorn.split()], body) as (url, _):
        expected, peer = predict(url, body), finish(load(url, seconds))
    show(f"scikit-learn, FastAPI, {CORES} processes", peer)
    call = [str(mlshop), "serve", "houses.model", "--refresh", "0.2"]
    with serving(call, body) as (url, pid):
        assert abs(predict(url, body) - expected) < 1e-6, "the forests differ"
        own = finish(load(url, seconds))
        show("mlshop", own)
        soaked, memory = soak(url, pid, body, soak_seconds)
    show(f"mlshop, {REPLACEMENTS} replacements in {soak_seconds} s", soaked)
    print(f"\n{own['per second'] / peer['per second']:.0f} times the requests a second")
    print(f"Resident MB, at first and after each replacement: {memory}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mlshop", type=Path)
    parser.add_argument("--seconds", type=int, default=10)
    parser.add_argument("--soak", type=int, default=60)
    options = parser.parse_args()
    mlshop = options.mlshop.resolve()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        measure(mlshop, options.seconds, options.soak)


if __name__ == "__main__":
    main()
