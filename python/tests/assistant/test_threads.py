"""Threads, on SQLite and on a private PostgreSQL cluster."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import pytest
from services import PATIENCE, calls


@pytest.fixture(scope="module")
def postgres():
    initdb = shutil.which("initdb") or pytest.skip("it needs PostgreSQL's initdb")
    programs = Path(initdb).parent
    # PostgreSQL refuses to run as root.
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            command = [programs / program, "-D", "data", *arguments]
            subprocess.run(command, cwd=folder, user=user, timeout=PATIENCE, check=True)

        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        run("initdb", "--username=test", "--auth=trust", "--encoding=UTF8", "--no-sync")
        run(
            "pg_ctl",
            "start",
            "-l",
            "log",
            "-o",
            f"-h 127.0.0.1 -p {port} -k {folder} -F",
        )
        yield f"postgresql://test@127.0.0.1:{port}/postgres"
        run("pg_ctl", "stop", "-m", "immediate")


@pytest.mark.parametrize(
    ("store", "ending"),
    [
        ("sqlite", signal.SIGKILL),
        ("postgres", signal.SIGKILL),
        ("sqlite", signal.SIGINT),
    ],
)
def test_a_killed_thread_resumes_without_repeating_a_step(
    mlshop, chat, root, request, store, ending
):
    flags = ["--thread=killed", "--yes"]
    if store == "postgres":
        flags.append(f"--store={request.getfixturevalue('postgres')}")
    reached = threading.Event()

    def hang(_):
        reached.set()
        chat.closed.wait(PATIENCE)
        return ""

    # A second attempt at this call would fail, since the file would exist.
    copy = calls(("query", {"file": "customers.csv", "output": "copy.csv"}))
    chat.script = {"tables": (copy, hang), "synthesis": "45 days; 200."}
    question = (
        "What does the handbook say about refunds, and how many customers are there?"
    )
    # A shell's background job ignores Ctrl-C, and the child would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    process = mlshop.start(question, *flags)
    assert reached.wait(PATIENCE)
    for _ in range(PATIENCE * 10):
        if mlshop.log("documents"):
            break
        time.sleep(0.1)
    # A node's result is checkpointed just after it is logged.
    time.sleep(1)
    process.send_signal(ending)
    killed = mlshop.finish(process)
    assert killed.status in (-signal.SIGKILL, 130) and "Traceback" not in killed.err
    assert (root / "copy.csv").exists()

    chat.script["tables"] = (copy, "200.")
    run = mlshop.ask(*flags)
    assert run["answer"] == "45 days; 200."
    assert {"handbook.pdf", "customers.csv"} <= {it["file"] for it in run["sources"]}
    assert [it["status"] for it in run["tool_calls"]] == ["done"]
    assert len(mlshop.log("router")) == len(mlshop.log("documents")) == 1
    assert [len(it["messages"]) for it in chat.sent_by("tables")] == [2, 4, 4]
    assert ("no thread" in mlshop.ask("--thread=killed").err) == (store == "postgres")


def test_threads_are_apart_and_long_ones_are_trimmed(mlshop, chat):
    chat.script = {"general": "la " * 600}
    poems = [f"Write a poem about the number {n}." for n in range(8)]
    mlshop.run("chat", "--thread=long", stdin="\n".join(poems))
    sent = [
        it["content"] for it in chat.requests[-1]["messages"] if it["role"] == "user"
    ]
    assert 2 < len(sent) < len(poems) and sent == poems[-len(sent) :]
    mlshop.ask(poems[0], "--thread=other")
    assert len(chat.requests[-1]["messages"]) == 2


@pytest.mark.parametrize("rest", ["/db", "/db?nonsense"])
def test_a_bad_store_is_named_without_its_password(mlshop, dead_port, rest):
    run = mlshop.ask(
        "Hello!", f"--store=postgresql://me:hunter2@127.0.0.1:{dead_port}{rest}"
    )
    assert run.status == 1 and "PostgreSQL" in run.err and "hunter2" not in run.err
