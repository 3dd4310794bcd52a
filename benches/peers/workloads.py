"""The workloads: what is run, on which data, and against which peers."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from sklearn.datasets import (
    load_digits,
    make_blobs,
    make_classification,
    make_regression,
)

Floats = NDArray[np.float64]
# Makes features and targets from a number of rows, a number of columns and a seed.
Maker = Callable[[int, int, int], tuple[Floats, Floats]]


def classes(count: int = 2) -> Maker:
    def make(rows: int, columns: int, seed: int) -> tuple[Floats, Floats]:
        features, labels = make_classification(
            rows,
            columns,
            n_informative=(columns + 1) // 2,
            n_redundant=0,
            n_classes=count,
            random_state=seed,
        )
        return features, labels

    return make


def blobs(count: int) -> Maker:
    def make(rows: int, columns: int, seed: int) -> tuple[Floats, Floats]:
        features, labels = make_blobs(
            rows, columns, centers=count, cluster_std=3.0, random_state=seed
        )
        return features, labels

    return make


def plane(rows: int, columns: int, seed: int) -> tuple[Floats, Floats]:
    features, values = make_regression(rows, columns, noise=1.0, random_state=seed)
    return features, values


def amounts(distribution: str) -> Maker:
    """Poisson counts or gamma amounts, whose mean is log-linear in the features."""

    def make(rows: int, columns: int, seed: int) -> tuple[Floats, Floats]:
        features, values = plane(rows, columns, seed)
        means, random = np.exp(values / values.std() / 2), np.random.RandomState(seed)
        if distribution == "poisson":
            return features, random.poisson(means).astype(np.float64)
        return features, random.gamma(2, means / 2)

    return make


def digits(rows: int, columns: int, seed: int) -> tuple[Floats, Floats]:
    """scikit-learn's digits as shares of full ink. Further rows repeat them."""
    pixels, labels = load_digits(return_X_y=True)
    return np.resize(pixels / 16, (rows, columns)), np.resize(labels, rows)


def whole_plane(rows: int, columns: int, seed: int) -> tuple[Floats, Floats]:
    """With whole targets, regression trees can be compared node for node."""
    features, values = plane(rows, columns, seed)
    return features, values.round()


def few_valued(rows: int, columns: int, seed: int) -> tuple[Floats, Floats]:
    features, labels = classes()(rows, columns, seed)
    return features.round(), labels


def in_order(rows: int, columns: int, seed: int) -> tuple[Floats, Floats]:
    """Sorted by a first column that outweighs the rest, as a time stamp does."""
    features, labels = classes()(rows, columns, seed)
    features[:, 0] *= 100
    order = features[:, 0].argsort()
    return features[order], labels[order]


