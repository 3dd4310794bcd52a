"""The drop-in classes, and data to fit them on."""

from importlib import import_module

import numpy as np
import pandas as pd
from sklearn.base import is_classifier

from mlshop import accel

CLASSES = {
    name: getattr(module, name)
    for module in (import_module(f"mlshop.{name}") for name in accel.MODULES)
    for name in module.__all__
    if isinstance(getattr(module, name), type)
}


def pair(name, **params):
    """Our estimator and scikit-learn's, with the same parameters and a seed."""
    ours = CLASSES[name](**params)
    if "random_state" in ours.get_params() and "random_state" not in params:
        ours.set_params(random_state=3)
    return ours, type(ours).__bases__[-1](**ours.get_params())


def data(model, rows=240, classes=3, seed=0):
    """Three blobs. Regression targets are whole numbers, whose sums leave no ties to rounding."""
    random = np.random.RandomState(seed)
    X = random.normal(size=(rows, 4)) * 0.4 + np.eye(3, 4)[np.arange(rows) % 3] * 2
    signal = X @ [1.0, -1.0, 0.5, 0.3] + random.normal(size=rows) * 0.7
    if is_classifier(model):
        cuts = np.quantile(signal, np.arange(1, classes) / classes)
        return X, np.array(["ant", "bee", "cat"])[np.digitize(signal, cuts)]
    return X, np.round(10 * np.exp(signal / 3))


def houses(rows=200):
    """A table with numbers, missing values, text and dates."""
    random = np.random.RandomState(0)
    area, town = (
        random.randint(40, 200, rows),
        random.choice(["Ash", "Elm", "Oak"], rows),
    )
    price = 2 * area + 90 * (town == "Oak") + random.randint(0, 30, rows)
    return pd.DataFrame(
        {
            "area": np.where(random.rand(rows) < 0.05, np.nan, area),
            "town": town,
            "listed": pd.Timestamp("2024-01-01")
            + pd.to_timedelta(random.randint(300, size=rows), "D"),
            "price": price,
            "sold": np.where(
                price + random.normal(size=rows) * 40 < 280, "sold", "unsold"
            ),
        }
    )
