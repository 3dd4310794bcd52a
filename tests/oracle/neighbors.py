"""Nearest neighbours. The last 8 rows of each sample are the queries."""

from itertools import cycle

from common import Case, make, recipes
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor

QUERIES = 8
SHAPES = [(20, 1, 2), (60, 3, 3), (200, 2, 4), (400, 2, 2), (1200, 3, 3), (300, 40, 5)]


def fixture() -> list[Case]:
    cases: list[Case] = []
    settings = zip(
        cycle([1, 3, 6, 10, 4]), cycle([2, 1, 1.5, 3, 2, 1, 7]), strict=False
    )
    for recipe in recipes(SHAPES * 2):
        # Which of several equally near rows counts is left open by scikit-learn.
        if recipe["texture"] == "whole":
            continue
        sample = make(recipe)
        # Leaving out the rows that the awkward texture repeats, so that no two tie.
        train = slice(0, recipe["rows"] * 3 // 4)
        x, queries = sample.features[train], sample.features[-QUERIES:]
        for weights in ("uniform", "distance"):
            k, p = next(settings)
            params = {"n_neighbors": k, "p": p, "weights": weights}
            # Its brute force gives a row a distance of 1e-7 from itself.
            classifier = KNeighborsClassifier(algorithm="kd_tree", **params)
            regressor = KNeighborsRegressor(algorithm="kd_tree", **params)
            classifier.fit(x, sample.labels[train])
            distances, indices = classifier.kneighbors(queries)
            cases.append(
                {
                    "recipe": recipe,
                    **params,
                    "indices": indices.ravel(),
                    "farthest": distances[:, -1],
                    "labels": classifier.predict(queries),
                    "shares": classifier.predict_proba(queries).ravel().round(12),
                    "values": regressor.fit(x, sample.values[train]).predict(queries),
                }
            )
    return cases
