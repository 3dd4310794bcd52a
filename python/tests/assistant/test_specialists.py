"""A user's own specialists."""

import asyncio
import re
from pathlib import Path

import pytest

from mlshop.assistant import Assistant, AssistantError, Finding, Settings, Specialist

PAGE = Path(__file__).parents[3] / "docs" / "assistant.md"
SHOUTS = [
    f"Shout the {it} rule out loud."
    for it in ["pay", "leave", "dress", "fire", "door", "desk"]
]


def ask(root, home, question, specialists, edges=()):
    async def run():
        async with Assistant(
            Settings(root=root, home=home), specialists, edges
        ) as assistant:
            return await assistant.ask(question)

    return asyncio.run(run())


async def nothing(_):
    return Finding()


def test_needs_and_edges_set_the_order_and_a_failure_is_contained(root, home):
    seen = {}

    def noting(name, **declared):
        async def run(task):
            seen[name] = set(task.given)
            if name == "broken":
                raise KeyError("oops")
            return Finding(
                task.given["passages"].text.upper() if name == "shout" else ""
            )

        return Specialist(name, name, run, **declared)

    specialists = [
        noting("shout", needs=["passages", "a", "b"], examples=SHOUTS),
        noting("broken", gives=["a"]),
        noting("late", gives=["b"]),
        noting("unasked"),
    ]
    edges = [("broken", "late"), ("unasked", "late")]
    answer = ask(root, home, "Shout the refund rule out loud.", specialists, edges)
    assert "WITHIN 45 DAYS" in answer.answer
    assert "The broken specialist failed (KeyError: 'oops')." in answer.notes
    first = {"documents", "passages", "broken", "a"}
    assert seen == {"broken": set(), "late": first, "shout": first | {"late", "b"}}


@pytest.mark.parametrize(
    ("specialist", "edges", "words"),
    [
        (Specialist("tables", "", nothing), [], "is taken"),
        (Specialist("../up", "", nothing), [], "not a single word"),
        (Specialist("mine", "", nothing, needs=["gold"]), [], "nobody gives"),
        (Specialist("mine", "", nothing), [("mine", "yours")], "names no specialist"),
        (
            Specialist("mine", "", nothing, needs=["figures"]),
            [("mine", "tables")],
            "each other",
        ),
    ],
)
def test_a_graph_that_cannot_run_is_refused(root, home, specialist, edges, words):
    with pytest.raises(AssistantError, match=words):
        ask(root, home, "Hello!", [specialist], edges)


def test_the_manuals_example_runs(root, home, monkeypatch, capsys):
    (example,) = re.findall(r"```python\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)
    monkeypatch.chdir(root.parent)
    example = example.replace("Settings(", f"Settings(home=Path({str(home)!r}), ")
    exec(example, {})  # noqa: S102
    assert re.search(r"^Look at .*handbook\.pdf", capsys.readouterr().out, re.MULTILINE)
