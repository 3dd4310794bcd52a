"""With a language model, good or bad."""

import json
import threading

import pytest
from services import PATIENCE, Chat, Gemini, Raw, Responses, calls, completion, stream

from mlshop.assistant import Settings
from mlshop.assistant._llm import RETRIES, endpoints, without_reasoning

BOTH = (
    "What does the handbook say about refunds, and what is the churn rate per contract?"
)
TABLE = "What is the average churn per contract?"
JOKE = "Tell me a joke."
UNCLEAR = "Ruritania"
QUERY = {
    "file": "customers.csv",
    "group_by": ["contract"],
    "aggregate": [{"function": "mean", "column": "churn"}],
}


def last_message(request):
    content = request["messages"][-1]["content"]
    return content if isinstance(content, str) else content[0]["text"]


def test_a_document_and_a_table_give_one_answer_with_both_sources(mlshop, chat):
    chat.script = {
        "tables": (calls(("query", QUERY)), last_message),
        "synthesis": "<think>Hm.</think>45 days; monthly ones.",
    }
    run = mlshop.ask(BOTH)
    assert (run["route"], run["answer"]) == (
        ["documents", "tables"],
        "45 days; monthly ones.",
    )
    assert {"file": "handbook.pdf", "page": 2} in run["sources"]
    assert {"file": "customers.csv", "page": None} in run["sources"]
    assert run["tool_calls"] == [
        {"name": "query", "arguments": QUERY, "status": "done"}
    ]
    (request,) = chat.sent_by("synthesis")
    assert all(it in last_message(request) for it in ["45 days", "0.6", "0.1"])
    assert not chat.sent_by("router")


def test_gemini_gets_its_signature_back(mlshop):
    with Gemini() as gemini:
        gemini.script = {"tables": (calls(("query", QUERY)), "Monthly.")}
        run = mlshop.ask(TABLE, f"--llm=tables=gemini@{gemini.url}/v1")
    assert run["answer"] == "Monthly."


def test_openai_gets_its_tools_through_responses(mlshop, monkeypatch):
    with Responses(*calls(("query", QUERY))) as openai:
        monkeypatch.setattr("mlshop.assistant._llm.OPENAI", f"{openai.url}/v1")
        run = mlshop.ask(TABLE, f"--llm=tables=m@{openai.url}/v1")
    assert "0.6" in run["answer"] and run["tool_calls"][0]["status"] == "done"


def test_the_wait_for_a_streamed_piece_is_the_timeout():
    settings = Settings(llm=["m@http://127.0.0.1:1"], timeout=600)
    assert endpoints(settings, ["a"])["a"].client.stream_chunk_timeout == 600


def test_specialists_run_side_by_side(mlshop, chat):
    meeting = threading.Barrier(2, timeout=PATIENCE)

    def meet(reply):
        return lambda _: (meeting.wait(), reply)[1]

    train = {"file": "customers.csv", "target": "churn", "model": "tree"}
    chat.script = {
        "tables": (meet(calls(("query", QUERY))), "Monthly."),
        "models": (meet(calls(("train", train))), "Well."),
        "synthesis": "Both.",
    }
    run = mlshop.ask("Which contracts churn most, and how well can churn be predicted?")
    assert [it["status"] for it in run["tool_calls"]] == ["done", "done"]
    assert run["notes"] == [] and not meeting.broken


def test_the_answer_streams_without_its_reasoning(mlshop, chat):
    seen = threading.Event()

    def pieces():
        yield from ["<thi", "nk>Which?</th", "ink> Knock", " knock."]
        yield " Who?" if seen.wait(PATIENCE) else " Too late."

    chat.script = {"general": lambda _: pieces()}
    process = mlshop.start(JOKE)
    assert process.stdout.read(12) == "Knock knock."
    seen.set()
    assert (
        process.stdout.read()
        == " Who?\n\nFrom the language model alone, with no source.\n"
    )
    assert mlshop.finish(process).status == 0


@pytest.mark.parametrize(
    ("reply", "kept"),
    [
        ("<think>a\nb</think>\nc", "c"),
        ("a</think>c", "c"),
        ("c <reasoning>a", "c"),
        ("1 < 2 <b>", "1 < 2 <b>"),
    ],
)
def test_reasoning_is_stripped(reply, kept):
    assert without_reasoning(reply) == kept


def test_the_agent_mends_a_call_that_failed(mlshop, chat):
    wrong = [
        ("query", QUERY | {"group_by": ["plan"]}),
        ("describe", {"file": "../x.csv"}),
        ("rm", {}),
    ]
    chat.script = {
        "tables": (calls(*wrong), calls(("query", QUERY)), "Done."),
        "synthesis": "Done.",
    }
    run = mlshop.ask(TABLE)
    assert [it["status"] for it in run["tool_calls"]] == ["failed"] * 3 + ["done"]
    assert run["sources"] == [{"file": "customers.csv", "page": None}]


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        ("It is 7.", "did not look at any table"),
        ([{"name": "query", "arguments": "{oops"}], "malformed tool call"),
        (calls(("query", QUERY)), "no answer after 10 turns"),
    ],
)
def test_a_useless_agent_gives_way_to_a_description(mlshop, chat, reply, words):
    chat.script = {"tables": reply}
    run = mlshop.ask(TABLE)
    assert words in run.err and "customers.csv has 200 rows" in run["answer"]


def error(status, message):
    return Raw({"error": {"message": message, "type": "error", "code": None}}, status)


