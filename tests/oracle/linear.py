"""Least squares, ridge and polynomial regression, and searches over them."""

from collections.abc import Iterator

import numpy as np
from common import Case, Floats, make, recipes
from sklearn.linear_model import LinearRegression, Ridge
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.preprocessing import PolynomialFeatures

TALL = [(3, 1, 1), (12, 2, 2), (40, 5, 3), (300, 9, 4), (9000, 16, 3)]
SQUARE_AND_WIDE = [(2, 3, 1), (7, 6, 2), (6, 6, 2), (5, 6, 2), (9, 20, 3)]


def answer(x: Floats, y: Floats, alpha: float, intercept: bool) -> Case:
    if alpha == 0:
        model = LinearRegression(fit_intercept=intercept).fit(x, y)
    else:
        model = Ridge(alpha=alpha, fit_intercept=intercept, solver="svd").fit(x, y)
    return {
        "alpha": alpha,
        "fit_intercept": intercept,
        "coefficients": model.coef_,
        "intercept": model.intercept_,
        "rank": getattr(model, "rank_", None),
    }


def planes() -> Iterator[Case]:
    for recipe in recipes(TALL + SQUARE_AND_WIDE):
        sample = make(recipe)
        settings = [(0.0, True), (0.0, False), (1.0, True), (30.0, False), (1e-9, True)]
        fits = [answer(sample.features, sample.values, *each) for each in settings]
        yield {"recipe": recipe, "fits": fits}


def polynomials() -> Iterator[Case]:
    for at, recipe in enumerate(recipes([(30, 1, 2), (80, 3, 3), (9, 3, 2)], seed=40)):
        sample = make(recipe)
        degree, interaction_only = 2 + at % 2, at % 4 == 3
        terms = PolynomialFeatures(
            degree, interaction_only=interaction_only, include_bias=False
        ).fit_transform(sample.features)
        yield {
            "recipe": recipe,
            "degree": degree,
            "interaction_only": interaction_only,
            "fits": [answer(terms, sample.values, alpha, True) for alpha in (0.0, 2.0)],
        }


def powers() -> Iterator[Case]:
    """Ranks of ever less independent columns, by our rule and NumPy's singular values."""
    for rows, degree in [
        (50, 8),
        (50, 14),
        (50, 30),
        (400, 16),
        (3000, 15),
        (3000, 24),
    ]:
        x = np.arange(rows)[:, None] / rows
        terms = PolynomialFeatures(degree, include_bias=False).fit_transform(x)
        terms -= terms.mean(axis=0)
        rank = np.linalg.matrix_rank(terms / np.linalg.norm(terms, axis=0))
        yield {"rows": rows, "degree": degree, "rank": rank}


def searches() -> Iterator[Case]:
    alphas = [0.01, 1.0, 10.0, 300.0]
    for recipe in recipes([(23, 8, 2), (61, 4, 3)], seed=60):
        sample = make(recipe)
        folds = KFold(4, shuffle=True, random_state=recipe["seed"])
        grid = {"alpha": alphas, "fit_intercept": [True, False]}
        search = GridSearchCV(Ridge(), grid, cv=folds).fit(
            sample.features, sample.values
        )
        yield {
            "recipe": recipe,
            "alphas": alphas,
            "means": search.cv_results_["mean_test_score"],
            "deviations": search.cv_results_["std_test_score"],
            "best": search.best_index_,
            "coefficients": search.best_estimator_.coef_,
        }


def fixture() -> dict[str, list[Case]]:
    parts = (planes, polynomials, powers, searches)
    return {part.__name__: list(part()) for part in parts}
