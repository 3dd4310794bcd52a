"""The linear support vector machines."""

import warnings
from collections.abc import Iterator

from common import Case, make, recipes, recorded, sample_weight
from sklearn.exceptions import ConvergenceWarning
from sklearn.svm import LinearSVC, LinearSVR

# Other solvers reach the same optimum by another path, so both must get there.
TIGHT = {"tol": 1e-9, "max_iter": 1_000_000}
SQUARED = "squared_epsilon_insensitive"


def fits(model: type, settings: list[Case]) -> Iterator[Case]:
    for recipe in recipes([(30, 2, 2), (12, 15, 2), (300, 4, 3)], 720):
        sample = make(recipe)
        y = sample.labels if model is LinearSVC else sample.values
        for at, setting in enumerate(settings):
            params, weights = setting | {"random_state": at}, sample_weight(recipe, at)
            fitted = model(**params).fit(sample.features, y, weights)
            yield recorded(
                recipe,
                params,
                weights,
                coefficients=fitted.coef_,
                intercepts=fitted.intercept_,
                n_iter=fitted.n_iter_,
            )


def fixture() -> dict[str, list[Case]]:
    warnings.simplefilter("ignore", ConvergenceWarning)
    classifiers: list[Case] = [
        TIGHT | {"C": 0.1, "intercept_scaling": 5.0},
        TIGHT | {"class_weight": "balanced"},
        TIGHT | {"loss": "hinge", "C": 0.3},
    ]
    dual: list[Case] = [
        {},
        {"C": 0.05, "epsilon": 0.5, "fit_intercept": False},
        {"C": 10.0, "max_iter": 30, "intercept_scaling": 2.0},
    ]
    return {
        "classifiers": list(fits(LinearSVC, classifiers)),
        "squared": list(fits(LinearSVR, [TIGHT | {"loss": SQUARED, "epsilon": 0.3}])),
        "dual": list(fits(LinearSVR, dual)),
    }