@pytest.mark.parametrize(
    ("failure", "words", "attempts"),
    [
        (error(401, "No key."), "wants a key; set OPENAI_API_KEY", 1),
        (error(404, "No model."), "has no model 'default'", 1),
        (error(400, "Too long."), "answered 400: Too long.", 1),
        (Raw([error(400, "In a list.").body], 400), "answered 400: In a list.", 1),
        (error(429, "Slow down."), "answered 429: Slow down.", 1 + RETRIES),
        (Raw(b"Bad gateway", 502, "text/plain"), "answered 502.", 1 + RETRIES),
        (Raw(b"<html>", 200, "text/html"), "other than a whole chat completion", 1),
        (Raw({"choices": []}), "other than a whole chat completion", 1),
    ],
)
def test_a_failing_endpoint_loses_no_finding(mlshop, chat, failure, words, attempts):
    chat.failure = failure
    run = mlshop.ask(BOTH)
    assert run.status == 0 and words in run.err
    assert "45 days" in run["answer"] and "200 rows" in run["answer"]
    assert len(chat.sent_by("tables")) == attempts


def test_a_dead_endpoint_loses_no_thread(mlshop, chat, dead_port):
    chat.script = {"general": "Knock knock."}
    mlshop.ask(JOKE, "--thread=t")
    run = mlshop.ask(
        "Write a haiku.", "--thread=t", f"--llm=m@http://127.0.0.1:{dead_port}"
    )
    assert run.status == 1 and f":{dead_port} cannot be reached" in run.err
    mlshop.ask("Write a poem.", "--thread=t")
    sent = [
        it["content"] for it in chat.requests[-1]["messages"] if it["role"] == "user"
    ]
    assert sent == [JOKE, "Write a haiku.", "Write a poem."]


def test_a_reply_that_never_ends_is_cut_off(mlshop, chat):
    def trickle():
        for _ in range(PATIENCE * 20):
            if not chat.closed.wait(0.05):
                yield "la"

    chat.script = {"general": Raw(stream(trickle()), media_type="text/event-stream")}
    assert "did not answer in time" in mlshop.ask(JOKE, "--timeout=0.5").err


def test_a_reply_that_was_cut_off_says_so(mlshop, chat):
    choice = {"index": 0, "delta": {"content": "Knock"}, "finish_reason": "length"}
    event = f"data: {json.dumps(completion('chat.completion.chunk', [choice]))}\n\n"
    chat.script = {"general": Raw(event.encode(), media_type="text/event-stream")}
    assert mlshop.ask(JOKE)["answer"].startswith("Knock [The server cut the reply off")


def test_broken_unicode_is_survived(mlshop, chat):
    odd = QUERY | {"group_by": ["\ud800"]}
    chat.script = {
        "tables": (calls(("query", odd)), "a\ud800"),
        "synthesis": "b\ud800\0",
    }
    run = mlshop.ask(f"{TABLE}\udcff")
    assert (run.status, run["answer"]) == (0, "b?")
    assert "malformed tool call" in run.err


def test_an_unsure_router_asks_the_model(mlshop, chat):
    chat.script = {"router": '```json\n{"documents": "When is a refund given?"}\n```'}
    run = mlshop.ask(UNCLEAR)
    assert run["route"] == ["documents"] and "45 days" in run["answer"]
    assert mlshop.log("router")[0]["output"]["taught"] == ["documents"]


@pytest.mark.parametrize(
    "reply", ["Certainly!", '{"oracle": "?"}', '{"tables": 1}', ""]
)
def test_a_nonsense_route_gives_way_to_the_classifier(mlshop, chat, reply):
    chat.script = {"router": reply}
    run = mlshop.ask(UNCLEAR)
    assert run["route"] and "The router used its own guess." in run.err
    assert mlshop.log("router")[0]["output"]["taught"] is None


def test_a_node_has_its_own_model_and_the_key_stays_home(mlshop, chat, monkeypatch):
    monkeypatch.setenv("OPENAI_API_KEY", "made-up")
    chat.script = {"tables": (calls(("query", QUERY)), "Monthly.")}
    with Chat() as other:
        other.script = {"synthesis": "Monthly ones."}
        run = mlshop.ask(TABLE, f"--llm=synthesis=small@{other.url}/v1", "--llm=big")
    assert run["answer"] == "Monthly ones."
    assert [it["model"] for it in chat.requests + other.requests] == [
        "big",
        "big",
        "small",
    ]
    assert chat.headers[0]["Authorization"] == "Bearer made-up"
    assert "made-up" not in other.headers[0]["Authorization"]


def test_a_key_alone_chooses_no_endpoint(monkeypatch):
    monkeypatch.setenv("OPENAI_API_KEY", "made-up")
    assert endpoints(Settings(), ["router"]) == {}


def test_each_node_logs_apart_and_exports_its_chats(mlshop, chat):
    chat.script = {
        "tables": (calls(("query", QUERY)), "Monthly."),
        "synthesis": "Both.",
    }
    mlshop.ask(BOTH)
    nodes = ["router", "documents", "tables", "synthesis"]
    assert [it["tokens"] for node in nodes for it in mlshop.log(node)] == [0, 0, 30, 15]
    (record,) = mlshop.log("tables")
    assert record["input"] == "what is the churn rate per contract?"
    assert record["output"]["text"] == "Monthly." and "seconds" in record

    _, last = map(json.loads, mlshop.ask("--export=tables").out.splitlines())
    roles = [it["role"] for it in last["messages"]]
    assert roles == ["system", "user", "assistant", "tool", "assistant"]
    assert [it["function"]["name"] for it in last["tools"]] == ["describe", "query"]
