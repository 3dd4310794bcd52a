"""Each transformer, fitted on all rows of a sample, and its output for the last."""

import numpy as np
from common import Case, Recipe, make, recipes
from sklearn.decomposition import PCA
from sklearn.impute import SimpleImputer
from sklearn.preprocessing import (
    MinMaxScaler,
    OneHotEncoder,
    PolynomialFeatures,
    StandardScaler,
)

SHAPES = [(4, 1, 1), (10, 3, 2), (5, 6, 2), (120, 4, 3), (40000, 4, 2)]


def case(recipe: Recipe) -> Case:
    x = make(recipe).features
    holes = np.random.RandomState(recipe["seed"]).random_sample(x.shape) < 0.3
    holes[0], holes[-1] = False, True
    gappy = np.where(holes, np.nan, x)
    pca = PCA(min(2, x.shape[1]), svd_solver="full").fit(x)
    scalers = [
        StandardScaler(),
        StandardScaler(with_mean=False),
        StandardScaler(with_std=False),
    ]
    expansions = [
        PolynomialFeatures(3, interaction_only=x.shape[1] > 3),
        PolynomialFeatures(2, interaction_only=True, include_bias=False),
    ]
    return {
        "recipe": recipe,
        "standard": [scaler.fit_transform(x)[-1] for scaler in scalers],
        "min_max": [MinMaxScaler(to).fit_transform(x)[-1] for to in [(0, 1), (-3, 2)]],
        "imputed": [
            SimpleImputer(strategy=strategy).fit_transform(gappy)[-1]
            for strategy in ("mean", "median", "most_frequent")
        ],
        "terms": [each.fit_transform(x)[-1] for each in expansions],
        "term_names": ",".join(expansions[0].get_feature_names_out()),
        "hot": OneHotEncoder().fit_transform(np.floor(x))[[len(x) - 1]].indices,
        "projected": pca.transform(x)[-1],
        "variances": [*pca.explained_variance_, *pca.explained_variance_ratio_],
    }


def fixture() -> list[Case]:
    return [case(recipe) for recipe in recipes(SHAPES, seed=100)]
