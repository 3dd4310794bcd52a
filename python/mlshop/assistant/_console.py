"""The terminal: answers on standard output; steps, notes and prompts on standard error."""

import json
import re
import signal
import sys
from dataclasses import asdict, dataclass

from mlshop.assistant._assistant import Answer
from mlshop.assistant._specialist import Event, ToolCall, citation

# A document must not be able to move the cursor, and so redraw a request for approval.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def _inert(text: str) -> str:
    return _CONTROL.sub(lambda it: f"\\u{{{ord(it[0]):x}}}", text)


def say(text: str, end: str = "\n") -> None:
    print(_inert(text), end=end, flush=True)


def remark(text: str, end: str = "\n") -> None:
    print(_inert(text), end=end, file=sys.stderr, flush=True)


def read_line(prompt: str) -> str | None:
    """A line of standard input, or `None` at its end."""
    if sys.stdin.isatty():
        remark(prompt, end="")
    # asyncio's handler of Ctrl-C would wait for the line.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        line = sys.stdin.readline()
    finally:
        signal.signal(signal.SIGINT, handler)
    return line.strip() if line else None


def _wish(call: ToolCall) -> str:
    return f"{call['name']} wants to write a file: {json.dumps(call['arguments'])}"


@dataclass
class Console:
    as_json: bool
    decision: bool | None
    """`--yes` or `--no`."""
    _streamed: str = ""

    def on_event(self, event: Event) -> None:
        if event.kind == "step":
            remark("- " + " ".join(event.text.split()))
        elif not self.as_json:
            self._streamed += event.text
            say(event.text, end="")

    def approve(self, call: ToolCall) -> bool | None:
        # Piped input may be anybody's text, so it approves nothing.
        if self.decision is not None or not sys.stdin.isatty():
            return self.decision
        reply = read_line(f"{_wish(call)}\nAllow it? [y/N] ")
        return None if reply is None else reply.lower() in ("y", "yes")

    def show(self, answer: Answer) -> None:
        streamed, self._streamed = self._streamed, ""
        if self.as_json:
            print(json.dumps(asdict(answer)), flush=True)
        elif answer.answer or streamed:
            # After a stream that broke off, the answer is another text.
            is_continued = answer.answer.startswith(streamed)
            say(
                answer.answer.removeprefix(streamed)
                if is_continued
                else f"\n\n{answer.answer}"
            )
            if answer.sources:
                say(f"\nSources: {'; '.join(map(citation, answer.sources))}")
        for note in answer.notes:
            remark(f"note: {note}")
        if answer.is_waiting:
            for call in answer.tool_calls:
                if call["status"] == "waiting":
                    remark(_wish(call))
            remark(
                f"To decide, ask again with --thread {answer.thread} and --yes or --no."
            )
