"""The interface of a specialist, built in or the user's own."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypedDict

from langchain_core.messages import BaseMessage

from mlshop.assistant._llm import LanguageModel


class Source(TypedDict):
    """A path under the root, a page of the manual or a URL. Only a PDF has a `page`."""

    file: str
    page: int | None


class ToolCall(TypedDict):
    name: str
    arguments: dict[str, Any]
    status: Literal["done", "failed", "refused", "waiting"]


class Event(NamedTuple):
    """A step that was taken, or the next few characters of the answer."""

    kind: Literal["step", "text"]
    text: str


@dataclass
class Finding:
    """What a specialist found. `notes` tell the user what went wrong or was left out."""

    text: str = ""
    sources: list[Source] = field(default_factory=list)
    tool_calls: list[ToolCall] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Task:
    """A specialist's part of the question, and the means to answer it."""

    question: str
    history: Sequence[BaseMessage]
    """The thread's latest questions and answers."""
    given: Mapping[str, Finding]
    """The findings of those that ran before it, by their names and by what they give."""
    llm: LanguageModel | None
    report: Callable[[str], None]
    """Shows the user a step."""


@dataclass(frozen=True)
class Specialist:
    """A node of the graph.

    The router learns when to choose it from `examples`, and a language model from `description`.
    Those that give what it `needs` run before it, whether the router chose them or not.
    """

    name: str
    description: str
    run: Callable[[Task], Awaitable[Finding]]
    needs: Sequence[str] = ()
    gives: Sequence[str] = ()
    examples: Sequence[str] = ()


def citation(source: Source) -> str:
    page = source["page"]
    return f"{source['file']}, page {page}" if page else source["file"]
