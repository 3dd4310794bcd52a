"""Wikidata and the search service."""

import pytest
from services import Raw

CAPITAL = "What is the capital of Ruritania?"
NEWS = "What is the latest news about tin?"


@pytest.fixture
def online(search):
    return ["--online", f"--search={search.url}"]


def test_nothing_is_sent_without_online(mlshop, wikidata, search):
    for question in [CAPITAL, NEWS]:
        run = mlshop.ask(question, f"--search={search.url}")
        assert run["route"] == ["general"] and "With --online" in run.err
    assert wikidata.requests == search.requests == []


@pytest.mark.parametrize(
    ("question", "fact"),
    [
        (CAPITAL, "capital: Strelsau"),
        ("What is the population of Ruritania?", "population: 52000"),
        ("what is the area of ruritania", "area: 310 square kilometre"),
        ("When was Ruritania founded?", "inception: 1894"),
        (
            "Who is the head of state of Ruritania?",
            "head of state: Flavia (from 1894), Rudolf (until 1894)",
        ),
    ],
)
def test_a_fact_is_looked_up(mlshop, online, question, fact):
    run = mlshop.ask(question, *online)
    assert f"> {fact}" in run["answer"].splitlines()
    assert run["sources"] == [
        {"file": "https://www.wikidata.org/wiki/Q1", "page": None}
    ]


def test_wikidata_is_asked_little_and_waited_for(mlshop, online, wikidata, monkeypatch):
    monkeypatch.setenv("MLSHOP_CONTACT", "shop@example.org")
    wikidata.refuses_request = 2
    assert "capital: Strelsau" in mlshop.ask(CAPITAL, *online)["answer"]
    assert len(wikidata.requests) == 6 + 1
    assert wikidata.headers[0]["User-Agent"].endswith(" (shop@example.org)")


def test_only_the_sub_question_is_sent(mlshop, online, search):
    run = mlshop.ask(f"What does the handbook say about refunds? {NEWS}", *online)
    assert "45 days" in run["answer"] and "Up by 4%." in run["answer"]
    assert {"file": "https://news.example/tin", "page": None} in run["sources"]
    assert search.requests == [{"q": NEWS, "format": "json"}]


def test_the_router_cannot_pass_on_a_documents_text(mlshop, chat, online):
    chat.script = {"synthesis": "Within 45 days.", "router": '{"web": "tin"}'}
    mlshop.ask("What does the handbook say about refunds?", "--thread=t", *online)
    mlshop.ask("Ruritania", "--thread=t", *online)
    (request,) = chat.sent_by("router")
    assert "refunds" in str(request) and "45" not in str(request)


@pytest.mark.parametrize(
    ("question", "failure", "words"),
    [
        (CAPITAL, Raw({"search": [], "success": 1}), "has nothing named Ruritania"),
        (
            CAPITAL,
            Raw({"error": {"code": "maxlag", "info": "Lagged."}}),
            "answered: Lagged.",
        ),
        (CAPITAL, Raw(b"", 429), "answered 429 Too Many Requests"),
        (CAPITAL, Raw({"success": 1}), "The facts specialist failed"),
        (NEWS, Raw({"results": []}), "found nothing"),
        (
            NEWS,
            Raw({"unresponsive_engines": [["bing", "CAPTCHA"]]}),
            "bing failed: CAPTCHA",
        ),
        (NEWS, Raw(b"", 403), "answered 403 Forbidden"),
        (NEWS, Raw(b"<html>"), "did not answer with a JSON object"),
    ],
)
def test_a_failing_service_loses_no_other_answer(
    mlshop, online, wikidata, search, question, failure, words
):
    wikidata.failure = search.failure = failure
    run = mlshop.ask(f"How many rows are in customers.csv? {question}", *online)
    assert words in run.err and "200 rows" in run["answer"]


def test_a_dead_service_is_named(mlshop, dead_port):
    run = mlshop.ask(NEWS, "--online", f"--search=http://127.0.0.1:{dead_port}")
    assert run.status == 1 and "127.0.0.1 cannot be reached" in run.err
