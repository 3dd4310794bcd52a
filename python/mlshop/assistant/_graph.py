"""The graph: the router, then each specialist once those before it are done, then the synthesis."""

import graphlib
import operator
import re
import time
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import Annotated, Any, TypedDict

from langchain_core.messages import AIMessage, BaseMessage, HumanMessage, trim_messages
from langgraph.config import get_config, get_stream_writer
from langgraph.errors import GraphBubbleUp
from langgraph.graph import START, StateGraph
from langgraph.types import Overwrite

from mlshop.assistant._llm import Endpoint, LanguageModel
from mlshop.assistant._logs import CORRECTIONS, Logs
from mlshop.assistant._router import Route, Router
from mlshop.assistant._settings import AssistantError, first_line
from mlshop.assistant._specialist import Event, Finding, Specialist, Task
from mlshop.assistant._writing import synthesis

HISTORY_TOKENS = 2000
REMEMBERED_CHARACTERS = 2000
_RESERVED = ("router", "schedule", "synthesis", CORRECTIONS)

type Edges = Sequence[tuple[str, str]]


def _remember(old: list[BaseMessage], new: list[BaseMessage]) -> list[BaseMessage]:
    return trim_messages(
        old + new,
        max_tokens=HISTORY_TOKENS,
        token_counter="approximate",
        start_on="human",
    )


class State(TypedDict, total=False):
    root: str
    question: str
    history: Annotated[list[BaseMessage], _remember]
    route: dict[str, str]
    findings: Annotated[dict[str, Any], operator.or_]
    """By node, as plain data so that any checkpointer can store them."""


class Order:
    """Which specialists wait for which, from their needs and from explicit edges."""

    def __init__(self, specialists: Sequence[Specialist], edges: Edges) -> None:
        self.providers: dict[str, list[str]] = {}
        for it in specialists:
            if it.name in (*self.providers, *_RESERVED) or not re.fullmatch(
                r"\w+", it.name
            ):
                raise AssistantError(f"{it.name!r} is taken, or is not a single word")
            self.providers[it.name] = []
            for need in it.needs:
                if not (givers := [s.name for s in specialists if need in s.gives]):
                    raise AssistantError(f"{it.name} needs {need}, which nobody gives")
                self.providers[it.name] += givers
        self.before = {name: set(givers) for name, givers in self.providers.items()}
        for first, then in edges:
            if not {first, then} <= self.before.keys():
                raise AssistantError(
                    f"the edge from {first} to {then} names no specialist"
                )
            self.before[then].add(first)
        try:
            graphlib.TopologicalSorter(self.before).prepare()
        except graphlib.CycleError as error:
            cycle = ", ".join(error.args[1])
            raise AssistantError(f"these wait for each other: {cycle}") from error

    def with_providers(self, route: Mapping[str, str]) -> dict[str, str]:
        """A provider that the router did not choose gets the question of the one that needs it."""
        whole: dict[str, str] = {}
        for name, question in route.items():
            whole |= self.with_providers(dict.fromkeys(self.providers[name], question))
        return whole | dict(route)

    def next(self, state: State) -> list[str]:
        waiting = [name for name in state["route"] if name not in state["findings"]]
        ready = [it for it in waiting if self.before[it].isdisjoint(waiting)]
        return ready or ["synthesis"]


@dataclass(frozen=True)
class Nodes:
    router: Router
    order: Order
    endpoints: Mapping[str, Endpoint]
    logs: Logs

    def graph(self) -> StateGraph[State]:
        graph = StateGraph(State)
        graph.add_node("router", self._route)
        graph.add_node("schedule", lambda _: {})
        graph.add_node("synthesis", self._synthesise)
        graph.add_edge(START, "router")
        graph.add_edge("router", "schedule")
        for specialist in self.router.specialists:
            graph.add_node(specialist.name, partial(self._consult, specialist))
            graph.add_edge(specialist.name, "schedule")
        targets = [*self.order.before, "synthesis"]
        return graph.add_conditional_edges("schedule", self.order.next, targets)

    async def _route(self, state: State) -> dict[str, Any]:
        chosen = await self._run("router", self.router, state["question"], state, {})
        route = self.order.with_providers(chosen.questions)
        get_stream_writer()(Event("step", f"route: {', '.join(route)}"))
        return {
            "route": route,
            "findings": Overwrite({"router": asdict(Finding(notes=chosen.notes))}),
        }

    async def _consult(self, specialist: Specialist, state: State) -> State:
        async def run(task: Task) -> Finding:
            try:
                return await specialist.run(task)
            except GraphBubbleUp:
                raise
            except AssistantError as error:
                return Finding(notes=[str(error)])
            # Whatever went wrong here, the others' findings still count.
            except Exception as error:  # noqa: BLE001
                cause = f"{type(error).__name__}: {first_line(error)}"
                return Finding(
                    notes=[f"The {specialist.name} specialist failed ({cause})."]
                )

        name = specialist.name
        given = {
            key: Finding(**state["findings"][other.name])
            for other in self.router.specialists
            if other.name in state["findings"]
            for key in (other.name, *other.gives)
        }
        finding = await self._run(name, run, state["route"][name], state, given)
        return {"findings": {name: asdict(finding)}}

    async def _synthesise(self, state: State) -> State:
        question = state["question"]
        given = {name: Finding(**state["findings"][name]) for name in state["route"]}
        answer = await self._run("synthesis", synthesis, question, state, given)
        remembered = answer.text[:REMEMBERED_CHARACTERS] or "There was no answer."
        return {
            "findings": {"synthesis": asdict(answer)},
            "history": [HumanMessage(question), AIMessage(remembered)],
        }

    async def _run[Output: (Finding, Route)](
        self,
        node: str,
        run: Callable[[Task], Awaitable[Output]],
        question: str,
        state: State,
        given: Mapping[str, Finding],
    ) -> Output:
        """Runs a node on its own language model, and logs it even if it is interrupted."""
        write = get_stream_writer()
        llm = LanguageModel(self.endpoints[node]) if node in self.endpoints else None
        is_alone = node == "general" and len(state["route"]) == 1
        if llm and (node == "synthesis" or is_alone):
            llm.on_text = lambda text: write(Event("text", text))

        def report(step: str) -> None:
            write(Event("step", f"{node}: {step}"))

        start, output = time.perf_counter(), None
        try:
            output = await run(Task(question, state["history"], given, llm, report))
            return output
        finally:
            self.logs.append(
                node,
                thread=get_config()["configurable"]["thread_id"],
                input=question,
                output=asdict(output) if output else None,
                seconds=round(time.perf_counter() - start, 3),
                tokens=llm.tokens if llm else 0,
                chats=llm.chats if llm else [],
            )
