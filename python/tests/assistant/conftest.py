"""A small shop's folder, and the commands run on it. Only the tests' own servers are ever named."""

import io
import json
import os
import shutil
import socket
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from fpdf import FPDF
from services import PATIENCE, Chat, Search, Wikidata

from mlshop.assistant._cli import main

HANDBOOK = [
    "Welcome to the shop. Our office is in Leeds, and opens at nine.",
    "Refunds. A customer may return a router within 45 days, and gets a full refund.",
    "Holidays. Staff get 27 days of paid holiday a year.",
]


def write_pdf(path, pages):
    """A page of `None` has a drawing and no text, as a scan has."""
    pdf = FPDF()
    pdf.set_font("helvetica")
    for text in pages:
        pdf.add_page()
        if text:
            pdf.multi_cell(0, text=text)
        else:
            pdf.rect(10, 10, 50, 50, style="F")
    pdf.output(path)


@pytest.fixture(scope="session", autouse=True)
def no_endpoint_of_the_user():
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(("OPENAI_", "LANGSMITH_", "LANGCHAIN_", "PG")):
                patch.delenv(name)
        patch.setenv("NO_PROXY", "127.0.0.1")
        yield


@pytest.fixture(scope="session")
def first_home(tmp_path_factory, no_endpoint_of_the_user):
    """With the manual indexed and the first router trained, which takes some seconds."""
    home, root = tmp_path_factory.mktemp("home"), tmp_path_factory.mktemp("empty")
    assert (
        main("ask", ["How do I install mlshop?", f"--home={home}", f"--root={root}"])
        == 0
    )
    shutil.rmtree(home / "logs")
    return home


@pytest.fixture
def home(first_home, tmp_path):
    return shutil.copytree(first_home, tmp_path / "home")


@pytest.fixture
def root(tmp_path):
    """Of 100 monthly contracts 60 churn, and of 100 yearly ones 10."""
    root = tmp_path / "shop"
    root.mkdir()
    rows = [f"monthly,{20 + n % 7},{int(n < 60)}" for n in range(100)]
    rows += [f"yearly,{20 + n % 7},{int(n < 10)}" for n in range(100)]
    (root / "customers.csv").write_text("\n".join(["contract,fee,churn", *rows]))
    write_pdf(root / "handbook.pdf", HANDBOOK)
    return root


@pytest.fixture
def chat(monkeypatch):
    with Chat() as server:
        monkeypatch.setenv("OPENAI_BASE_URL", f"{server.url}/v1")
        yield server


@pytest.fixture
def wikidata():
    with Wikidata() as server:
        yield server


@pytest.fixture
def search():
    with Search() as server:
        yield server


@pytest.fixture
def dead_port():
    """Held by the test, and not listening."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@dataclass
class Run:
    status: int
    out: str
    err: str

    def __getitem__(self, key):
        return json.loads(self.out)[key]


@dataclass
class Commands:
    flags: list[str]
    home: Path
    capture: pytest.CaptureFixture
    patch: pytest.MonkeyPatch

    def run(self, command, *arguments, stdin=""):
        """In this process, which spares each test the imports."""
        self.patch.setattr(sys, "stdin", io.StringIO(stdin))
        self.capture.readouterr()
        status = main(command, [*self.flags, *map(str, arguments)])
        return Run(status, *self.capture.readouterr())

    def ask(self, *arguments, **options):
        return self.run("ask", "--json", *arguments, **options)

    def start(self, *arguments, stdin=subprocess.DEVNULL):
        command = [sys.executable, "-m", "mlshop", "ask", *self.flags, *arguments]
        pipe = subprocess.PIPE
        return subprocess.Popen(
            command, stdin=stdin, stdout=pipe, stderr=pipe, text=True
        )

    def finish(self, process):
        out, err = process.communicate(timeout=PATIENCE)
        return Run(process.returncode, out, err)

    def log(self, node):
        path = self.home / "logs" / f"{node}.jsonl"
        lines = path.read_text().splitlines() if path.exists() else []
        return [json.loads(line) for line in lines]


@pytest.fixture
def mlshop(root, home, wikidata, capsys, monkeypatch):
    flags = [
        f"--root={root}",
        f"--home={home}",
        f"--wikidata={wikidata.url}{wikidata.path}",
    ]
    return Commands(flags, home, capsys, monkeypatch)
