"""The commands of `mlshop` as functions. Their keywords are the commands' flags."""

import html
import json
import os
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from mlshop import _frames, _jobs, _native
from mlshop._arrays import Array, aligned
from mlshop._warnings import warn

type Path = str | os.PathLike[str]
type Scores = dict[int, tuple[list[float], bool]]
#: Converted frames, by the names that a request calls them.
type Frames = dict[str, _frames.Columns]


class MlshopWarning(UserWarning):
    """A doubt about a result."""


class Model:
    """A model of a table, with the preparation of its columns. Its file is the command's."""

    def __init__(self, pipeline: _native.Pipeline) -> None:
        self._pipeline = pipeline

    @property
    def task(self) -> str:
        """`classification`, `regression`, `clustering` or `outlier_detection`."""
        return self._pipeline.task

    @property
    def target(self) -> str | None:
        """The column that it predicts."""
        return self._pipeline.target

    @property
    def classes(self) -> Array:
        """What the columns of `predict_proba` stand for."""
        return self._typed(self._pipeline.classes)

    def predict(self, table: Any, **options: Any) -> Array:
        """A prediction per row. Columns are found by name, and others are ignored."""
        return self._typed(self._answers("predictions", table, options))

    def predict_proba(self, table: Any, **options: Any) -> Array:
        """For each row, the probability of each of the `classes`."""
        shares = self._answers("probabilities", table, options | {"proba": True})
        return np.array(shares, dtype=float).reshape(-1, len(self._pipeline.classes))

    def save(self, path: Path) -> None:
        """Writes the model file, whole or not at all."""
        self._pipeline.save(path)

    def _answers(self, key: str, table: Any, options: dict[str, Any]) -> Any:
        if not isinstance(table, str | os.PathLike):
            table = _frames.columns(table)
            # A partition of a Dask frame may be empty.
            if table and not any(len(cells) for _, _, cells in table):
                return []
        return run("predict", table, options, self, page=False)[key]

    def _typed(self, answers: Any) -> Array:
        if self.task == "outlier_detection":
            return np.array(answers, dtype=float)
        match self._pipeline.target_type:
            case "date":
                return np.array(answers, dtype="datetime64[s]")
            case "number":
                numbers = np.array(answers, dtype=float)
                classes = np.array(self._pipeline.classes, dtype=float)
                is_whole = len(classes) and (classes == classes.astype(np.int64)).all()
                return numbers.astype(np.int64) if is_whole else numbers
            case "boolean" if {it.lower() for it in self._pipeline.classes} <= {
                "true",
                "false",
            }:
                return np.array([it.lower() == "true" for it in answers], dtype=bool)
        # As wide as any class, since Dask cuts all partitions' answers to the width of the first.
        text = np.array(self._pipeline.classes).dtype
        return np.array(answers, dtype=int if self.task == "clustering" else text)

    def __repr__(self) -> str:
        return f"<mlshop.Model: {self._pipeline.name} for {self.task}>"


class Result(Mapping[str, Any]):
    """A command's outcome. Its items are those of `--json`, and it prints as the report."""

    def __init__(self, outcome: _native.Outcome) -> None:
        self._items: dict[str, Any] = json.loads(outcome.json)
        self._text, self._model = outcome.text, outcome.model
        #: The report as a page that needs no other file.
        self.html = outcome.html or ""
        #: What was guessed, left out or written.
        self.notes = outcome.notes
        #: Doubts about the result, which were also given as `MlshopWarning`s.
        self.warnings = outcome.warnings

    @property
    def model(self) -> Model:
        """The model that the command fitted."""
        if self._model is None:
            raise AttributeError("this result has no model")
        return Model(self._model)

    def __getitem__(self, key: str) -> Any:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        # A frame keeps the page's style sheet out of the notebook.
        style = "width: 100%; height: 40em; border: 0; resize: vertical"
        return f'<iframe sandbox style="{style}" srcdoc="{html.escape(self.html)}"></iframe>'


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, range):
        return list(value)
    return os.fspath(value)


def _json(keywords: dict[str, Any]) -> str:
    return json.dumps(keywords, default=_plain, allow_nan=False)


def _tables(frames: Frames) -> dict[str, _native.Table]:
    def column(name: str, kind: str, cells: Any) -> tuple[str, str, Any]:
        return name, kind, aligned(cells) if isinstance(cells, np.ndarray) else cells

    return {
        name: _native.Table([column(*it) for it in columns])
        for name, columns in frames.items()
    }


