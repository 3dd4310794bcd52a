"""With no language model: quoting documents, describing tables, and bad input."""

import json
import shutil
import sys

import pytest
from conftest import write_pdf
from huggingface_hub import hf_hub_download

from mlshop.assistant._embedding import REPOSITORY, REVISION

REFUND = "What does the handbook say about refunds?"


def test_the_manual_is_quoted_and_cited(mlshop):
    run = mlshop.finish(mlshop.start("How do I read a file with decimal commas?"))
    assert run.status == 0
    assert "From input-files.md:\n> " in run.out and "`--decimal ,`" in run.out
    assert "input-files.md" in run.out.splitlines()[-1]
    assert "route: documents\n" in run.err and "A language model would" in run.err


@pytest.mark.parametrize(
    ("question", "page", "words"),
    [
        (REFUND, 2, "within 45 days"),
        ("How many days of holiday do staff get?", 3, "27 days"),
        ("Which city is the shop's office in?", 1, "Leeds"),
    ],
)
def test_a_pdf_is_cited_by_page(mlshop, question, page, words):
    run = mlshop.ask(question)
    assert run["sources"][0] == {"file": "handbook.pdf", "page": page}
    assert words in run["answer"]


def test_tables_are_described_and_nothing_is_written(mlshop, root):
    run = mlshop.ask("Which contracts churn most, and how well can churn be predicted?")
    assert run["route"] == ["tables", "models"]
    assert "customers.csv has 200 rows" in run["answer"]
    assert "churn: number, 2 distinct, from 0 to 1, mean 0.35" in run["answer"]
    assert "mlshop compare customers.csv --target churn" in run["answer"]
    assert run["sources"] == [{"file": "customers.csv", "page": None}]
    assert {it.name for it in root.iterdir()} == {"customers.csv", "handbook.pdf"}


def test_only_a_changed_file_is_indexed_again(mlshop, root):
    notes = root / "notes.md"
    notes.write_text("The warranty on modems lasts 3 years.")
    question = "How long does the warranty on modems last?"
    assert "3 years" in mlshop.ask(question)["answer"]
    assert "indexing" not in mlshop.ask(question).err
    notes.write_text("The warranty on modems lasts 5 years.")
    run = mlshop.ask(question)
    assert "5 years" in run["answer"] and "3 years" not in run["answer"]
    assert run.err.count("indexing") == 1
    notes.unlink()
    assert "modems" not in mlshop.ask(question)["answer"]


def test_unreadable_documents_are_named_and_the_rest_are_used(mlshop, root):
    write_pdf(root / "scan.pdf", [None])
    (root / "cut.pdf").write_bytes((root / "handbook.pdf").read_bytes()[:200])
    (root / "blob.txt").write_bytes(bytes(range(256)))
    (root / "blank.md").touch()
    run = mlshop.ask(REFUND)
    assert run.status == 0 and "45 days" in run["answer"]
    for words in [
        "scan.pdf was left out: it has no text; if it is a scan",
        "cut.pdf was left out: it is no readable PDF",
        "blob.txt was left out: it is not text",
        "blank.md was left out: it has no text",
    ]:
        assert words in run.err


@pytest.mark.parametrize("encoding", ["utf-16", "windows-1252", "utf-8-sig"])
def test_text_is_decoded_and_cannot_steer_the_terminal(mlshop, root, encoding):
    (root / "menu.txt").write_text("The café serves lunch at noon.\x1b[2J", encoding)
    run = mlshop.run("ask", "When does the café serve lunch?")
    assert "> The café serves lunch at noon.\\u{1b}[2J" in run.out


def test_links_out_of_the_folder_are_not_followed(mlshop, root, tmp_path):
    (tmp_path / "secret.txt").write_text("The warranty on modems lasts 3 years.")
    (root / "link.txt").symlink_to(tmp_path / "secret.txt")
    (root / "up").symlink_to(tmp_path)
    assert "modems" not in mlshop.ask("What does the warranty on modems say?")["answer"]


def test_an_empty_folder_is_said_to_be_so(mlshop, root):
    for path in root.iterdir():
        path.unlink()
    run = mlshop.ask("What is the average fee per contract?")
    assert run.status == 1 and "The folder has no tables" in run.err
    assert "The folder has no readable documents" in mlshop.ask(REFUND).err


def test_a_bad_table_gets_the_commands_error(mlshop, root):
    (root / "customers.csv").write_text("a,b\n1,2\n1,2\n1,2,3,4\n")
    run = mlshop.ask("How many rows are in customers.csv?")
    assert run.status == 1 and "line 4" in run.err
    assert run["tool_calls"][0]["status"] == "failed"


def test_a_damaged_index_is_named_and_stops_nothing_else(mlshop, home):
    (home / "index.sqlite").write_text(
        "Not a database, but long enough to be read as one."
    )
    assert "index.sqlite cannot be renewed" in mlshop.ask(REFUND).err
    assert "200 rows" in mlshop.ask("Describe the data.")["answer"]


def test_a_server_that_does_not_start_is_named(mlshop, monkeypatch, tmp_path):
    (broken := tmp_path / "python").write_text("#!/bin/sh\nread request\n")
    broken.chmod(0o700)
    monkeypatch.setattr(sys, "executable", str(broken))
    assert "error: `mlshop mcp` did not start" in mlshop.ask(REFUND).err


def test_small_talk_says_what_it_needs(mlshop):
    run = mlshop.ask("Tell me a joke.")
    assert (run.status, run["route"]) == (1, ["general"])
    assert "needs a language model; set OPENAI_BASE_URL" in run.err


def test_chat_goes_on_after_a_mistake(mlshop):
    lines = [
        REFUND,
        "",
        "/what",
        "/correct nobody",
        "x" * 5000,
        "Describe the data.",
        "/quit",
        REFUND,
    ]
    run = mlshop.run("chat", "--json", stdin="\n".join(lines))
    first, second = map(json.loads, run.out.splitlines())
    assert (first["route"], second["route"]) == (["documents"], ["tables"])
    assert first["thread"] == second["thread"]
    assert run.status == 0 and run.err.count("error: ") == 2


def test_the_embedding_model_may_come_from_a_folder(mlshop, tmp_path):
    run = mlshop.ask(REFUND, "--embedding", tmp_path)
    assert run.status == 1 and "cannot load model.onnx and tokenizer.json" in run.err
    for name in ["onnx/model.onnx", "tokenizer.json"]:
        file = hf_hub_download(
            REPOSITORY, name, revision=REVISION, local_files_only=True
        )
        shutil.copy(file, tmp_path)
    assert "45 days" in mlshop.ask(REFUND, "--embedding", tmp_path)["answer"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([REFUND, "--root=nowhere"], "nowhere is not a folder"),
        ([REFUND, "--llm=big"], "--llm big needs OPENAI_API_KEY"),
        ([REFUND, "--llm=ruoter=big"], "the nodes are router, documents"),
        ([REFUND, "--store=mysql://x"], "--store takes a postgresql:// URL"),
        ([REFUND, "--store=no/such/folder.db"], "cannot keep threads in no/such"),
        (["--thread=unknown"], "there is no thread unknown"),
        (["  "], "a question needs 1 to 4000 characters"),
        (["--export=tables"], "tables has no log"),
    ],
)
def test_a_bad_call_gets_one_plain_line(mlshop, arguments, words):
    run = mlshop.ask(*arguments)
    assert (run.status, run.out) == (1, "")
    assert words in run.err.splitlines()[-1]
