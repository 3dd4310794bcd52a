"""`mlshop ask` and `mlshop chat`."""

import argparse
import asyncio
import io
import json
import math
import os
import sys
from collections.abc import Sequence
from dataclasses import asdict, fields
from functools import partial
from pathlib import Path

from mlshop.assistant._assistant import Assistant, new_thread
from mlshop.assistant._console import Console, read_line, remark, say
from mlshop.assistant._logs import CORRECTIONS, Logs
from mlshop.assistant._settings import AssistantError, Settings

FAILED, WAITING, INTERRUPTED = 1, 3, 130

_PURPOSES = {"ask": "Answer a question", "chat": "Keep a conversation going"}
_EXAMPLES = {"ask": '"Which contracts churn most?"', "chat": "--thread churn"}


def seconds(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ValueError(text)
    return float(text)


def _parser(command: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        f"mlshop {command}",
        description=f"{_PURPOSES[command]} about a folder of tables and documents",
        epilog=f"Example: mlshop {command} {_EXAMPLES[command]} --root shop",
        allow_abbrev=False,
    )
    parser.set_defaults(**asdict(Settings()) | {"llm": []})
    add = parser.add_argument
    add("--root", type=Path, metavar="DIR", help="the folder [default: this one]")
    add("--thread", metavar="NAME", help="the conversation to start or resume")
    add("--json", action="store_true", help="print each answer as a JSON object")
    either = parser.add_mutually_exclusive_group().add_argument
    decide = partial(either, dest="decision", action="store_const")
    decide("--yes", const=True, help="approve every write")
    decide("--no", const=False, help="refuse every write")
    add("--llm", action="append", metavar="[NODE=]MODEL[@URL]", help="a language model")
    add("--timeout", type=seconds, metavar="SECONDS", help="per request [default: 60]")
    add("--online", action="store_true", help="allow Wikidata and the search service")
    add("--search", metavar="URL", help="a SearXNG server")
    add("--wikidata", metavar="URL", help="the api.php to use in place of Wikidata's")
    add("--store", metavar="URL", help="PostgreSQL, or an SQLite file, for the threads")
    add("--home", type=Path, metavar="DIR", help="for threads, index, logs and router")
    add("--embedding", type=Path, metavar="DIR", help="a copy of all-MiniLM-L6-v2")
    if command == "ask":
        add("question", nargs="?", help="without one, --thread finishes its last")
        instead = parser.add_mutually_exclusive_group().add_argument
        instead("--correct", metavar="A,B", help="log the right route of the question")
        instead("--learn", action="store_true", help="train a router on the logs")
        instead(
            "--export", metavar="NODE", help="print a node's log as chat JSON Lines"
        )
    return parser


def main(command: str, arguments: Sequence[str]) -> int:
    parser = _parser(command)
    args = parser.parse_args(arguments)
    if command == "ask":
        if args.question and (args.learn or args.export):
            parser.error("--learn and --export take no question")
        if not (args.question or args.thread or args.learn or args.export):
            parser.error("give a question, or the --thread to resume")
    settings = Settings(**{it.name: getattr(args, it.name) for it in fields(Settings)})
    for stream in (sys.stdin, sys.stdout):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # psycopg refuses the loop that Windows has by default.
    loop = asyncio.SelectorEventLoop if "postgres" in (settings.store or "") else None
    try:
        if command == "ask" and args.export:
            return _export(settings, args.export)
        return asyncio.run(_run(command, settings, args), loop_factory=loop)
    except BrokenPipeError:
        # Or Python would complain when it flushes the stream at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (AssistantError, OSError) as error:
        remark(f"error: {error}")
        return FAILED
    except KeyboardInterrupt:
        return INTERRUPTED


async def _run(command: str, settings: Settings, args: argparse.Namespace) -> int:
    console, thread = Console(args.json, args.decision), args.thread or new_thread()
    async with Assistant(settings) as assistant:
        if command == "ask" and args.learn:
            return _learn(assistant, args.json)
        if command == "ask" and args.correct is not None:
            return await _correct(assistant, args.correct, args.question, thread)
        if not args.thread:
            remark(f"- thread: {thread}")
        if command == "ask":
            return await _ask(assistant, console, args.question, thread)
        return await _chat(assistant, console, thread)


async def _ask(
    assistant: Assistant, console: Console, question: str | None, thread: str
) -> int:
    answer = await assistant.ask(
        question, thread=thread, approve=console.approve, on_event=console.on_event
    )
    console.show(answer)
    return WAITING if answer.is_waiting else 0 if answer.answer else FAILED


async def _chat(assistant: Assistant, console: Console, thread: str) -> int:
    while (line := read_line("> ")) not in (None, "/quit"):
        try:
            match (line or "").split(maxsplit=1):
                case []:
                    pass
                case ["/resume"]:
                    await _ask(assistant, console, None, thread)
                case ["/correct", route]:
                    await _correct(assistant, route, None, thread)
                case [word, *_] if word.startswith("/"):
                    remark("The commands are /correct A,B, /resume and /quit.")
                case _:
                    await _ask(assistant, console, line, thread)
        except AssistantError as error:
            remark(f"error: {error}")
    return 0


async def _correct(
    assistant: Assistant, route: str, question: str | None, thread: str
) -> int:
    names = route.replace(",", " ").split()
    question = await assistant.correct(names, question=question, thread=thread)
    remark(f"Logged for --learn: {question} -> {', '.join(names)}")
    return 0


def _learn(assistant: Assistant, as_json: bool) -> int:
    lesson = assistant.learn()
    if as_json:
        say(json.dumps(asdict(lesson) | {"replaced": lesson.replaced}))
        return 0
    say(
        f"Logged routes: {lesson.logged}. Of {lesson.held_out} held-out questions, the current "
        f"router gets {lesson.current} right and the new one {lesson.candidate}."
    )
    say("The new one is in place." if lesson.replaced else "The current one stays.")
    return 0


def _export(settings: Settings, node: str) -> int:
    logs = Logs(settings.home / "logs")
    nodes = sorted({it.stem for it in logs.folder.glob("*.jsonl")} - {CORRECTIONS})
    if node not in nodes:
        raise AssistantError(
            f"{node} has no log; these do: {', '.join(nodes) or 'none'}"
        )
    for chat in logs.chats(node):
        say(json.dumps(chat))
    return 0
