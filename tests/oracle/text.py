"""The vectorizers, and the classifiers that take their sparse rows."""

from collections.abc import Iterator

import numpy as np
from common import Case
from sklearn.feature_extraction.text import CountVectorizer, TfidfVectorizer
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import BernoulliNB, MultinomialNB
from sklearn.svm import LinearSVC

TEXTS = [
    "The cat sat on the mat, and the cat slept.",
    "A dog's bark: loud, LOUD and late",
    "Größe 42 über_alles; ΟΔΟΣ 東京 x",
    "",
    "the dog and the cat, cat",
    "late trains and loud dogs on the line",
    "größe und Preis, 42 Euro",
]
LABELS = [0, 1, 2, 0, 0, 1, 2]
NEW = ["The loud cat, the late cat", "nothing known", "GRÖSSE größe οδος 42"]
SETTINGS: list[Case] = [
    {},
    {"ngram_range": (1, 2), "min_df": 2},
    {"ngram_range": (2, 3), "stop_words": ["the", "and"], "binary": True},
    {"lowercase": False, "max_df": 0.3},
    {"max_features": 3},
]


def vectorizers(model: type, settings: list[Case]) -> Iterator[Case]:
    for params in settings:
        fitted = model(**params).fit(TEXTS)
        rows = fitted.transform(NEW).toarray().ravel()
        yield {"params": params, "terms": fitted.get_feature_names_out(), "rows": rows}


def classifiers(classes: int) -> Case:
    words, y = TfidfVectorizer().fit(TEXTS), np.array(LABELS) % classes
    x, new = words.transform(TEXTS), words.transform(NEW)
    logistic = LogisticRegression(alpha=0.1, class_weight="balanced")
    return {
        "labels": y,
        "multinomial": MultinomialNB().fit(x, y).predict_proba(new).ravel(),
        "bernoulli": BernoulliNB().fit(x, y).predict_proba(new).ravel(),
        "logistic": logistic.fit(x, y).predict_proba(new).ravel(),
        "svc": LinearSVC(tol=1e-10, random_state=0)
        .fit(x, y)
        .decision_function(new)
        .ravel(),
    }


def fixture() -> dict[str, object]:
    return {
        "texts": TEXTS,
        "new": NEW,
        "counts": list(vectorizers(CountVectorizer, SETTINGS)),
        "weights": list(
            vectorizers(TfidfVectorizer, [*SETTINGS, {"sublinear_tf": True}])
        ),
        "classifiers": [classifiers(2), classifiers(3)],
    }
