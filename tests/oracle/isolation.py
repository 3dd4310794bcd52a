"""Isolation forests, with each way of drawing rows and features."""

from collections.abc import Iterator

from common import Case, make, queries, recipes, recorded
from sklearn.ensemble import IsolationForest

SETTINGS: list[Case] = [
    {},
    {"max_samples": 0.995, "contamination": 0.1, "n_estimators": 7},
    {"max_samples": 10, "max_features": 0.6},
    {"max_samples": 1},
    {"bootstrap": True, "max_features": 1, "n_estimators": 60},
]


def forests() -> Iterator[Case]:
    for recipe in recipes([(20, 1, 2), (2000, 6, 3)], 760):
        x = make(recipe).features
        for at, setting in enumerate(SETTINGS):
            params = setting | {"random_state": at}
            forest = IsolationForest(**params).fit(x)
            yield recorded(
                recipe,
                params,
                None,
                scores=forest.score_samples(queries(x)),
                offset=forest.offset_,
                outliers=(forest.predict(x) == -1).sum(),
            )


def fixture() -> dict[str, list[Case]]:
    return {"forests": list(forests())}
