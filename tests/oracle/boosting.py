"""Histogram gradient boosting. The last 12 rows of each sample are the queries."""

from itertools import cycle
from typing import Any

import numpy as np
from common import Case, Recipe, make, recipes
from sklearn.ensemble import (
    HistGradientBoostingClassifier,
    HistGradientBoostingRegressor,
)

QUERIES = 12
Params = dict[str, Any]

LOSSES: list[Params] = [
    {"loss": "log_loss"},
    {"loss": "squared_error"},
    {"loss": "absolute_error"},
    {"loss": "quantile", "quantile": 0.8},
    {"loss": "poisson"},
    {"loss": "gamma"},
]
STOPPING: Params = {"early_stopping": True, "max_iter": 60, "learning_rate": 0.4}
VARIANTS: list[Params] = [
    {},
    {"max_leaf_nodes": None, "max_depth": 3, "min_samples_leaf": 5},
    {"max_bins": 16, "l2_regularization": 2.5, "max_leaf_nodes": 6},
    {"max_features": 0.5, "min_samples_leaf": 10},
    {"categorical_features": [0, 3]},
    {"categorical_features": [2], "monotonic_cst": [1, 0, 0, -1, 0]},
    {"interaction_cst": [[0, 2], [2, 3]], "max_features": 0.7},
    {"interaction_cst": "pairwise"},
    {"interaction_cst": "no_interactions", "categorical_features": [3]},
    {**STOPPING, "n_iter_no_change": 3},
    {**STOPPING, "validation_fraction": 150, "categorical_features": [0]},
    {**STOPPING, "validation_fraction": None, "tol": 0.02, "n_iter_no_change": 2},
]


def record(recipe: Recipe, params: Params, *, gaps: bool, weighted: bool) -> Case:
    """One fit, on a sample changed as tests/trees/boosting/oracle.rs changes it."""
    sample = make(recipe)
    x, loss = sample.features, params["loss"]
    y = sample.labels if loss == "log_loss" else sample.values
    y = abs(y) + (loss == "gamma") if loss in {"poisson", "gamma"} else y
    for column in params.get("categorical_features", []):
        x[:, column] = np.floor(x[:, column] * 3) + 50
    x[-1, :], x[-2, :] = np.nan, 99
    row, place = np.arange(len(x))[:, None], np.arange(x.shape[1])
    if gaps:
        x[(place % 2 == 0) & ((row + place) % 7 == 0)] = np.nan
    weights = (row[:-QUERIES, 0] % 5) * 0.75 if weighted else None

    params = {"max_iter": 8, "random_state": recipe["seed"], **params}
    kind = HistGradientBoostingRegressor
    if loss == "log_loss":
        kind = HistGradientBoostingClassifier
    model = kind(**params).fit(x[:-QUERIES], y[:-QUERIES], weights)
    answer = model.predict_proba if loss == "log_loss" else model.predict
    trees = [tree.nodes for trees in model._predictors for tree in trees]
    held_out = model.validation_score_
    return {
        "recipe": recipe,
        "gaps": gaps,
        "weighted": weighted,
        "params": params,
        # One number that any change in a tree's shape is likely to move.
        "squared_counts": sum((tree["count"].astype(int) ** 2).sum() for tree in trees),
        "scores": (held_out if len(held_out) else model.train_score_).round(10),
        "answers": answer(x[-QUERIES:]).ravel().round(10),
    }


def fixture() -> list[Case]:
    cases: list[Case] = []
    gaps = cycle([False, True, True, False, True])
    weighted = cycle([False, False, True, False, True, False, True])
    samples = recipes([(700, 5, 2), (500, 5, 3)] * 20, seed=900)

    def add(params: Params) -> None:
        recipe = next(samples)
        if "monotonic_cst" in params:
            recipe["classes"] = 2
        cases.append(record(recipe, params, gaps=next(gaps), weighted=next(weighted)))

    for variant in VARIANTS:
        for loss in [*LOSSES, LOSSES[0]]:
            add(loss | variant)
    for class_weight in ["balanced", {0: 3.0, 1: 0.5}] * 3:
        add({"loss": "log_loss", "class_weight": class_weight})
    add({"loss": "log_loss", "class_weight": "balanced", **STOPPING})
    add({"loss": "squared_error", "max_leaf_nodes": None, "min_samples_leaf": 1})
    # Enough rows for early stopping by default, and for bins from a sample.
    large = Recipe(seed=1, rows=230_000, columns=3, classes=2, texture="smooth")
    for has_weights, loss in zip([False, True], LOSSES, strict=False):
        cases.append(record(large, loss, gaps=True, weighted=has_weights))
    return cases
