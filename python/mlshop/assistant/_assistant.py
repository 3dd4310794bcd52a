"""The assistant as a whole: its parts put together, and a thread's turns."""

import uuid
from collections.abc import Callable, Sequence
from contextlib import AsyncExitStack, closing
from dataclasses import dataclass, replace
from typing import Any, Self

from langchain_core.runnables import RunnableConfig
from langgraph.types import Command, Interrupt, StateSnapshot

from mlshop.assistant import _agents, _documents, _online, _writing
from mlshop.assistant._classifier import Classifier, Lesson
from mlshop.assistant._embedding import Embedder
from mlshop.assistant._graph import Edges, Nodes, Order
from mlshop.assistant._index import Index
from mlshop.assistant._llm import endpoints
from mlshop.assistant._logs import CORRECTIONS, Logs
from mlshop.assistant._router import Router
from mlshop.assistant._settings import AssistantError, Settings, storable
from mlshop.assistant._specialist import Event, Finding, Source, Specialist, ToolCall
from mlshop.assistant._store import open_store
from mlshop.assistant._toolkit import open_toolkit

MAX_QUESTION = 4000


@dataclass(frozen=True)
class Answer:
    """What `--json` prints."""

    answer: str
    route: list[str]
    sources: list[Source]
    tool_calls: list[ToolCall]
    notes: list[str]
    thread: str

    @property
    def is_waiting(self) -> bool:
        """Whether the thread has stopped at a write that nobody has decided on."""
        return any(call["status"] == "waiting" for call in self.tool_calls)


class Assistant:
    """Use it in `async with`, which starts the tools' server and opens the store.

    `specialists` join the built-in ones. An edge `(a, b)` makes `b` wait for `a` when both run.
    """

    def __init__(
        self,
        settings: Settings,
        specialists: Sequence[Specialist] = (),
        edges: Edges = (),
    ) -> None:
        if not settings.root.is_dir():
            raise AssistantError(f"{settings.root} is not a folder")
        self._settings = replace(settings, root=settings.root.resolve())
        self._added, self._edges = specialists, edges
        self._logs = Logs(settings.home / "logs")

    async def __aenter__(self) -> Self:
        async with AsyncExitStack() as self._resources:
            await self._open(self._settings)
            self._resources = self._resources.pop_all()
        return self

    async def __aexit__(self, kind: Any, error: Any, trace: Any) -> None:  # noqa: PYI036
        await self._resources.__aexit__(kind, error, trace)

    async def _open(self, settings: Settings) -> None:
        settings.home.mkdir(mode=0o700, parents=True, exist_ok=True)
        store = await self._resources.enter_async_context(open_store(settings))
        toolkit = await self._resources.enter_async_context(open_toolkit(settings))
        embed = Embedder(settings.embedding)
        index = Index(
            settings.home / "index.sqlite", settings.root, await toolkit.manual(), embed
        )
        self._resources.enter_context(closing(index))
        specialists = [
            _documents.documents(index),
            _agents.tables(toolkit),
            _agents.models(toolkit),
            _online.facts(settings, embed),
            _online.web(settings),
            _writing.general(),
            *self._added,
        ]
        self._names = [it.name for it in specialists]
        order = Order(specialists, self._edges)
        llms = endpoints(settings, ["router", *self._names, "synthesis"])
        switched_off = {} if settings.online else {"facts": "--online"}
        if not (settings.online and settings.search):
            switched_off["web"] = "--online and --search URL"
        self._classifier = Classifier(settings.home, embed, specialists)
        router = Router(self._classifier, index, specialists, switched_off)
        self._graph = Nodes(router, order, llms, self._logs).graph().compile(store)

    async def ask(
        self,
        question: str | None = None,
        *,
        thread: str | None = None,
        approve: Callable[[ToolCall], bool | None] = lambda _: None,
        on_event: Callable[[Event], None] = lambda _: None,
    ) -> Answer:
        """Answers a question, or with none finishes the thread's last one.

        So does the same question again, while it is unfinished. Another takes its place.
        `approve` decides on each write, or returns `None` to leave the thread waiting.
        """
        thread = thread or new_thread()
        config: RunnableConfig = {"configurable": {"thread_id": thread}}
        step = self._first_step(question, await self._graph.aget_state(config), thread)
        while True:
            # Each checkpoint is stored before the next step starts, so a kill loses none.
            events = self._graph.astream(
                step, config, stream_mode="custom", durability="sync"
            )
            async for event in events:
                if isinstance(event, Event):
                    on_event(event)
            state = await self._graph.aget_state(config)
            decisions = {
                it.id: {"type": "approve" if verdict else "reject"}
                for it in _interrupts(state)
                if (verdict := approve(_waiting(it))) is not None
            }
            if not decisions:
                return _answer(state, thread)
            step = Command(resume=decisions)

    def _first_step(
        self, question: str | None, state: StateSnapshot, thread: str
    ) -> Any:
        root, last = str(self._settings.root), state.values.get("question")
        if question is None or (state.tasks and question.strip() == last):
            if not last:
                raise AssistantError(f"there is no thread {thread}")
            # A write that was asked for in one folder must not be made in another.
            if state.tasks and state.values["root"] != root:
                raise AssistantError(
                    f"thread {thread} needs --root {state.values['root']}"
                )
            return None
        question = storable(question).strip()
        if not 0 < len(question) <= MAX_QUESTION:
            raise AssistantError(f"a question needs 1 to {MAX_QUESTION} characters")
        return {"root": root, "question": question}

    async def correct(
        self,
        route: Sequence[str],
        *,
        question: str | None = None,
        thread: str | None = None,
    ) -> str:
        """Logs the right route of a question, or else of a thread's last, and returns that."""
        if not route or not set(route) <= set(self._names):
            raise AssistantError(f"a route is one or more of {', '.join(self._names)}")
        if thread and not question:
            state = await self._graph.aget_state(
                {"configurable": {"thread_id": thread}}
            )
            question = state.values.get("question")
        if not (question := storable(question or "").strip()):
            raise AssistantError(
                "a correction needs a question, or a thread that has one"
            )
        self._logs.append(CORRECTIONS, input=question, route=list(route))
        return question

    def learn(self) -> Lesson:
        """Trains a router on the logs, and puts it in place if it beats the current one."""
        return self._classifier.learn(self._logs.routes())


def new_thread() -> str:
    return uuid.uuid4().hex[:8]


def _interrupts(state: StateSnapshot) -> list[Interrupt]:
    # A task that has finished since keeps the interrupts that it had.
    return [it for task in state.tasks if not task.result for it in task.interrupts]


def _waiting(interrupt: Interrupt) -> ToolCall:
    call = interrupt.value
    return ToolCall(name=call["name"], arguments=call["args"], status="waiting")


def _answer(state: StateSnapshot, thread: str) -> Answer:
    route, found = list(state.values["route"]), state.values["findings"]
    findings = [
        Finding(**found[it]) for it in ["router", *route, "synthesis"] if it in found
    ]
    sources = {(s["file"], s["page"]): s for it in findings for s in it.sources}
    calls = [call for it in findings for call in it.tool_calls]
    return Answer(
        answer=found.get("synthesis", {}).get("text", ""),
        route=route,
        sources=list(sources.values()),
        tool_calls=calls + [_waiting(it) for it in _interrupts(state)],
        notes=list(dict.fromkeys(note for it in findings for note in it.notes)),
        thread=thread,
    )
