"""Large, slow and interrupted requests."""

import socket
import subprocess
from contextlib import ExitStack
from http.client import HTTPResponse
from pathlib import Path

import pytest
from support import Server, eventually, needs, serving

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
