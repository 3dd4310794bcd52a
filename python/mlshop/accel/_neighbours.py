"""The steps that compare rows: in outlier factors, HDBSCAN, t-SNE and imputation."""

from numbers import Integral
from typing import Any

import numpy as np
from sklearn.utils.validation import validate_data

from mlshop import _inputs, _jobs, _native
from mlshop._arrays import Array
from mlshop._inputs import Training
from mlshop._learning import learn
from mlshop._sklearn import private
from mlshop.accel._kernels import Function, replaces, require

_EDGE = private("cluster._hdbscan._linkage.MST_edge_dtype")
_in_its_container = private("utils._set_output._wrap_data_with_container")
# Beyond these, scikit-learn's approximation is the quicker.
_MOST_POINTS = 30_000


def _is_dense(X: Any) -> bool:
    return type(X) is np.ndarray and X.dtype == np.float64


@replaces("sklearn.neighbors._base:KNeighborsMixin.kneighbors")
def kneighbors(
    _: Function,
    self: Any,
    X: Any = None,
    n_neighbors: Any = None,
    return_distance: bool = True,
) -> Any:
    """Of the training rows themselves, for which it pays to build an index."""
    rows = getattr(self, "_fit_X", None)
    count = self.n_neighbors if n_neighbors is None else n_neighbors
    require(
        _is_dense(rows) and (X is None or X is rows) and isinstance(count, Integral)
    )
    assert rows is not None
    require(
        self.effective_metric_ == "euclidean"
        and 0 < count < len(rows)
        and len(rows) >= 200
    )
    rows, wanted = _inputs.floats(rows), int(count) + (X is None)
    index = learn(
        "NearestNeighbors", {"n_neighbors": 1}, Training(rows, rows.dtype), None, None
    )
    found = _jobs.run(lambda job: index.kneighbors(job, rows, wanted))
    if X is None:
        # A row with more copies than neighbours may not have found itself.
        others = found[1] != np.arange(len(rows))[:, None]
        others[others.all(axis=1), 0] = False
        found = found[0][others].reshape(-1, count), found[1][others].reshape(-1, count)
    return found if return_distance else found[1]


@replaces("sklearn.cluster._hdbscan.hdbscan:mst_from_data_matrix", exact=True)
def spanning_tree(
    _: Function, raw_data: Array, core_distances: Array, dist_metric: Any, alpha: float
) -> Array:
    require(type(dist_metric).__name__ == "EuclideanDistance64")
    require(np.abs(raw_data).max() < 1e100)
    rows = _inputs.floats(raw_data)
    edges = _jobs.run(
        lambda job: _native.spanning_tree(job, rows, core_distances, alpha)
    )
    return np.array(edges, _EDGE)


@replaces("sklearn.manifold._t_sne:_kl_divergence_bh")
def tsne_gradient(
    _: Function, params: Array, P: Any, *shape: int, **options: Any
) -> Any:
    require(shape == (1, P.shape[0], 2) and P.shape[0] <= _MOST_POINTS)
    require(not options.get("skip_num_points") and P.dtype == np.float64)
    require(params.ndim == 1)
    points, with_error = params.astype(np.float32), options.get("compute_error", True)
    affinities = P.data, np.asarray(P.indptr, np.int32), np.asarray(P.indices, np.int32)
    return _jobs.run(
        lambda job: _native.tsne_gradient(job, points, affinities, with_error),
        options.get("num_threads"),
        size=8 * P.shape[0],
    )


@replaces("sklearn.impute._knn:KNNImputer.transform")
def impute(_: Function, self: Any, X: Any) -> Any:
    require(_is_dense(getattr(self, "_fit_X", None)) and self._valid_mask.all())
    require((self.metric, self.weights) == ("nan_euclidean", "uniform"))
    require(repr(self.missing_values) == "nan" and self.copy and not self.add_indicator)
    rows = validate_data(self, X, ensure_all_finite="allow-nan", reset=False)
    require(_is_dense(rows))
    cells, donors = _inputs.floats(rows), _inputs.floats(self._fit_X.T)
    filled = _jobs.run(lambda job: _native.impute(job, cells, donors, self.n_neighbors))
    return _in_its_container("transform", filled.reshape(rows.shape), X, self)
