"""The silhouette."""

from functools import wraps
from typing import Any

import numpy as np
from scipy.sparse import issparse
from sklearn import get_config, metrics
from sklearn.utils import check_random_state, check_X_y

from mlshop import _inputs, _jobs, _native
from mlshop._arrays import Array
from mlshop._drop_in import engine, fits
from mlshop._inputs import Unsupported
from mlshop._sklearn import IS_TESTED

__all__ = ["silhouette_samples", "silhouette_score"]

# As they are now, before the accelerator replaces them.
_samples, _score = metrics.silhouette_samples, metrics.silhouette_score


def _require_covered(X: Any, metric: Any, options: dict[str, Any]) -> None:
    if not IS_TESTED:
        raise Unsupported("an untested scikit-learn")
    if engine.is_exact:
        raise Unsupported("--exact")
    if issparse(X):
        raise Unsupported("sparse input")
    if get_config()["array_api_dispatch"]:
        raise Unsupported("array API dispatch")
    if metric not in ("euclidean", "l2") or not options.keys() <= {"n_jobs"}:
        raise Unsupported("a metric other than the Euclidean")


def _in_rust(X: Any, labels: Any, n_jobs: int | None) -> Array:
    with _inputs.declining("input"):
        given, clusters = check_X_y(X, labels)
        rows = _inputs.floats(given)
        places = np.unique(clusters, return_inverse=True)[1].astype(np.uint32)
        scores = _jobs.run(
            lambda job: _native.silhouette_samples(job, rows, places), n_jobs, rows.size
        )
    fits["silhouette", None] += 1
    return scores.astype(np.float32) if given.dtype == np.float32 else scores


@wraps(_samples, assigned=["__doc__"])
def silhouette_samples(
    X: Any, labels: Any, *, metric: Any = "euclidean", **kwds: Any
) -> Any:
    try:
        _require_covered(X, metric, kwds)
        return _in_rust(X, labels, kwds.get("n_jobs"))
    except Unsupported as reason:
        fits["silhouette", str(reason)] += 1
    return _samples(X, labels, metric=metric, **kwds)


@wraps(_score, assigned=["__doc__"])
def silhouette_score(
    X: Any,
    labels: Any,
    *,
    metric: Any = "euclidean",
    sample_size: int | None = None,
    random_state: Any = None,
    **kwds: Any,
) -> Any:
    try:
        _require_covered(X, metric, kwds)
        if not (
            sample_size is None or isinstance(sample_size, int) and sample_size > 0
        ):
            raise Unsupported("sample_size=...")
    except Unsupported as reason:
        fits["silhouette", str(reason)] += 1
    else:
        if sample_size is not None:
            X, labels = check_X_y(X, labels)
            rows = check_random_state(random_state).permutation(len(X))[:sample_size]
            X, labels = X[rows], labels[rows]
        return float(silhouette_samples(X, labels, **kwds).mean())
    sampling = {"sample_size": sample_size, "random_state": random_state}
    return _score(X, labels, metric=metric, **sampling, **kwds)
