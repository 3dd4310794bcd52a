"""Scores of probabilities, their curves, and every score with sample weights."""

import warnings
from itertools import product

import numpy as np
from common import Case, Floats, Recipe, make, recipes
from sklearn import metrics
from sklearn.calibration import calibration_curve

SHAPES = [(14, 2, 2), (61, 2, 2), (101, 3, 3), (2000, 6, 6)]


def outline(*curves: Floats) -> list[float]:
    """Each array's length, and a mean that depends on the order of its finite values."""
    finite = [values[np.isfinite(values)] for values in curves]
    means = [np.mean(values * np.arange(1, len(values) + 1)) for values in finite]
    return [*map(len, curves), *map(float, means)]


def case(recipe: Recipe, weighted: bool) -> Case:
    sample = make(recipe)
    x, truth, values = sample.features, sample.labels, sample.values
    # Whole features give tied probabilities, and some of exactly 0.
    odds = np.abs(x)
    odds[:, 0] += 1
    probabilities = odds / odds.sum(axis=1, keepdims=True)
    scores, positive, guess = probabilities[:, 1], truth == 1, odds.argmax(axis=1)
    quarters = np.random.RandomState(recipe["seed"]).randint(9, size=len(truth)) / 4
    by = {"sample_weight": quarters if weighted else None}
    ranked = scores if recipe["classes"] == 2 else probabilities
    averages = metrics.precision_recall_fscore_support(
        truth, guess, average="weighted", zero_division=0, **by
    )
    return {
        "recipe": recipe,
        "weighted": weighted,
        "scores": [
            metrics.roc_auc_score(positive, scores, **by),
            metrics.average_precision_score(positive, scores, **by),
            metrics.roc_auc_score(truth, ranked, multi_class="ovr", **by),
            metrics.log_loss(truth, probabilities, **by),
            metrics.brier_score_loss(truth, probabilities, **by),
            metrics.accuracy_score(truth, guess, **by),
            metrics.balanced_accuracy_score(truth, guess, **by),
            metrics.r2_score(values, x[:, 0], **by),
            metrics.root_mean_squared_error(values, x[:, 0], **by),
            metrics.mean_absolute_error(values, x[:, 0], **by),
            *averages[:3],
        ],
        "curves": outline(
            *metrics.roc_curve(positive, scores, **by),
            *metrics.precision_recall_curve(positive, scores, **by),
        ),
        "calibration": [
            outline(*calibration_curve(positive, scores, n_bins=10, strategy=strategy))
            for strategy in (() if weighted else ("uniform", "quantile"))
        ],
    }


def fixture() -> list[Case]:
    warnings.simplefilter("error")
    return [case(*plan) for plan in product(recipes(SHAPES, seed=1), (False, True))]
