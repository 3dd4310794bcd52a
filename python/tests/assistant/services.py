"""Loopback stand-ins for a chat endpoint, Wikidata and SearXNG, after their documented APIs."""

import json
import threading
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import MappingProxyType
from urllib.parse import parse_qsl, urlsplit

# No wait in a test is longer, in seconds.
PATIENCE = 60


@dataclass
class Raw:
    """A response as it is sent. The body is JSON, bytes, or a generator of bytes."""

    body: object
    status: int = 200
    media_type: str = "application/json"
    headers: tuple = ()


class Service:
    def __init__(self):
        self.requests, self.headers = [], []
        self.failure = None
        self.closed = threading.Event()
        service = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                self.answer(dict(parse_qsl(urlsplit(self.path).query)))

            def do_POST(self):
                size = int(self.headers["Content-Length"])
                self.answer(json.loads(self.rfile.read(size)))

            def answer(self, request):
                service.requests.append(request)
                service.headers.append(self.headers)
                if urlsplit(self.path).path != service.path:
                    raw = Raw({}, 404)
                else:
                    raw = service.failure or service.respond(request)
                body = raw.body
                if isinstance(body, dict | list):
                    body = json.dumps(body).encode()
                try:
                    self.send_response(raw.status)
                    self.send_header("Content-Type", raw.media_type)
                    self.send_header("Retry-After-Ms", "1")
                    for header in raw.headers:
                        self.send_header(*header)
                    self.end_headers()
                    for part in [body] if isinstance(body, bytes) else body:
                        self.wfile.write(part)
                except ConnectionError:
                    pass  # The client was killed, or gave up.

            def log_message(self, *_):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server.server_port}"
        threading.Thread(target=self.server.serve_forever, args=[0.01]).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.closed.set()
        self.server.shutdown()
        self.server.server_close()


def calls(*wanted):
    """A reply that calls tools, each given as its name and arguments."""
    return [{"name": name, "arguments": json.dumps(given)} for name, given in wanted]


def refusal(message):
    return Raw({"error": {"message": message}}, 400)


def schema_fault(schema):
    """What OpenAI or Gemini would refuse in a tool's schema."""
    if isinstance(schema.get("type"), list):
        return "a type must be one word"
    if schema.get("type") == "array" and "items" not in schema:
        return "an array needs items"
    parts = [*schema.get("properties", {}).values(), *schema.get("anyOf", [])]
    parts += [schema["items"]] if "items" in schema else []
    return next(filter(None, map(schema_fault, parts)), None)


class Chat(Service):
    """`script` has each node's reply: a text, `calls`, a `Raw`, or a function of the request.

    A tuple holds an agent's replies, turn by turn.
    """

    path = "/v1/chat/completions"

    def __init__(self):
        super().__init__()
        self.script = {}

    @staticmethod
    def node(request):
        tools = {it["function"]["name"] for it in request.get("tools", [])}
        if tools:
            return "tables" if "query" in tools else "models"
        openings = {"You route": "router", "Write one": "synthesis"}
        return openings.get(request["messages"][0]["content"][:9], "general")

    def sent_by(self, node):
        return [it for it in self.requests if self.node(it) == node]

    def respond(self, request):
        for tool in request.get("tools", []):
            if fault := schema_fault(tool["function"]["parameters"]):
                return refusal(fault)
        reply = self.script.get(self.node(request), "")
        if isinstance(reply, tuple):
            turn = sum("tool_calls" in it for it in request["messages"])
            reply = reply[min(turn, len(reply) - 1)]
        if callable(reply):
            reply = reply(request)
        if isinstance(reply, Raw):
            return reply
        if request.get("stream"):
            return Raw(stream(reply), media_type="text/event-stream")
        message, reason = {"role": "assistant", "content": reply}, "stop"
        if isinstance(reply, list):
            # One id for all, as some small servers send.
            made = [{"id": "call", "type": "function", "function": it} for it in reply]
            message, reason = (
                message | {"content": None, "tool_calls": made},
                "tool_calls",
            )
        choice = {"index": 0, "message": message, "finish_reason": reason}
        return Raw(completion("chat.completion", [choice], usage=USAGE))


class Gemini(Chat):
    """It signs its tool calls and wants the signature back. Its errors come in a list."""

    SIGNED = MappingProxyType({"google": {"thought_signature": "c2lnbmVk"}})

    def respond(self, request):
        sent = [it["tool_calls"][0] for it in request["messages"] if "tool_calls" in it]
        if any(call.get("extra_content") != self.SIGNED for call in sent):
            return Raw(
                [refusal("Function call is missing a thought_signature.").body], 400
            )
        raw = super().respond(request)
        if isinstance(raw.body, dict) and raw.status == 200:
            for call in raw.body["choices"][0]["message"].get("tool_calls", [])[:1]:
                call["extra_content"] = dict(self.SIGNED)
        return raw


