"""Logistic and Tweedie regression at their optimum, and weighted least squares."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from common import Case, Floats, make, recipes
from sklearn import linear_model

Params = dict[str, Any]
EXACT: Params = {"solver": "newton-cg", "tol": 1e-11, "max_iter": 1000}
SAGA: Params = {"solver": "saga", "tol": 1e-13, "max_iter": 200_000, "random_state": 0}


def weights(rows: int) -> Floats:
    """0, 0.5, 1, 1.5 and 2 in turn."""
    return np.arange(rows) % 5 / 2


def answer(model: Any, params: Params, x: Floats, y: Any, weighted: bool) -> Case:
    model.set_params(**params).fit(x, y, weights(len(x)) if weighted else None)
    predict = getattr(model, "predict_proba", model.predict)
    return {
        "params": params,
        "weighted": weighted,
        "coefficients": np.ravel(model.coef_),
        "intercepts": np.ravel(model.intercept_),
        "outputs": np.ravel(predict(x[:2])),
    }


def logistic() -> Iterator[Case]:
    settings: list[Params] = [
        {},
        {"alpha": 0.05, "fit_intercept": False},
        {"alpha": 20.0, "class_weight": "balanced"},
        {"class_weight": {0: 3.0}},
        {"alpha": 3.0, "l1_ratio": 0.4},
        {"alpha": 5.0, "l1_ratio": 1.0},
    ]
    for recipe in recipes([(60, 3, 2), (200, 6, 3), (30, 40, 2), (2000, 2, 5)], 100):
        sample, fits = make(recipe), []
        unpenalised: list[Params] = [{"alpha": 0.0}] if recipe["rows"] == 2000 else []
        for at, params in enumerate(settings + unpenalised):
            # Repeated and constant columns leave these without a single optimum.
            is_strict = params.get("l1_ratio") != 1 and params.get("alpha") != 0
            if is_strict or recipe["texture"] != "awkward":
                solver = SAGA if "l1_ratio" in params else EXACT
                model = linear_model.LogisticRegression(**solver)
                weighted = (at + recipe["seed"]) % 2 == 1
                fits += [
                    answer(model, params, sample.features, sample.labels, weighted)
                ]
        yield {"recipe": recipe, "fits": fits}


def tweedie() -> Iterator[Case]:
    settings: list[Params] = [
        {},
        {"link": "log", "alpha": 0.1},
        {"power": 1.0, "alpha": 0.01},
        {"power": 1.0, "link": "identity", "alpha": 2.0},
        {"power": 1.5, "alpha": 0.1, "fit_intercept": False},
        {"power": 2.0, "alpha": 0.001},
        {"power": 3.0, "alpha": 0.05},
    ]
    for recipe in recipes([(50, 3, 2), (20, 25, 2), (3000, 8, 3)], 200):
        sample, fits = make(recipe), []
        amounts = np.abs(sample.values) / 4 + 2
        for at, params in enumerate(settings):
            solver = EXACT | {"solver": "newton-cholesky"}
            model = linear_model.TweedieRegressor(**solver)
            weighted = (at + recipe["seed"]) % 2 == 1
            fits += [answer(model, params, sample.features, amounts, weighted)]
        yield {"recipe": recipe, "fits": fits}


def least_squares() -> Iterator[Case]:
    for recipe in recipes([(40, 5, 3), (9, 20, 3), (9000, 6, 3)], 300):
        sample, fits = make(recipe), []
        for alpha, intercept in [(0.0, True), (0.0, False), (2.0, True), (9.0, False)]:
            ridge = linear_model.Ridge(alpha, solver="svd")
            model = ridge if alpha else linear_model.LinearRegression()
            params: Params = {"fit_intercept": intercept}
            params |= {"alpha": alpha} if alpha else {}
            fits += [answer(model, params, sample.features, sample.values, True)]
        yield {"recipe": recipe, "fits": fits}


def fixture() -> dict[str, list[Case]]:
    return {part.__name__: list(part()) for part in (logistic, tweedie, least_squares)}
