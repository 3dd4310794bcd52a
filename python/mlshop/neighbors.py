"""Nearest neighbours."""

from numbers import Integral
from typing import Any

from sklearn import neighbors

from mlshop._arrays import Array
from mlshop._drop_in import Attributes, DropIn, Predicts, PredictsProba
from mlshop._inputs import Training, Unsupported
from mlshop._native import MlshopError
from mlshop._sklearn import private

KNeighborsMixin = private("neighbors._base.KNeighborsMixin")

__all__ = ["KNeighborsClassifier", "KNeighborsRegressor", "NearestNeighbors"]

_SEARCH = ("metric", "p", "algorithm", "leaf_size")
_POWERS = {"euclidean": 2, "l2": 2, "manhattan": 1, "cityblock": 1, "l1": 1}


class _Neighbors(DropIn):
    _handled = ("n_jobs", "radius", "algorithm", "leaf_size")
    _costly = ("_fit_X", "_fit_method", "_tree")

    def _parameters(self) -> Attributes:
        parameters = super()._parameters()
        if isinstance(self.metric, str) and self.metric in _POWERS:
            parameters |= {"metric": "minkowski", "p": _POWERS[self.metric]}
        return parameters

    def _attributes(self, data: Training) -> Attributes:
        metric = self.metric
        if metric == "minkowski":
            metric = {1: "manhattan", 2: "euclidean"}.get(self.p, metric)
        return {
            "effective_metric_": metric,
            "effective_metric_params_": {"p": self.p, "w": None}
            if metric == "minkowski"
            else {},
            "n_samples_fit_": len(data.rows),
            "_recipe": (data.dtype, {name: getattr(self, name) for name in _SEARCH}),
        }

    def _costly_attributes(self) -> Attributes:
        (dtype, search), index = self._recipe, self._model.attributes()
        plain = NearestNeighbors._original(n_neighbors=index["n_neighbors"], **search)
        plain.fit(index["rows"].astype(dtype, copy=False))
        return {name: getattr(plain, name) for name in self._costly}

    def kneighbors(
        self,
        X: Any = None,
        n_neighbors: int | None = None,
        return_distance: bool = True,
    ) -> Any:
        """The distances and the indices of each row's nearest training rows."""
        count = self.n_neighbors if n_neighbors is None else n_neighbors
        if self._rust_can_answer() and X is not None and isinstance(count, Integral):
            try:
                found = self._rust_kneighbors(
                    self._features(X, reset=False), int(count)
                )
                return found if return_distance else found[1]
            except (Unsupported, MlshopError):
                pass
        return KNeighborsMixin.kneighbors(self, X, n_neighbors, return_distance)

    def _rust_kneighbors(self, X: Array, count: int) -> tuple[Array, Array]:
        return self._ask(lambda job, rows: self._model.kneighbors(job, rows, count), X)


class NearestNeighbors(_Neighbors, neighbors.NearestNeighbors, rust="NearestNeighbors"):
    pass


class KNeighborsClassifier(
    _Neighbors, PredictsProba, neighbors.KNeighborsClassifier, rust="KnnClassifier"
):
    def _attributes(self, data: Training) -> Attributes:
        assert data.labels is not None
        return super()._attributes(data) | {
            "outputs_2d_": False,
            "_y": data.labels.astype("intp"),
        }


class KNeighborsRegressor(
    _Neighbors, Predicts, neighbors.KNeighborsRegressor, rust="KnnRegressor"
):
    def _attributes(self, data: Training) -> Attributes:
        return super()._attributes(data) | {"_y": data.values}
