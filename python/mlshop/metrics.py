"""The silhouette."""

from typing import Any

import numpy as np
from scipy.sparse import issparse
from sklearn import get_config
from sklearn.metrics.cluster import _unsupervised as original
from sklearn.utils import check_random_state, check_X_y

from mlshop import _inputs, _jobs, _native
from mlshop._inputs import Array

__all__ = ["silhouette_samples", "silhouette_score"]


def _is_covered(X: Any, metric: Any, options: dict[str, Any]) -> bool:
    is_dense = not (issparse(X) or get_config()["array_api_dispatch"])
    return is_dense and metric in ("euclidean", "l2") and options.keys() <= {"n_jobs"}


def silhouette_samples(
    X: Any, labels: Any, *, metric: Any = "euclidean", **kwds: Any
) -> Array:
    """As `sklearn.metrics.silhouette_samples`."""
    if _is_covered(X, metric, kwds):
        try:
            given, clusters = check_X_y(X, labels)
            rows = _inputs.floats(given)
            places = np.unique(clusters, return_inverse=True)[1].astype(np.uint32)
            scores = _jobs.run(
                lambda job: _native.silhouette_samples(job, rows, places),
                kwds.get("n_jobs"),
            )
            return scores.astype(np.float32) if given.dtype == np.float32 else scores
        except (ValueError, TypeError):
            pass  # scikit-learn has its own words for it.
    found: Array = original.silhouette_samples(X, labels, metric=metric, **kwds)
    return found


def silhouette_score(
    X: Any,
    labels: Any,
    *,
    metric: Any = "euclidean",
    sample_size: int | None = None,
    random_state: Any = None,
    **kwds: Any,
) -> float:
    """As `sklearn.metrics.silhouette_score`."""
    is_size = sample_size is None or (isinstance(sample_size, int) and sample_size > 0)
    if not (is_size and _is_covered(X, metric, kwds)):
        sampling = {"sample_size": sample_size, "random_state": random_state}
        return float(
            original.silhouette_score(X, labels, metric=metric, **sampling, **kwds)
        )
    if sample_size is not None:
        X, labels = check_X_y(X, labels)
        rows = check_random_state(random_state).permutation(len(X))[:sample_size]
        X, labels = X[rows], labels[rows]
    return float(silhouette_samples(X, labels, **kwds).mean())
