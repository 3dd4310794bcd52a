"""HDBSCAN.

scikit-learn orders equal edges as NumPy's default sort does, which depends on the processor.
Here that sort is made stable.
"""

from collections.abc import Iterator
from functools import partial
from unittest.mock import patch

import numpy as np
from common import Case, make, recipes, recorded
from sklearn.cluster import HDBSCAN

SETTINGS: list[Case] = [
    {},
    {"min_cluster_size": 8, "min_samples": 1, "alpha": 1.5},
    {"min_samples": 2, "cluster_selection_method": "leaf"},
    {"min_cluster_size": 3, "max_cluster_size": 12},
]


def clusterings() -> Iterator[Case]:
    for recipe in recipes([(40, 2, 3), (150, 3, 5)], 780):
        for params in SETTINGS:
            with patch("numpy.argsort", partial(np.argsort, kind="stable")):
                found = HDBSCAN(**params).fit(make(recipe).features)
            probabilities = found.probabilities_[:12]
            yield recorded(
                recipe, params, None, labels=found.labels_, probabilities=probabilities
            )


def fixture() -> dict[str, list[Case]]:
    return {"clusterings": list(clusterings())}
