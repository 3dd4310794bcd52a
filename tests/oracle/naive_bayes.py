"""The three naive Bayes classifiers."""

from collections.abc import Iterator

import numpy as np
from common import Case, make, queries, recipes, recorded, sample_weight
from sklearn.naive_bayes import BernoulliNB, GaussianNB, MultinomialNB

PRIOR = [0.2, 0.5, 0.3]


def fits(model: type, settings: list[Case]) -> Iterator[Case]:
    for recipe in recipes([(20, 2, 2), (300, 5, 3)], 700):
        sample = make(recipe)
        x = np.abs(sample.features) if model is MultinomialNB else sample.features
        for at, params in enumerate(settings):
            if PRIOR in params.values() and recipe["classes"] != len(PRIOR):
                continue
            weights = sample_weight(recipe, at)
            fitted = model(**params).fit(x, sample.labels, weights)
            answers = {"probabilities": fitted.predict_proba(queries(x))}
            if model is GaussianNB:
                answers |= {"means": fitted.theta_, "variances": fitted.var_}
            else:
                answers |= {"feature_log_prob": fitted.feature_log_prob_}
            yield recorded(recipe, params, weights, **answers)


def fixture() -> dict[str, list[Case]]:
    gaussian: list[Case] = [{"var_smoothing": 0.01}, {"priors": PRIOR}, {}]
    discrete: list[Case] = [
        {},
        {"alpha": 0.01, "fit_prior": False},
        {"class_prior": PRIOR},
    ]
    return {
        "gaussian": list(fits(GaussianNB, gaussian)),
        "multinomial": list(fits(MultinomialNB, discrete)),
        "bernoulli": list(fits(BernoulliNB, [*discrete, {"binarize": 1.0}])),
    }
