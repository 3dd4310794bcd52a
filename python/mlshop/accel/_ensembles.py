"""The trees inside gradient boosting, AdaBoost, bagging and isolation forests."""

from typing import Any

import numpy as np

from mlshop import _jobs, _native, _trees, tree
from mlshop._arrays import Array
from mlshop._sklearn import private
from mlshop.accel._kernels import Function, replaces, require

_average_path_length = private("ensemble._iforest._average_path_length")
_TWINS = {
    it._original.__name__: it
    for it in (tree.DecisionTreeClassifier, tree.DecisionTreeRegressor)
}


def fit_tree(
    _: Function,
    self: Any,
    X: Any,
    y: Any,
    sample_weight: Any = None,
    check_input: bool = True,
) -> Any:
    ours: Any = _TWINS.get(type(self).__name__)
    require(ours and type(self) is ours._original)
    twin = object.__new__(ours)
    vars(twin).update(vars(self))
    # Gradient boosting passes weights of 1, which would only cost time.
    is_unweighted = (
        isinstance(sample_weight, np.ndarray)
        and sample_weight.shape == np.shape(y)
        and (sample_weight == 1).all()
    )
    require(twin._try_rust(X, y, None if is_unweighted else sample_weight))
    twin._leave_rust(keep=True)
    self.__dict__ = vars(twin)
    return self


for name in _TWINS:
    replaces(f"sklearn.tree._classes:{name}.fit")(fit_tree)


def share_rows(original: Function, self: Any, *args: Any, **kwargs: Any) -> Any:
    # Another estimator might change its features between two trees.
    member = getattr(self, "estimator", None)
    require(member is None or type(member).__name__ in _TWINS)
    token = _trees.ensemble_rows.set(_trees.SharedRows())
    try:
        return original(self, *args, **kwargs)
    finally:
        _trees.ensemble_rows.reset(token)


for place in (
    "_gb:BaseGradientBoosting._fit_stages",
    "_weight_boosting:BaseWeightBoosting.fit",
    "_bagging:BaseBagging._fit",
):
    replaces(f"sklearn.ensemble.{place}")(share_rows)


def _add_trees(X: Any, sums: Array, trees: list[Any], values: list[Array]) -> Array:
    require(type(X) is np.ndarray and X.dtype == np.float32 and len(X) >= 100)
    require(not np.isnan(X).any())
    cells, shapes = X.ravel(), [(it.node_count, it.max_depth) for it in trees]
    *links, thresholds = (
        np.concatenate([getattr(it, name) for it in trees])
        for name in ("children_left", "children_right", "feature", "threshold")
    )
    numbers, start = [thresholds, np.concatenate(values)], np.ascontiguousarray(sums)
    return _jobs.run(
        lambda job: _native.sum_of_trees(job, cells, start, shapes, links, numbers),
        size=len(X) * len(trees) // 16,
    )


@replaces("sklearn.ensemble._gb:predict_stages", exact=True)
def predict_stages(
    _: Function, estimators: Array, X: Any, scale: float, out: Array
) -> None:
    require(len(estimators))
    for output, stages in enumerate(estimators.T):
        trees = [it.tree_ for it in stages]
        values = [scale * it.value[:, 0, 0] for it in trees]
        out[:, output] = _add_trees(X, out[:, output], trees, values)


@replaces(
    "sklearn.ensemble._iforest:IsolationForest._compute_score_samples", exact=True
)
def isolation_scores(_: Function, self: Any, X: Any, subsample_features: bool) -> Any:
    require(not subsample_features and not self.verbose and self._max_samples > 1)
    lengths = zip(self._decision_path_lengths, self._average_path_length_per_tree)
    trees = [it.tree_ for it in self.estimators_]
    paths = _add_trees(
        X, np.zeros(X.shape[0]), trees, [a + b - 1.0 for a, b in lengths]
    )
    return 2 ** -(paths / (len(trees) * _average_path_length([self._max_samples])))
