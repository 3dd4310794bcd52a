"""The router's classifier: a logistic regression on embedded questions, and how it is retrained."""

import hashlib
import os
import re
import tomllib
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mlshop.assistant._embedding import Embedder, Vectors
from mlshop.assistant._specialist import Specialist

# Questions, each with the specialists that should answer it.
type Examples = Mapping[str, Sequence[str]]

_OPENING = (
    "(?:what|which|who|when|where|why|how|can|could|is|are|does|do|did|will"
    "|train|fit|build|predict|compare|explain|describe|show|list|tell|give|find|search)"
)
_BETWEEN_PARTS = re.compile(
    rf"(?:[?;]\s+(?:(?:and|also|then),? )*|\.\s+(?:(?:and|also|then),? )+|,? (?:and then|and also|and|then) )(?={_OPENING}\b)",
    re.IGNORECASE,
)

# An embedding holds a question's topic better than its intent, so its words count too.
_WORD_BUCKETS, _WORD_WEIGHT, _CUE_WEIGHT = 1024, 0.17, 0.3
_CUES = (
    r"mlshop|--\w|\b(flag|option|command|support|default|library)",
    r"according to|\b(say|polic|handbook|pdf|document|manual|report|notes|agreement)",
    r"^(how (do|can) I|can I|does|is there)",
    r"\b(average|mean|median|total|sum|count|how many|most|highest|lowest|max|min)\b",
    r"\b(per|by|each|percent|share|top)\b",
    r"\b(rows?|columns?|tables?|data|csv|xlsx|parquet)\b",
    r"\b(predict|train|fit|forecast|classif|regress|model)",
    r"\b(latest|recent|today|yesterday|tomorrow|current|now|news|this (week|month|year))",
    r"\b(online|web|internet|search)",
    r"(?-i: [A-Z][a-z])",
    r"\b(our|we|my)\b",
    r"^(write|explain|tell|translate|suggest)",
)


class Guess(NamedTuple):
    questions: dict[str, str]
    """Each chosen specialist's part of the question."""
    confidence: float


@dataclass(frozen=True)
class Lesson:
    """How many of the held-out questions each router sent to the right specialists."""

    logged: int
    held_out: int
    current: int
    candidate: int

    @property
    def replaced(self) -> bool:
        return self.candidate > self.current


@cache
def shipped(name: str) -> list[str]:
    text = files("mlshop.assistant").joinpath("questions.toml").read_text("utf-8")
    return str(tomllib.loads(text)[name]).splitlines()


def parts(question: str) -> list[str]:
    """The questions that a compound one is made of."""
    found = _BETWEEN_PARTS.split(question)
    return found if all(len(it.split()) > 1 for it in found) else [question]


def is_held_out(question: str) -> bool:
    """One in five, by its text alone, so that no router has ever been trained on it."""
    return zlib.crc32(question.casefold().encode()) % 5 == 0


class Classifier:
    def __init__(
        self, folder: Path, embed: Embedder, specialists: Sequence[Specialist]
    ) -> None:
        self._embed = embed
        self._names = [it.name for it in specialists]
        self._examples = {text: [it.name] for it in specialists for text in it.examples}
        # Other specialists, examples or features need another router.
        recipe = repr((self._names, self._examples, _CUES, embed.fingerprint)).encode()
        self._path = folder / f"router-{hashlib.sha256(recipe).hexdigest()[:16]}.npy"
        try:
            self._weights: Vectors = np.load(self._path)
        except (OSError, ValueError, EOFError):
            self._install(self._fit(self._examples))

    def guess(self, question: str) -> Guess:
        return self._guess(question, self._weights)

    def learn(self, logged: Examples) -> Lesson:
        """Trains a router with these examples too, and keeps it if it beats the current one."""
        logged = {
            question: route
            for question, route in logged.items()
            if set(route) <= set(self._names)
        }
        examples = {**self._examples, **logged}
        held_out = {it: set(route) for it, route in examples.items() if is_held_out(it)}

        def score(weights: Vectors) -> int:
            return sum(
                self._guess(question, weights).questions.keys() == route
                for question, route in held_out.items()
            )

        candidate = self._fit(examples)
        lesson = Lesson(
            len(logged), len(held_out), score(self._weights), score(candidate)
        )
        if lesson.replaced:
            self._install(candidate)
        return lesson

    def _guess(self, question: str, weights: Vectors) -> Guess:
        questions: dict[str, str] = {}
        confidence = 1.0
        for part in parts(question):
            logits = weights @ np.append(self._features(part), [1])
            odds = np.exp(logits - logits.max())
            confidence = min(confidence, float(1 / odds.sum()))
            name = self._names[logits.argmax()]
            questions[name] = (
                f"{questions[name]}; {part}" if name in questions else part
            )
        if len(questions) == 1:
            questions = dict.fromkeys(questions, question)
        return Guess(questions, confidence)

    def _features(self, question: str) -> Vectors:
        words = re.findall(r"\w+", question.lower())
        counted = np.zeros(_WORD_BUCKETS)
        for term in [*words, *(f"^{words[:n]}" for n in (1, 2))]:
            counted[zlib.crc32(term.encode()) % _WORD_BUCKETS] = _WORD_WEIGHT
        cues = [
            _CUE_WEIGHT * bool(re.search(it, question, re.IGNORECASE)) for it in _CUES
        ]
        return np.concatenate(
            [self._embed([question])[0], counted, cues], dtype=np.float32
        )

    def _fit(self, examples: Examples) -> Vectors:
        """A row of coefficients for each specialist, with the intercept last."""
        # Only here, since it brings in scikit-learn.
        from mlshop.linear_model import LogisticRegression

        rows: list[Vectors] = []
        labels: list[int] = []
        for question, route in examples.items():
            if not is_held_out(question):
                texts = parts(question)
                if len(texts) != len(route):
                    texts = [question] * len(route)
                rows += map(self._features, texts)
                labels += map(self._names.index, route)
        model = LogisticRegression(alpha=0.03, max_iter=1000)
        model.fit(np.array(rows, np.float64), labels)
        weights = np.zeros((len(self._names), len(rows[0]) + 1), np.float32)
        # A specialist with no examples is never guessed.
        weights[:, -1] = -np.inf
        weights[model.classes_] = np.column_stack([model.coef_, model.intercept_])
        return weights

    def _install(self, weights: Vectors) -> None:
        draft = self._path.with_suffix(f".{os.getpid()}.npy")
        np.save(draft, weights)
        draft.replace(self._path)
        self._weights = weights
