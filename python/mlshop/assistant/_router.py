"""Chooses the specialists for a question."""

import asyncio
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from langchain_core.messages import HumanMessage, SystemMessage

from mlshop.assistant._classifier import Classifier
from mlshop.assistant._index import Index
from mlshop.assistant._llm import LanguageModel
from mlshop.assistant._settings import AssistantError
from mlshop.assistant._specialist import Specialist, Task

CONFIDENT = 0.7
# The score from which a passage brings in `documents`: against a settled route, against a guess,
# and when nobody else could answer.
VERY_CLOSE, CLOSE, NEAR = 0.7, 0.5, 0.35

PROMPT = """You route questions to these specialists:
{specialists}
Reply with only a JSON object. Its keys are the specialists that the last question needs, as few as
will do. Each value is that specialist's part of the question, worded to stand alone."""


@dataclass
class Route:
    questions: dict[str, str]
    """What each specialist that is to run is asked."""
    taught: list[str] | None = None
    """The language model's choice, if the classifier can learn from it."""
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Router:
    classifier: Classifier
    index: Index
    specialists: Sequence[Specialist]
    switched_off: Mapping[str, str]
    """The specialists that may not run, each with the flags that would let it."""

    async def __call__(self, task: Task) -> Route:
        questions, confidence = self.classifier.guess(task.question)
        route = Route(questions)
        is_settled = confidence >= CONFIDENT
        if task.llm and not is_settled:
            try:
                route.questions, is_settled = await self._ask(task.llm, task), True
                # What a follow-up means depends on its thread.
                route.taught = None if task.history else list(route.questions)
            except AssistantError as error:
                route.notes.append(f"{error} The router used its own guess.")
        withheld = {
            name: route.questions.pop(name)
            for name in self.switched_off
            if name in route.questions
        }
        for question in withheld.values():
            route.questions.setdefault("general", question)
        if "documents" not in route.questions:
            await self._add_documents(task, route.questions, is_settled)
        if "general" in route.questions:
            route.notes += [
                f"With {self.switched_off[it]}, {it} would look this up."
                for it in withheld
            ]
        return route

    async def _add_documents(
        self, task: Task, questions: dict[str, str], is_settled: bool
    ) -> None:
        """No wording shows that a question is about what some document happens to hold."""
        with_manual = not is_settled and len(questions) == 1
        try:
            hits = await asyncio.to_thread(
                self.index.search, task.question, task.report, manual=with_manual
            )
        except AssistantError:
            return
        is_general = questions.keys() == {"general"}
        bar = VERY_CLOSE if is_settled else CLOSE
        own_bar = NEAR if is_general and not task.llm else bar
        if any(score >= (bar if it.is_manual else own_bar) for it, score in hits):
            if is_general:
                questions.clear()
            questions["documents"] = task.question

    async def _ask(self, llm: LanguageModel, task: Task) -> dict[str, str]:
        listing = "\n".join(f"- {it.name}: {it.description}" for it in self.specialists)
        # Earlier answers are withheld. They hold the folder's text, which must not get into a
        # sub-question that goes online.
        earlier = [
            f"Earlier question: {it.text}" for it in task.history if it.type == "human"
        ]
        reply = await llm.reply(
            [
                SystemMessage(PROMPT.format(specialists=listing)),
                HumanMessage("\n".join([*earlier, task.question])),
            ]
        )
        try:
            chosen = json.loads(reply[reply.index("{") : reply.rindex("}") + 1])
        except ValueError:
            chosen = {}
        names = {it.name for it in self.specialists}
        questions = {
            name: text
            for name, text in chosen.items()
            if isinstance(text, str) and text
        }
        if not questions or not questions.keys() <= names:
            raise AssistantError("The language model's reply was no route.")
        return questions
