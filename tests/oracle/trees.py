"""Trees and forests, node for node.

Tables are recipes, which tests/trees/tables.rs follows too, and each model's nodes are kept as a
checksum. That lets a small fixture cover nodes of thousands of rows.
"""

import struct
import warnings
import zlib
from itertools import product
from typing import Any

import numpy as np
from common import Case, Floats
from sklearn import ensemble, tree

QUERIES = 3

# Rows, and a letter per column; see `cell`.
SHAPES = [
    (2, "uf"),
    (9, "u"),
    (40, "ufcd"),
    (150, "ffffff"),
    (150, "nnunc"),
    (120, "ucfdznswm" * 5),
    (400, "ccfcbcbcfc"),
    (700, "uuuuuuuu"),
    (900, "smzdwn"),
    (3000, "uzmfn"),
]

SETTINGS: list[dict[str, Any]] = [
    {},
    {"max_depth": 3},
    {"min_samples_leaf": 7},
    {"min_samples_split": 25, "max_features": "log2"},
    {"max_features": 1},
    {"max_features": 0.6, "min_samples_leaf": 2},
    {"max_features": "sqrt", "max_depth": 8},
    {"max_features": None, "min_samples_leaf": 40},
    {"max_features": 50},
]

# Tables with missing values, on which every option is tried.
GAPPY_SHAPES = [(12, "gh"), (60, "hgoxf"), (300, "gufhmo"), (1500, "ughz")]

# "weights" is the unit of the sample weights, which are 0 to 8 of it.
OPTIONS: list[dict[str, Any]] = [
    {},
    {"max_features": 1, "min_samples_leaf": 3},
    {"min_samples_leaf": 0.03},
    {"min_samples_split": 0.11},
    {"max_leaf_nodes": 9},
    {"max_leaf_nodes": 70, "max_depth": 9, "max_features": 2},
    {"min_impurity_decrease": 0.004},
    {"ccp_alpha": 0.007},
    {"ccp_alpha": 0.002, "max_leaf_nodes": 30, "weights": 0.25},
    {"weights": 1},
    {"weights": 0.25},
    {"weights": 1000, "min_samples_leaf": 2},
    {"weights": 0.5, "min_weight_fraction_leaf": 0.04},
    {"min_weight_fraction_leaf": 0.013},
    {"class_weight": {1: 2.5}, "weights": 1},
    {"class_weight": "balanced", "weights": 1, "bootstrap": True},
    {"max_samples": 0.37, "bootstrap": True},
    {"max_samples": 0.3, "weights": 0.75, "bootstrap": True},
    {"max_samples": 25, "bootstrap": True},
]

# These weights do not add up exactly, so rounding would settle the ties of deeper trees.
SHALLOW_OPTIONS: list[dict[str, Any]] = [
    {"class_weight": "balanced"},
    {"class_weight": "balanced", "weights": 0.1},
    {"class_weight": "balanced_subsample", "weights": 0.1, "bootstrap": True},
    {"weights": 0.1},
]

MODELS = {
    "tree": (tree.DecisionTreeClassifier, tree.DecisionTreeRegressor),
    "forest": (ensemble.RandomForestClassifier, ensemble.RandomForestRegressor),
    "extra": (ensemble.ExtraTreesClassifier, ensemble.ExtraTreesRegressor),
}


