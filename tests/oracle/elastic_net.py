"""The lasso and the elastic net, where scikit-learn's own tolerance stops them."""

from collections.abc import Iterator

from common import Case, make, recipes
from glm import Params, answer
from sklearn.linear_model import ElasticNet


def nets() -> Iterator[Case]:
    settings: list[Params] = [
        {},
        {"alpha": 0.1, "l1_ratio": 1.0},
        {"alpha": 0.01, "l1_ratio": 0.9, "fit_intercept": False},
        {"alpha": 0.05, "l1_ratio": 1.0, "positive": True},
        {"alpha": 0.3, "l1_ratio": 0.0},
        {"alpha": 0.02, "l1_ratio": 0.2, "tol": 1e-10, "max_iter": 100_000},
        {"alpha": 1000.0, "l1_ratio": 1.0},
    ]
    for recipe in recipes([(12, 2, 2), (80, 7, 3), (15, 30, 2), (5000, 12, 4)], 400):
        sample, fits = make(recipe), []
        for at, params in enumerate(settings):
            weighted = (at + recipe["seed"]) % 2 == 1
            x, y = sample.features, sample.values
            fits += [answer(ElasticNet(), params, x, y, weighted)]
        yield {"recipe": recipe, "fits": fits}


def fixture() -> dict[str, list[Case]]:
    return {"nets": list(nets())}
