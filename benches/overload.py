"""Checks that `mlshop serve` keeps answering under the largest legal requests. It needs Linux.

    python benches/overload.py target/release/mlshop [--seconds 40]

The server has 2 GB of address space. For that time, on loopback, six clients send the largest
requests, eight leave during `explain`, and 600 connections stay idle. Meanwhile one client asks
for single predictions and another for the health.
"""

import argparse
import json
import re
import resource
import socket
import subprocess
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from pathlib import Path

import numpy as np
import pandas as pd
from common import setting

CAP = 2 * 10**9


def repeat(
    port: int, end: float, route: str, body: str | None, wait: float
) -> list[tuple[str, float]]:
    """The outcome and the seconds of each request."""
    outcomes = []
    while (start := time.monotonic()) < end:
        with closing(HTTPConnection("127.0.0.1", port, timeout=wait)) as client:
            try:
                client.request("POST" if body else "GET", route, body)
                response = client.getresponse()
                response.read()
                outcome = str(response.status)
            except OSError as error:
                outcome = type(error).__name__
        outcomes.append((outcome, time.monotonic() - start))
        time.sleep(0.02)
    return outcomes


def stay_idle(port: int, end: float) -> None:
    while time.monotonic() < end:
        with ExitStack() as stack:
            for _ in range(600):
                stack.enter_context(socket.create_connection(("127.0.0.1", port)))
            time.sleep(5)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=40)
    with setting(parser) as (mlshop, options):
        table = pd.DataFrame(
            np.random.RandomState(0).rand(9000, 10).round(2)
        ).add_prefix("x")
        table.assign(y=[f"c{row % 300}" for row in table.index]).to_csv(
            "t.csv", index=False
        )
        mlshop("train t.csv --target y --set max_depth=6 --save wide.model")
        mlshop("train t.csv --target y --model knn --save slow.model")

        def rows(count: int) -> str:
            return str(table.sample(count, replace=True).to_csv(index=False))

        wide = "/models/wide/predict"
        clients = {
            "health": ("/v2/health/live", None, 60, 1),
            "one row": (f"{wide}?proba=true", rows(1), 60, 1),
            "100,000 rows with proba": (f"{wide}?proba=true", rows(100_000), 60, 1),
            "20,000 rows with proba": (f"{wide}?proba=true", rows(20_000), 60, 3),
            "100,000 rows": (wide, rows(100_000), 60, 1),
            "8 MB of records": (wide, json.dumps(table.to_dict("records") * 7), 60, 1),
            "abandoned explain": ("/models/slow/explain", rows(100), 0.3, 8),
        }
        server = subprocess.Popen(
            [mlshop.binary, "serve", ".", "--port", "0"],
            stderr=subprocess.PIPE,
            text=True,
        )
        try:
            resource.prlimit(server.pid, resource.RLIMIT_AS, (CAP, CAP))
            port = int(
                next(it for it in server.stderr or [] if "listening" in it).split(":")[
                    -1
                ]
            )
            end = time.monotonic() + options.seconds
            with ThreadPoolExecutor(32) as pool:
                idle = pool.submit(stay_idle, port, end)
                started = {
                    name: [
                        pool.submit(repeat, port, end, route, body, wait)
                        for _ in range(count)
                    ]
                    for name, (route, body, wait, count) in clients.items()
                }
            for name, futures in started.items():
                outcomes, seconds = zip(
                    *(it for future in futures for it in future.result())
                )
                print(
                    f"{name}: {dict(Counter(outcomes))}, slowest {max(seconds):.2f} s"
                )
            assert server.poll() is None, "the server has died"
            idle.result()
            print(
                *re.findall(
                    "Vm(?:Peak|HWM).*", Path(f"/proc/{server.pid}/status").read_text()
                )
            )
        finally:
            server.terminate()
