from collections.abc import Callable
from os import PathLike
from typing import Any, final

import numpy as np
from numpy.typing import NDArray

type _Floats = NDArray[np.float64]
type _RandomState = tuple[NDArray[np.uint32], int]
type _Scores = dict[int, tuple[list[float], bool]]

class MlshopError(ValueError): ...

@final
class Job:
    def __new__(cls, threads: int) -> Job: ...
    @staticmethod
    def here() -> Job: ...
    def interruptible(self) -> Job: ...
    def cancel(self) -> None: ...

@final
class Model:
    def __new__(cls, name: str, file: bytes) -> Model: ...
    def attributes(self) -> dict[str, Any]: ...
    def boosted_trees(self) -> list[list[tuple[int, float, Any]]]: ...
    def importances(self) -> _Floats: ...
    def predict(self, job: Job, rows: _Floats) -> NDArray[Any]: ...
    def predict_proba(self, job: Job, rows: _Floats) -> _Floats: ...
    def decision_function(self, job: Job, rows: _Floats) -> _Floats: ...
    def kneighbors(
        self, job: Job, rows: _Floats, count: int
    ) -> tuple[_Floats, NDArray[np.int64]]: ...
    def trees(self, job: Job) -> list[dict[str, Any]]: ...

class Ranks: ...

def parameters(name: str) -> list[str]: ...
def fit(
    job: Job,
    name: str,
    params: str,
    rows: _Floats,
    values: _Floats | None,
    labels: NDArray[np.uint32] | None,
    weights: _Floats | None,
    in_double: bool,
    random: _RandomState | None,
    ranks: Ranks | None,
) -> tuple[Model, _RandomState | None]: ...
def join(forests: list[Model]) -> Model: ...
def silhouette_samples(
    job: Job, rows: _Floats, labels: NDArray[np.uint32]
) -> _Floats: ...

@final
class Table:
    def __new__(cls, columns: list[tuple[str, str, Any]]) -> Table: ...

@final
class Pipeline:
    def __new__(cls, file: bytes) -> Pipeline: ...
    @staticmethod
    def load(path: str | PathLike[str]) -> Pipeline: ...
    def save(self, path: str | PathLike[str]) -> None: ...
    name: str
    task: str
    target: str | None
    target_type: str | None
    classes: list[str]

@final
class Outcome:
    json: str
    text: str
    html: str | None
    notes: list[str]
    warnings: list[str]
    model: Pipeline | None

def command(
    job: Job,
    name: str,
    keywords: str,
    tables: dict[str, Table],
    model: Pipeline | None,
    wants_page: bool,
    cluster: tuple[_Scores, Callable[[str, bytes], list[bytes]] | None],
) -> Outcome: ...
def run_share(
    job: Job, name: str, tasks: bytes, worker: int, n_workers: int
) -> bytes: ...
def score_share(
    job: Job,
    name: str,
    keywords: str,
    tables: dict[str, Table],
    worker: int,
    workers: int,
) -> _Scores: ...
def main(arguments: list[str]) -> int: ...

type _Ints = NDArray[np.int32]

def logistic(
    job: Job,
    rows: tuple[_Floats, tuple[_Ints, _Ints] | None, int],
    targets: tuple[NDArray[np.uint32], _Floats],
    start: tuple[_Floats, int],
    settings: tuple[float, float, int],
) -> tuple[_Floats, int, bool] | None: ...
def sum_of_trees(
    job: Job,
    cells: NDArray[np.float32],
    sums: _Floats,
    shapes: list[tuple[int, int]],
    links: list[NDArray[np.int64]],
    numbers: list[_Floats],
) -> _Floats: ...
def tsne_gradient(
    job: Job,
    points: NDArray[np.float32],
    affinities: tuple[_Floats, _Ints, _Ints],
    with_divergence: bool,
) -> tuple[float, NDArray[np.float32]]: ...
def spanning_tree(
    job: Job, rows: _Floats, cores: _Floats, alpha: float
) -> list[tuple[int, int, float]]: ...
def impute(job: Job, rows: _Floats, donors: _Floats, count: int) -> _Floats: ...
def count_terms(
    job: Job,
    texts: list[str],
    letters: str,
    stop_words: list[str],
    lengths: tuple[int, int],
) -> tuple[list[str], list[_Ints]]: ...
def ranks(terms: list[str]) -> _Ints: ...
