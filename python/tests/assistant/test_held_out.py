"""Routing and retrieval on model-labelled questions that were not used in building them."""

import asyncio
import os
from pathlib import Path

import pytest

from mlshop.assistant import Assistant, Settings
from mlshop.assistant._classifier import shipped


def labelled(name):
    lines = (Path(__file__).parent / "questions" / name).read_text("utf-8").splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("#")]
    return {question: set(labels.split(",")) for labels, question in rows}


def answers(questions, settings):
    async def run():
        async with Assistant(settings) as assistant:
            return {it: await assistant.ask(it) for it in questions}

    return asyncio.run(run())


def share(what, outcomes):
    print(f"\n{what}: {sum(outcomes)} of {len(outcomes)}")
    return sum(outcomes) / len(outcomes)


@pytest.mark.parametrize("name", ["routes-held-out.tsv", "pages-held-out.tsv"])
def test_the_router_was_not_trained_on_them(name):
    specialists = set.union(*labelled("routes-held-out.tsv").values())
    assert not labelled(name).keys() & {q for it in specialists for q in shipped(it)}


def test_routing(root, home, wikidata, search):
    expected = labelled("routes-held-out.tsv")
    services = {"search": search.url, "wikidata": wikidata.url + wikidata.path}
    found = answers(expected, Settings(root=root, home=home, online=True, **services))
    outcomes = [set(found[it].route) == route for it, route in expected.items()]
    assert share("Exactly the right specialists", outcomes) >= 0.9


def test_retrieval(root, home):
    """From question to answer, so a wrong route is a miss too. Tune with MLSHOP_TUNE=1."""
    name = "pages-development.tsv" if os.getenv("MLSHOP_TUNE") else "pages-held-out.tsv"
    expected = labelled(name)
    found = answers(expected, Settings(root=root, home=home))
    outcomes = [
        any(f"From {page}:\n" in found[it].answer for page in pages)
        for it, pages in expected.items()
    ]
    assert share(f"The right page in {name}", outcomes) >= 0.85
