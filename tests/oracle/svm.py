"""Support vector machines. The last 30 rows of each sample are the queries."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
from common import Case, Recipe, make, recipes, weights_for
from sklearn.svm import SVC, SVR

QUERIES = 30
SHAPES = [(40, 1, 2), (90, 2, 2), (130, 5, 3), (180, 3, 5), (330, 12, 2)]

KERNELS = ("linear", "poly", "rbf", "sigmoid")


def settings() -> Iterator[Case]:
    """Endless parameters, with the kernels in turn."""
    cs, gammas = cycle([1, 0.05, 10, 1, 2.5]), cycle(["scale", "auto", 0.07])
    degrees, constants = cycle([3, 2, 4, 1, 0, 3, 2]), cycle([0, 1, 0, -0.5, 0.3])
    tolerances = cycle([1e-3, 1e-3, 1e-5, 1e-3, 0.1, 1e-3, 1e-3])
    for kernel in cycle(KERNELS):
        params: Case = {"kernel": kernel, "C": next(cs), "gamma": next(gammas)}
        params |= {"degree": next(degrees), "coef0": next(constants)}
        yield params | {"tol": next(tolerances)}


def record(recipe: Recipe, params: Case, weighted: bool) -> Case:
    """An SVR if the parameters have `epsilon`, and otherwise an SVC."""
    sample, is_svr = make(recipe), "epsilon" in params
    x, queries = sample.features[:-QUERIES], sample.features[-QUERIES:]
    y = (sample.values if is_svr else sample.labels)[:-QUERIES]
    weights = weights_for(len(x)) if weighted else None
    model = (SVR if is_svr else SVC)(shrinking=False, **params).fit(x, y, weights)
    # scikit-learn counts only the rows that have weight.
    counted = np.arange(len(x)) if weights is None else np.flatnonzero(weights)
    case = {"recipe": recipe, **params, "weighted": weighted}
    case |= {"n_iter": np.ravel(model.n_iter_), "support": counted[model.support_]}
    if is_svr:
        return case | {"decisions": model.predict(queries[:4])}
    decisions = model.decision_function(queries[:4]).ravel()
    return case | {"labels": model.predict(queries), "decisions": decisions}


def fixture() -> dict[str, list[Case]]:
    plain, more = settings(), settings()
    epsilons = cycle([0.1, 0.5, 0, 1.5, 0.1, 0.1, 40])
    weighted = cycle([False, True, False])
    class_weights = cycle([None, "balanced", {1: 3.5}, "balanced", {0: 0.3, 1: 2}])
    return {
        "svc": [
            record(recipe, next(plain), False)
            for recipe in recipes(SHAPES, seed=100)
            for _ in KERNELS
        ],
        "weighted_svc": [
            record(recipe, params | {"class_weight": next(class_weights)}, weighs)
            for recipe in recipes(SHAPES[1:4], seed=130)
            for weighs, params in zip((True, False, True), more, strict=False)
            # Rounding decides for whole numbers that lie exactly on a linear boundary.
            if (recipe["texture"], params["kernel"]) != ("whole", "linear")
        ],
        "svr": [
            record(recipe, next(more) | {"epsilon": next(epsilons)}, next(weighted))
            for recipe in recipes([*SHAPES[:3], (200, 12, 2)], seed=160)
            for _ in KERNELS
        ],
    }