class Responses(Service):
    """OpenAI's Responses, with a model that makes one tool call and then repeats its result."""

    path = "/v1/responses"

    def __init__(self, call):
        super().__init__()
        self.call = call

    def respond(self, request):
        if fault := next(
            filter(None, (schema_fault(it["parameters"]) for it in request["tools"])),
            None,
        ):
            return refusal(fault)
        items = {it.get("type"): it for it in request["input"]}
        output = {
            "type": "function_call",
            "id": "fc_1",
            "call_id": "call_1",
        } | self.call
        if result := items.get("function_call_output"):
            if result["call_id"] != items["function_call"]["call_id"]:
                return refusal("No tool call found for function call output.")
            text = {
                "type": "output_text",
                "text": str(result["output"]),
                "annotations": [],
            }
            output = {
                "type": "message",
                "id": "msg_1",
                "role": "assistant",
                "content": [text],
            }
        head = {"object": "response", "created_at": 0, "model": "m"}
        head["id"] = f"resp_{len(self.requests)}"
        return Raw(head | {"status": "completed", "output": [output]})


USAGE = {"prompt_tokens": 10, "completion_tokens": 5, "total_tokens": 15}


def completion(kind, choices, **more):
    return {
        "id": "1",
        "object": kind,
        "created": 0,
        "model": "m",
        "choices": choices,
    } | more


def stream(text):
    """Server-sent events, each of one item of `text`: for a string, a character."""

    def event(choices, **more):
        chunk = completion("chat.completion.chunk", choices, **more)
        return f"data: {json.dumps(chunk)}\n\n".encode()

    for piece in text:
        yield event([{"index": 0, "delta": {"role": "assistant", "content": piece}}])
    yield event([{"index": 0, "delta": {}, "finish_reason": "stop"}])
    yield event([], usage=USAGE)
    yield b"data: [DONE]\n\n"


def statement(datatype, value, rank="normal"):
    snak = {"snaktype": "value", "datatype": datatype, "datavalue": {"value": value}}
    return {"mainsnak": snak, "type": "statement", "rank": rank}


class Wikidata(Service):
    """It knows one country, which is made up."""

    path = "/w/api.php"
    refuses_request = None

    def respond(self, request):
        if len(self.requests) == self.refuses_request:
            return Raw(b"", 429, headers=[("Retry-After", "1")])
        if request["action"] == "wbsearchentities":
            item = {"id": "Q1", "label": "Ruritania", "description": "a kingdom"}
            found = [item] if "ruritania".startswith(request["search"].lower()) else []
            return Raw({"search": found, "success": 1})
        ids = request["ids"].split("|")
        if len(ids) > 50:
            return Raw({"error": {"code": "toomanyvalues", "info": "The limit is 50."}})
        if request["props"] == "claims":
            return Raw(
                {"entities": {"Q1": {"id": "Q1", "claims": CLAIMS}}, "success": 1}
            )
        labels = {
            it: {"en": {"language": "en", "value": LABELS.get(it, "code")}}
            for it in ids
        }
        entities = {it: {"id": it, "labels": labels[it]} for it in ids}
        return Raw({"entities": entities, "success": 1})


YEAR = statement("time", {"time": "+1894-00-00T00:00:00Z", "precision": 9})
LABELS = {
    "P35": "head of state",
    "P36": "capital",
    "P571": "inception",
    "P1082": "population",
    "P2046": "area",
    "Q2": "Strelsau",
    "Q3": "square kilometre",
}
CLAIMS = {f"P{9000 + n}": [statement("string", "x")] for n in range(400)} | {
    "P35": [
        statement("string", "Rudolf") | {"qualifiers": {"P582": [YEAR["mainsnak"]]}},
        statement("string", "Flavia") | {"qualifiers": {"P580": [YEAR["mainsnak"]]}},
    ],
    "P36": [statement("wikibase-item", {"entity-type": "item", "id": "Q2"})],
    "P38": [{"mainsnak": {"snaktype": "novalue"}, "rank": "normal"}],
    "P571": [YEAR],
    "P1082": [
        statement("quantity", {"amount": "+100", "unit": "1"}),
        statement("quantity", {"amount": "+52000", "unit": "1"}, "preferred"),
    ],
    "P2046": [
        statement(
            "quantity", {"amount": "+310", "unit": "http://www.wikidata.org/entity/Q3"}
        )
    ],
}


class Search(Service):
    path = "/search"

    def respond(self, request):
        if request.get("format") != "json":
            return Raw(b"<html></html>", media_type="text/html")
        result = {
            "url": "https://news.example/tin",
            "title": "Tin",
            "content": "Up by 4%.",
        }
        return Raw({"query": request["q"], "results": [result], "answers": []})