def _score_remotely(
    name: str,
    keywords: dict[str, Any],
    frames: Frames,
    n_jobs: int | None,
) -> Scores:
    """The scores of a search's fits, if there is a Dask cluster to share them out to."""
    workers = _jobs.remote_workers(n_jobs)
    # What fits in a time limit is decided by one clock.
    if not workers or keywords.get("time_limit") is not None:
        return {}
    request = _json({k: v for k, v in keywords.items() if k not in ("save", "out")})
    # joblib would send a large argument to one worker only, and lose it if that one died.
    task = delayed(partial(_score_share, name, request, frames))
    shares = Parallel(n_jobs)(task(worker, workers) for worker in range(workers))
    return {number: scores for share in shares for number, scores in share.items()}


def _score_share(
    name: str, request: str, frames: Frames, worker: int, workers: int
) -> Scores:
    share = name, request, _tables(frames), worker, workers
    return _jobs.run(lambda job: _native.score_share(job, *share))


def run(
    name: str,
    table: Any,
    options: dict[str, Any],
    model: Model | None = None,
    *,
    page: bool = True,
) -> Result:
    """Runs a command. Only a command that takes no table has `...` for it."""
    keywords = dict(options)
    n_jobs = keywords.pop("n_jobs", None)
    frames: Frames = {}
    if table is not ...:
        keywords["file"] = table
    for key, label in (("file", "<frame>"), ("future", "<future>")):
        if not isinstance(given := keywords.get(key, ""), str | os.PathLike):
            keywords[key], frames[label] = label, _frames.columns(given)
    if model:
        keywords["model"] = "<model>"
    is_search = name in ("compare", "tune")
    scores = _score_remotely(name, keywords, frames, n_jobs) if is_search else {}
    cluster = scores, None if is_search else _jobs.sender(n_jobs)
    request = name, _json(keywords), _tables(frames), model._pipeline if model else None
    outcome = _jobs.run(
        lambda job: _native.command(job, *request, page, cluster), n_jobs
    )
    result = Result(outcome)
    left_out = (
        it for it in result.get("notes", []) if it["kind"] == "columns_left_out"
    )
    for warning in [*(note["message"] for note in left_out), *outcome.warnings]:
        warn(warning, MlshopWarning)
    return result


def load(path: Path) -> Model:
    """Opens a model that `Model.save` or `mlshop train --save` wrote."""
    return Model(_native.Pipeline.load(path))


def _opened(model: Model | Path) -> Model:
    return model if isinstance(model, Model) else load(model)


def describe(table: Any, **options: Any) -> Result:
    """Says what each column holds."""
    return run("describe", table, options)


def query(table: Any, **options: Any) -> Result:
    """Filters, groups, aggregates and sorts the rows."""
    return run("query", table, options)


def train(table: Any, target: str, **options: Any) -> Result:
    """Fits a model, and scores it on held-out rows."""
    return run("train", table, options | {"target": target})


def compare(table: Any, target: str, **options: Any) -> Result:
    """Ranks models by cross-validation."""
    return run("compare", table, options | {"target": target})


def tune(table: Any, target: str, **options: Any) -> Result:
    """Finds a model's best parameters by cross-validation, and fits those on all rows."""
    return run("tune", table, options | {"target": target})


def cluster(table: Any, **options: Any) -> Result:
    """Finds groups of similar rows."""
    return run("cluster", table, options)


def outliers(table: Any, **options: Any) -> Result:
    """Ranks the rows by how unusual they are."""
    return run("outliers", table, options)


def forecast(
    table: Any, time: str, target: str, *, future: Any = None, **options: Any
) -> Result:
    """Continues one series or many. `future` is a table too."""
    known = {} if future is None else {"future": future}
    return run("forecast", table, options | known | {"time": time, "target": target})


def predict(model: Model | Path, table: Any, **options: Any) -> Result:
    """All that `mlshop predict --json` gives, such as reasons and intervals."""
    return run("predict", table, options, _opened(model), page=False)


def drift(model: Model | Path, table: Any, **options: Any) -> Result:
    """Compares a table, and the predictions for it, with the training rows."""
    return run("drift", table, options, _opened(model))


def evaluate(model: Model | Path, table: Any, **options: Any) -> Result:
    """Scores a model on a table that has the target column."""
    return run("evaluate", table, options, _opened(model))


def explain(model: Model | Path, table: Any, **options: Any) -> Result:
    """Says which columns a model relies on, and how."""
    return run("explain", table, options, _opened(model))


def export(model: Model | Path, *, onnx: Path) -> Result:
    """Writes a model, with the preparation of its columns, as an ONNX file."""
    return run("export", ..., {"onnx": onnx}, _opened(model))


def inspect(model: Model | Path, **options: Any) -> Result:
    """Says what a model takes, and what it has learned."""
    return run("inspect", ..., options, _opened(model))
