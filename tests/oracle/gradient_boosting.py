"""Classic gradient boosting.

Rounding chooses among equally good splits, so leaves are large enough to make those
rare. A fit that splits equal targets on rounding noise is left out.
"""

from collections.abc import Iterator

from common import Case, make, queries, recipes, recorded, sample_weight
from sklearn.ensemble import GradientBoostingClassifier, GradientBoostingRegressor

SHARED: list[Case] = [
    {},
    {"subsample": 0.6, "learning_rate": 0.3},
    {"max_features": "sqrt", "max_depth": 2},
    {"subsample": 0.8, "max_features": 0.5, "max_leaf_nodes": 5, "max_depth": None},
]
LOSSES: list[Case] = [
    {"loss": "absolute_error"},
    {"loss": "huber", "alpha": 0.7, "subsample": 0.7},
    {"loss": "quantile", "alpha": 0.75},
]


def fits(model: type, settings: list[Case]) -> Iterator[Case]:
    for recipe in recipes([(400, 4, 2), (600, 6, 3)], 740):
        if recipe["texture"] == "awkward":
            continue
        sample, has_classes = make(recipe), model is GradientBoostingClassifier
        x, y = sample.features, sample.labels if has_classes else sample.values
        for at, setting in enumerate(settings):
            usual = {"n_estimators": 12, "min_samples_leaf": 15, "random_state": at}
            params, weights = usual | setting, sample_weight(recipe, at)
            fitted = model(**params).fit(x, y, weights)
            trees = (it.tree_ for it in fitted.estimators_.ravel())
            if any((it.impurity[it.feature >= 0] < 1e-12).any() for it in trees):
                continue
            predict = fitted.predict_proba if has_classes else fitted.predict
            yield recorded(
                recipe,
                params,
                weights,
                outputs=predict(queries(x)),
                importances=fitted.feature_importances_,
            )


def fixture() -> dict[str, list[Case]]:
    return {
        "classifiers": list(fits(GradientBoostingClassifier, SHARED)),
        "regressors": list(fits(GradientBoostingRegressor, SHARED + LOSSES)),
    }