def cell(kind: str, draw: float, row: int, previous: float) -> float:
    """One value of a column of the given kind."""
    return {
        "u": draw - 0.5,  # uniform
        "b": float(int(draw * 2)),  # binary
        "f": float(int(draw * 4)),  # few values
        "m": float(int(draw * 300)),  # many values, repeated
        "c": 2.5,  # constant
        "d": previous,  # a duplicate of the column before
        "n": int(draw * 40) ** 2 * 3e-9,  # nearly equal values, some too close to split
        "s": float(row // 3),  # sorted
        "w": (draw - 0.5) * draw * 6e38,  # as wide as f32
        "z": max(draw - 0.8, 0.0),  # mostly zero
        "g": draw if draw * 7 % 1 > 0.3 * draw else np.nan,  # uniform, with gaps
        "h": float(int(draw * 4)) if draw * 7 % 1 > 0.3 else np.nan,  # few, with gaps
        "o": 1.0 if draw < 0.6 else np.nan,  # one value, with gaps
        "x": np.nan,  # all gaps
    }[kind]


def table(seed: int, rows: int, columns: str) -> tuple[Floats, Floats]:
    """Features, and a noisy signal between 0 and 1 that depends on the first three."""
    random = np.random.RandomState(seed)
    features, signal = np.zeros((rows, len(columns))), np.zeros(rows)
    for row in range(rows):
        draws = random.random_sample(len(columns) + 3)
        for column, kind in enumerate(columns):
            previous = features[row, column - 1]
            features[row, column] = cell(kind, draws[column], row, previous)
        signal[row] = 0.4 * draws[0] + 0.5 * draws[1] * draws[2] + 0.1 * draws[-1]
    return features, signal


def depth_first(nodes: Any, at: int = 0, depth: int = 0) -> dict[int, int]:
    """The depth of each node. With `max_leaf_nodes` they are stored in another order."""
    depths = {at: depth}
    if nodes.feature[at] >= 0:
        for child in (nodes.children_left[at], nodes.children_right[at]):
            depths |= depth_first(nodes, child, depth + 1)
    return depths


def checksum(trees: list[Any]) -> int:
    """CRC-32 of each node's rows and each split's test, depth first."""
    data = bytearray()
    for nodes in trees:
        for at in depth_first(nodes):
            data += struct.pack("<I", nodes.n_node_samples[at])
            if nodes.feature[at] >= 0:
                data += struct.pack("<Id", nodes.feature[at], nodes.threshold[at])
                data.append(nodes.missing_go_to_left[at])
    return zlib.crc32(data)


def short(values: Any) -> list[float]:
    return [float(f"{value:.11g}") for value in np.nan_to_num(np.ravel(values))]


def case(
    seed: int,
    shape: tuple[int, str],
    kind: str,
    criterion: str,
    options: dict[str, Any] | None = None,
) -> Case:
    """One fitted model. The seed also picks the number of classes, and any other options."""
    rows, columns = shape
    pick = np.random.RandomState(seed).randint
    is_regression = criterion == "squared_error"
    settings = SETTINGS[pick(len(SETTINGS))] if options is None else options
    params = {"random_state": seed, **settings}
    levels = [50, 1000][pick(2)] if is_regression else [2, 2, 3, 10, 150][pick(5)]
    if options is not None:
        levels = 20 if is_regression else 4
    if kind != "tree":
        bootstrap = params.get("bootstrap", bool(pick(4)) == (kind == "forest"))
        params |= {"n_estimators": 3, "bootstrap": bootstrap}
        params |= {"oob_score": bootstrap}
    unit, weights = params.pop("weights", None), None
    if unit:
        units = np.random.RandomState(seed).randint(9, size=rows)
        weights = (units * unit).astype(np.float32).astype(np.float64)
    features, signal = table(seed, rows + QUERIES, columns)
    targets = np.floor(signal * levels)
    model = MODELS[kind][is_regression](criterion=criterion, **params)
    model.fit(features[:rows], targets[:rows], sample_weight=weights)

    trees = [each.tree_ for each in getattr(model, "estimators_", [model])]
    predict = model.predict if is_regression else model.predict_proba
    return {
        "kind": kind,
        "rows": rows,
        "columns": columns,
        "levels": levels,
        "weights": unit,
        "params": {"criterion": criterion, **params},
        "nodes": sum(nodes.node_count for nodes in trees),
        "depth": max(max(depth_first(nodes).values()) for nodes in trees),
        "checksum": checksum(trees),
        "impurity": short(sum(nodes.impurity.sum() for nodes in trees))[0],
        "importances": short(model.feature_importances_[:6]),
        "predictions": short(model.predict(features[rows:])),
        "outputs": short(predict(features[rows:]).reshape(QUERIES, -1)[:, :2]),
        "oob_score": getattr(model, "oob_score_", None),
    }


def scores(seed: int) -> list[float]:
    """The held-out R² of both forests on fractional targets."""
    features, signal = table(seed, 1000, "umfzn")
    models = [MODELS[kind][1](50, random_state=seed) for kind in ("forest", "extra")]
    fitted = [model.fit(features[:500], signal[:500]) for model in models]
    return short([model.score(features[500:], signal[500:]) for model in fitted])


def applies(kind: str, criterion: str, options: dict[str, Any]) -> bool:
    return not (
        (kind == "tree" and "bootstrap" in options)
        or (criterion == "squared_error" and "class_weight" in options)
    )


def fixture() -> Case:
    # Forests of three trees leave rows without an out-of-bag vote, and that is tested too.
    warnings.simplefilter("ignore")
    criteria = ["gini", "entropy", "squared_error"]
    plans: list[tuple[Any, ...]] = list(product(SHAPES, MODELS, criteria)) * 3
    for turn, plan in enumerate(product(MODELS, criteria, OPTIONS)):
        if applies(*plan):
            plans += [(shape, *plan) for shape in GAPPY_SHAPES[turn % 2 :: 2]]
    shallow = [{"max_depth": 3, "min_samples_leaf": 30, **it} for it in SHALLOW_OPTIONS]
    for plan in product(MODELS, criteria, shallow):
        if applies(*plan):
            plans.append(((1500, "ugu"), *plan))
    return {
        "cases": [case(seed, *plan) for seed, plan in enumerate(plans)],
        "scores": [scores(seed) for seed in range(4)],
    }
