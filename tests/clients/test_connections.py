"""Large, slow and interrupted requests."""

import socket
import subprocess
from contextlib import ExitStack
from http.client import HTTPResponse
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import requests
from support import Server, eventually, mlshop, needs, serving

ROUTE = "/models/price/predict"


def begin(server: Server, length: int) -> socket.socket:
    """A request for which the server now awaits the body."""
    client = socket.create_connection(server.address, timeout=60)
    head = f"POST {ROUTE} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length}\r\n"
    client.sendall(f"{head}Expect: 100-continue\r\n\r\n".encode())
    assert client.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
    return client


def status(client: socket.socket) -> int:
    with HTTPResponse(client) as response:
        response.begin()
        return response.status


def curl(server: Server, body: bytes, *flags: str) -> str:
    call = ["curl", "-s", "-w", " %{http_code}", "--data-binary", "@-", *flags]
    call += ["-H", "Expect: 100-continue", server.url + ROUTE]
    done = subprocess.run(call, input=body, capture_output=True, check=False)
    return done.stdout.decode()


@needs("curl")
@pytest.mark.parametrize("flags", [(), ("-H", "Transfer-Encoding: chunked")])
def test_a_large_body_is_refused(server: Server, flags: tuple[str, ...]) -> None:
    answer = curl(server, b" " * (8 * 2**20 + 1), *flags)
    assert "8,388,608 bytes" in answer and answer.endswith(" 413")


def test_a_large_head_is_refused(server: Server) -> None:
    assert server.get("/models", headers={"A": "a" * 60_000}).status_code == 200
    assert server.get("/models", headers={"A": "a" * 66_000}).status_code == 431


@needs("curl")
def test_slow_clients_are_dropped_and_hold_up_no_other(
    server: Server, folder: Path
) -> None:
    rows = (folder / "new.csv").read_bytes()
    many = rows + rows.partition(b"\n")[2] * 100
    with ExitStack() as stack:
        silent = stack.enter_context(socket.create_connection(server.address, 60))
        silent.sendall(b"GET /models HT")
        uploads = [stack.enter_context(begin(server, 2**20)) for _ in range(32)]
        assert curl(server, many).endswith(" 503")
        assert curl(server, rows).endswith(" 200")
        assert {status(client) for client in uploads} == {408}
        assert silent.recv(100) == b""
    assert curl(server, many).endswith(" 200")


def test_idle_connections_give_way(server: Server) -> None:
    with ExitStack() as stack:
        idle = [
            stack.enter_context(socket.create_connection(server.address, 60))
            for _ in range(600)
        ]
        assert server.get("/v2/health/live").status_code == 200
        # Had it waited for the idle ones to time out, the last that had a place would be closed too.
        assert idle[0].recv(1) == b""
        idle[511].sendall(b"GET /v2/ HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert status(idle[511]) == 200


def test_a_request_past_the_memory_budget_is_refused(tmp_path: Path) -> None:
    (tmp_path / "t.csv").write_text(
        "x,y\n" + "".join(f"{n},c{n % 300}\n" for n in range(1500))
    )
    flags = ["--target", "y", "--model", "tree", "--save", tmp_path / "m.model"]
    mlshop("train", tmp_path / "t.csv", *flags)
    rows = "x\n" + "1\n" * 100_000
    with serving(tmp_path) as server:
        refusal = server.post("/models/m/predict?proba=true", data=rows)
        assert refusal.status_code == 413 and "rows at a time" in refusal.text
        assert server.post("/models/m/predict", data=rows).json()["rows"] == 100_000
        nested = server.post("/models/m/predict", data="[" + "[[]]," * 1_500_000 + "1]")
        assert nested.status_code == 413 and "memory" in nested.text


def test_explaining_stops_when_its_client_leaves(tmp_path: Path) -> None:
    table = pd.DataFrame(np.random.RandomState(0).rand(20_000, 61)).add_prefix("x")
    table.to_csv(tmp_path / "t.csv", index=False)
    flags = ["--model", "knn", "--test-size", 0, "--save", tmp_path / "m.model"]
    mlshop("train", tmp_path / "t.csv", "--target", "x60", *flags)
    rows = table.iloc[:, :60].round(2)
    with serving(tmp_path) as server:
        for _ in range(8):
            with pytest.raises(requests.Timeout):
                many = rows.head(100).to_csv(index=False)
                requests.post(f"{server.url}/models/m/explain", many, timeout=0.2)
        # Work that went on would hold every turn for minutes, and this would get 503.
        for route in ["predict", "explain"]:
            assert server.post(
                f"/models/m/{route}", data=rows.head(1).to_csv(index=False)
            ).ok


def test_sigterm_lets_a_request_finish(folder: Path) -> None:
    def is_closed() -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(server.address) != 0

    rows = (folder / "new.csv").read_bytes()
    with serving(folder) as server, begin(server, len(rows)) as client:
        server.process.terminate()
        eventually(is_closed)
        client.sendall(rows)
        assert status(client) == 200
        assert server.process.wait(60) == 0
