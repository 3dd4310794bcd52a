"""Corrections, and `--learn`."""

import itertools

from mlshop.assistant._classifier import is_held_out, shipped
from mlshop.assistant._logs import CORRECTIONS, Logs

# A firm's jargon for looking at its tables.
JARGON = [
    f"{opening} the story on {topic}."
    for opening, topic in itertools.product(
        ["Tell me", "Write me", "Explain"],
        ["otters", "falcons", "badgers", "herons", "lynxes", "voles", "newts", "moths"],
    )
]


def routers(home):
    return [path.read_bytes() for path in home.glob("router-*")]


def test_a_better_router_is_put_in_place(mlshop, home):
    unseen = "Tell me the story on beavers."
    assert mlshop.ask(unseen)["route"] == ["general"]
    mlshop.run("chat", stdin="".join(f"{it}\n/correct tables\n" for it in JARGON))
    run = mlshop.ask("--learn")
    assert run["logged"] == len(JARGON)
    assert run["replaced"] and run["candidate"] > run["current"]
    assert mlshop.ask(unseen)["route"] == ["tables"]
    assert "The current one stays." in mlshop.run("ask", "--learn").out


def test_a_worse_router_is_refused(mlshop, home):
    before = routers(home)
    for question in itertools.filterfalse(is_held_out, shipped("models")):
        Logs(home / "logs").append(CORRECTIONS, input=question, route=["general"])
    run = mlshop.ask("--learn")
    assert not run["replaced"] and run["candidate"] < run["current"]
    assert routers(home) == before


def test_a_correction_overrules_the_language_model(mlshop, chat, home):
    chat.script = {"router": '{"general": "Ruritania"}'}
    mlshop.ask("Ruritania", "--thread=t")
    logs = Logs(home / "logs")
    assert logs.routes() == {"Ruritania": ["general"]}
    mlshop.ask("--thread=t", "--correct=facts")
    # A byte that is not UTF-8 must not spoil the log.
    mlshop.ask("Zenda\udcff", "--correct=tables,documents")
    assert logs.routes() == {"Ruritania": ["facts"], "Zenda?": ["tables", "documents"]}


def test_a_damaged_router_is_trained_anew(mlshop, home):
    before = routers(home)
    next(home.glob("router-*")).write_bytes(before[0][:100])
    assert mlshop.ask("Describe the data.")["route"] == ["tables"]
    assert routers(home) == before
