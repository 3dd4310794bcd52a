"""Importances and partial dependence from scikit-learn, and Shapley values from shap.

Models are fitted on all rows of a sample, and its first rows are explained.
"""

import numpy as np
import shap
from common import Case, Floats, Integers, make, recipes
from sklearn.base import is_classifier
from sklearn.ensemble import (
    ExtraTreesClassifier,
    HistGradientBoostingClassifier,
    HistGradientBoostingRegressor,
    RandomForestClassifier,
    RandomForestRegressor,
)
from sklearn.inspection import partial_dependence, permutation_importance
from sklearn.linear_model import Ridge
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

SHAPES = [(40, 1, 2), (150, 4, 3), (400, 9, 2)]
EXPLAINED = 3
GRID = [-1.0, 0.25, 2.0]
# In smaller leaves several splits tie, and rounding decides which a regressor takes.
MODELS = {
    "tree-classifier": DecisionTreeClassifier(random_state=0),
    "tree-regressor": DecisionTreeRegressor(min_samples_leaf=5, random_state=0),
    "forest-classifier": RandomForestClassifier(5, random_state=0),
    "forest-regressor": RandomForestRegressor(5, min_samples_leaf=5, random_state=0),
    "extra-classifier": ExtraTreesClassifier(5, random_state=0),
    "boosting-classifier": HistGradientBoostingClassifier(max_iter=8),
    "boosting-regressor": HistGradientBoostingRegressor(max_iter=8),
    "ridge": Ridge(),
}


def clipped_log_score(model: RandomForestClassifier, x: Floats, y: Integers) -> float:
    probabilities = model.predict_proba(x)[np.arange(len(y)), y]
    return float(np.log(np.maximum(probabilities, 1e-4)).mean())


def fixture() -> list[Case]:
    cases: list[Case] = []
    for recipe in recipes(SHAPES):
        if recipe["texture"] == "awkward":
            continue
        sample = make(recipe)
        x = sample.features
        for name, model in MODELS.items():
            classifies = is_classifier(model)
            y = sample.labels if classifies else sample.values
            model.fit(x, y)
            if hasattr(model, "coef_"):
                background = shap.maskers.Independent(x, max_samples=len(x))
                explainer = shap.LinearExplainer(model, background)
            else:
                explainer = shap.TreeExplainer(model)
            values = explainer.shap_values(x[:EXPLAINED])
            scoring = clipped_log_score if classifies else "neg_root_mean_squared_error"
            shuffled = permutation_importance(
                model, x, y, scoring=scoring, n_repeats=2, random_state=3
            )
            curves = partial_dependence(
                model, x, [0], custom_values={0: GRID}, method="brute"
            )
            # Of a classifier's outputs, the last is recorded.
            values = values[..., -1] if values.ndim == 3 else values
            cases.append(
                {
                    "recipe": recipe,
                    "model": name,
                    "base": np.ravel(explainer.expected_value)[-1],
                    "shapley": values.ravel().round(10),
                    "increases": shuffled.importances.ravel().round(10),
                    "dependence": curves.average[-1].round(10),
                }
            )
    return cases