@dataclass(frozen=True)
class Workload:
    label: str
    method: str
    make: Maker
    rows: int
    columns: int
    # The aim, as a multiple of scikit-learn's speed, or in FASTEST of the fastest peer's.
    target: float | None = None
    params: dict[str, float] = field(default_factory=dict)
    peers: tuple[str, ...] = ()
    # Further rows to predict. Only for the neighbours, and for methods whose name
    # ends in "_predict", is that part of the time.
    queries: int = 2000
    # How far the answer may be from scikit-learn's, both absolutely and relatively.
    tolerance: float = 1e-8

    @property
    def title(self) -> str:
        title = f"{self.label}, {self.rows:,} × {self.columns}"
        is_timed = self.method == "neighbors" or self.method.endswith("_predict")
        return title + (f", {self.queries:,} queries" if is_timed else "")

    def tenth(self) -> "Workload":
        return replace(self, rows=self.rows // 10, queries=self.queries // 10)

    def write(self, folder: Path, seed: int) -> None:
        features, targets = self.make(self.rows + self.queries, self.columns, seed)
        folder.mkdir(parents=True, exist_ok=True)
        features[: self.rows].astype("<f8").tofile(folder / "features.f64")
        features[self.rows :].astype("<f8").tofile(folder / "queries.f64")
        targets[: self.rows].astype("<f8").tofile(folder / "targets.f64")
        job = {"method": self.method, "columns": self.columns, "params": self.params}
        (folder / "job.json").write_text(json.dumps(job))


INTEL, BOTH = ("intel",), ("intel", "linfa")
TEN: dict[str, float] = {"n_neighbors": 10}
STEPS: dict[str, float] = {"n_clusters": 64, "max_iter": 30}
EIGHT: dict[str, float] = {"n_clusters": 8}
TWO = classes()
BOOSTERS = ("lightgbm", "xgboost")

# fmt: off
MAIN = [
    Workload("Least squares", "least_squares", plane, 200_000, 100, 14, {}, BOTH),
    Workload("Logistic", "logistic", TWO, 200_000, 50, 3, {"alpha": 1}, tolerance=5e-3),
    Workload("Logistic, digits, C = 10", "logistic", digits, 1797, 64, 3, {"alpha": 0.1}, tolerance=0.1),
    Workload("Poisson", "tweedie", amounts("poisson"), 200_000, 50, 3, {"power": 1}, tolerance=5e-3),
    Workload("Gamma", "tweedie", amounts("gamma"), 200_000, 50, 3, {"power": 2}, tolerance=5e-3),
    Workload("10-NN", "neighbors", TWO, 50_000, 32, 3, TEN, INTEL, 5000),
    Workload("10-NN, p = 1", "neighbors", TWO, 50_000, 32, 5, TEN | {"p": 1}, INTEL, 5000),
    Workload("10-NN", "neighbors", TWO, 200_000, 3, 4, TEN, INTEL, 100_000),
    Workload("RBF SVC", "svc", TWO, 10_000, 20, 4, {"gamma": 0.02}, BOTH),
    Workload("RBF SVR", "svr", plane, 10_000, 20, 3, {}, INTEL, tolerance=2e-3),
    Workload("Tree", "tree", TWO, 50_000, 20, 8, {}, ("linfa",)),
    Workload("Forest of 100", "forest", TWO, 50_000, 20, 6, {}, INTEL),
    Workload("100 extra trees", "extra_trees", TWO, 50_000, 20, 2.5, {}, INTEL),
    Workload("Forest regression", "forest_regression", whole_plane, 50_000, 20, 10),
    Workload("A forest predicts", "forest_predict", TWO, 50_000, 20, 6, {}, INTEL, 500_000),
    Workload("A tree predicts", "tree_predict", TWO, 5000, 20, 1, {}, ("linfa",), 1_000_000),
    Workload("k-means, k = 64, 30 steps", "k_means", blobs(16), 200_000, 32, 2, STEPS, BOTH),
    Workload("Mean shift", "mean_shift", blobs(8), 3000, 8, 50),
    Workload("Ward", "ward", blobs(8), 15_000, 16, 15, EIGHT, ("fastcluster",)),
    Workload("DBSCAN", "dbscan", blobs(8), 50_000, 8, 4, {"eps": 4.5}, INTEL),
    Workload("Gaussian mixture of 8", "mixture", blobs(8), 100_000, 16, 4, {"n_components": 8}),
    Workload("Silhouette", "silhouette", blobs(8), 15_000, 16, 5, {}, ("linfa",)),
]

FASTEST = [
    Workload("Boosting, 100 trees", "boosting", TWO, 500_000, 30, 3, {}, BOOSTERS),
    Workload("Boosting, 100 trees", "boosting", TWO, 5000, 20, 3, {}, BOOSTERS),
    Workload("Boosting predicts", "boosting_predict", TWO, 500_000, 30, 3, {}, BOOSTERS, 500_000),
    Workload("Classic boosting, 100 trees", "classic_boosting", TWO, 20_000, 20, None, {}, ("xgboost",), tolerance=5e-3),
    Workload("Linear SVC", "linear_svc", TWO, 200_000, 50, tolerance=5e-3),
    Workload("Gaussian naive Bayes", "gaussian_nb", TWO, 1_000_000, 30),
    Workload("An isolation forest scores", "isolation_predict", TWO, 50_000, 20, queries=500_000),
    Workload("HDBSCAN", "hdbscan", blobs(8), 20_000, 16, None, {}, ("fast_hdbscan",), tolerance=5e-3),
    Workload("t-SNE, digits", "tsne", digits, 1797, 64, None, {}, ("openTSNE",), tolerance=0.03),
    Workload("TF-IDF of words and pairs", "tfidf", plane, 20_000, 100),
]

OTHER_DATA = [
    Workload("Least squares, wide", "least_squares", plane, 5000, 1000),
    Workload("10-NN, wide", "neighbors", TWO, 10_000, 500, params=TEN),
    Workload("10-NN, sorted", "neighbors", in_order, 50_000, 32, params=TEN),
    Workload("10-NN, ten classes", "neighbors", classes(10), 100_000, 10, params=TEN),
    Workload("RBF SVC, ten classes", "svc", classes(10), 10_000, 20),
    Workload("RBF SVC, wide", "svc", TWO, 4000, 500),
    Workload("Tree, few-valued", "tree", few_valued, 50_000, 20),
    Workload("Tree, sorted", "tree", in_order, 50_000, 20),
    Workload("Forest, ten classes", "forest", classes(10), 20_000, 20),
    Workload("Forest, wide", "forest", TWO, 5000, 500),
    Workload("Forest, small", "forest", few_valued, 1500, 6),
    Workload("A forest predicts row by row", "forest_row_predict", TWO, 50_000, 20, queries=500),
    Workload("k-means++, k = 8", "k_means", blobs(16), 1_000_000, 4, params=EIGHT),
    Workload("k-means++, k = 8, small", "k_means", blobs(16), 800, 52, params=EIGHT),
    Workload("DBSCAN, sorted", "dbscan", in_order, 100_000, 3, params={"eps": 1}),
    Workload("Gaussian mixture of 8, overlapping", "mixture", TWO, 50_000, 16, params={"n_components": 8}),
    Workload("Ward, small", "ward", blobs(8), 4000, 11, params=EIGHT),
    Workload("Ward, small and few-valued", "ward", few_valued, 4000, 11, params=EIGHT),
]

READING = Workload("Reading CSV", "read", plane, 500_000, 21, 0.8)

MEMORY = [
    Workload("Boosting, 100 trees", "boosting", TWO, 500_000, 30),
    Workload("Boosting, 100 trees", "boosting", TWO, 5_000_000, 30),
    Workload("Ward", "ward", blobs(8), 100_000, 16, params=EIGHT),
    Workload("RBF SVC", "svc", TWO, 50_000, 20, params={"gamma": 0.02}),
]
# fmt: on
