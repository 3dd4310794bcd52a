"""The support vector classifier. The last 30 rows of each sample are the queries."""

from itertools import cycle

from common import Case, make, recipes
from sklearn.svm import SVC

QUERIES = 30
SHAPES = [(40, 1, 2), (90, 2, 2), (130, 5, 3), (180, 3, 5), (330, 12, 2)]


def fixture() -> list[Case]:
    cases: list[Case] = []
    cs, gammas = cycle([1, 0.05, 10, 1, 2.5]), cycle(["scale", "auto", 0.07])
    degrees, constants = cycle([3, 2, 4, 1, 0, 3, 2]), cycle([0, 1, 0, -0.5, 0.3])
    tolerances = cycle([1e-3, 1e-3, 1e-5, 1e-3, 0.1, 1e-3, 1e-3])
    for recipe in recipes(SHAPES, seed=100):
        sample = make(recipe)
        x, queries = sample.features[:-QUERIES], sample.features[-QUERIES:]
        for kernel in ("linear", "poly", "rbf", "sigmoid"):
            params = {"kernel": kernel, "C": next(cs), "gamma": next(gammas)}
            params |= {"degree": next(degrees), "coef0": next(constants)}
            params |= {"tol": next(tolerances)}
            model = SVC(shrinking=False, **params).fit(x, sample.labels[:-QUERIES])
            cases.append(
                {
                    "recipe": recipe,
                    **params,
                    "n_iter": model.n_iter_,
                    "support": model.support_,
                    "labels": model.predict(queries),
                    "decisions": model.decision_function(queries[:4]).ravel(),
                }
            )
    return cases
