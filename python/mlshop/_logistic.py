"""Logistic regression by L-BFGS in Rust, which stops where scikit-learn's does."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import issparse

from mlshop import _inputs, _jobs, _native
from mlshop._arrays import Array
from mlshop._inputs import Training, Unsupported


@dataclass
class Solution:
    # A row for each class, or one for two classes, which ends in any intercept.
    terms: Array
    n_iter: int
    converged: bool


def solve(
    data: Training, start: Array, penalty: float, tol: float, max_iter: int
) -> Solution:
    """`penalty` is that beside the weighted mean of the rows' losses."""
    X: Any = data.rows
    if issparse(X) and (X.format != "csr" or X.indices.dtype != np.int32):
        raise Unsupported("a sparse matrix other than CSR of 32-bit indices")
    cells = _inputs.floats(X.data if issparse(X) else X).ravel()
    rows = cells, (X.indptr, X.indices) if issparse(X) else None, X.shape[1]
    weights = (
        np.ones(X.shape[0]) if data.weights is None else _inputs.floats(data.weights)
    )
    assert data.labels is not None
    targets, first = (
        (data.labels, weights / weights.sum()),
        (_inputs.floats(start).ravel(), len(start)),
    )
    found = _jobs.run(
        lambda job: _native.logistic(
            job, rows, targets, first, (penalty, tol, max_iter)
        ),
        size=cells.size * len(start) // 16,
    )
    if found is None:
        raise Unsupported("a line search that fails")
    return Solution(found[0].reshape(start.shape), *found[1:])
