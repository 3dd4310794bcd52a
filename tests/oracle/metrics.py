"""Every score, on predictions that are right about half of the time."""

import numpy as np
from common import Case, Recipe, make, recipes
from sklearn import metrics

SHAPES = [(5, 1, 2), (12, 2, 5), (50, 3, 2), (200, 6, 4), (90, 2, 30), (5000, 4, 7)]
NORMALISERS = ("min", "geometric", "arithmetic", "max")


def case(recipe: Recipe) -> Case:
    sample = make(recipe)
    x, truth, values = sample.features, sample.labels, sample.values
    guesses = np.random.RandomState(recipe["seed"]).randint(
        2 * recipe["classes"], size=len(truth)
    )
    predicted = np.where(guesses > recipe["classes"], truth, guesses)
    lines = [
        metrics.precision_recall_fscore_support(
            truth, predicted, average=average, zero_division=0
        )[:3]
        for average in (None, "macro", "weighted")
    ]
    small = recipe["classes"] < 10
    return {
        "recipe": recipe,
        "accuracy": metrics.accuracy_score(truth, predicted),
        "confusion": metrics.confusion_matrix(truth, predicted).ravel()
        if small
        else None,
        "per_class": np.transpose(lines[0]).ravel() if small else None,
        "averages": np.ravel(lines[1:]),
        "regression": [
            metrics.r2_score(values, x[:, 0]),
            metrics.root_mean_squared_error(values, x[:, 0]),
            metrics.mean_absolute_error(values, x[:, 0]),
        ],
        "agreement": [
            metrics.adjusted_rand_score(truth, predicted),
            metrics.v_measure_score(truth, predicted),
            metrics.fowlkes_mallows_score(truth, predicted),
            *(
                metrics.adjusted_mutual_info_score(
                    truth, predicted, average_method=name
                )
                for name in NORMALISERS
            ),
        ],
        "dispersion": [
            metrics.calinski_harabasz_score(x, predicted),
            metrics.davies_bouldin_score(x, predicted),
        ],
    }


def fixture() -> list[Case]:
    return [case(recipe) for recipe in recipes(SHAPES, seed=1)]
