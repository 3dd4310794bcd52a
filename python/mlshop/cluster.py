"""Clusterings."""

import sys
from types import ModuleType
from typing import Any

import numpy as np
from sklearn import cluster
from sklearn.exceptions import ConvergenceWarning

from mlshop import _jobs, _tables
from mlshop._arrays import Array
from mlshop._drop_in import Attributes, DropIn, Predicts
from mlshop._inputs import Training, Unsupported
from mlshop._warnings import warn

__all__ = ["DBSCAN", "AgglomerativeClustering", "KMeans", "MeanShift"]


class _Centres(Predicts):
    _watched = ("cluster_centers_",)

    def _clusters(self, fit: Attributes, data: Training) -> Attributes:
        centres = fit["cluster_centers"].astype(data.float_type)
        return {"cluster_centers_": centres, "n_iter_": fit["n_iter"]}


class KMeans(_Centres, cluster.KMeans, rust="KMeans"):
    _handled = ("copy_x",)

    def _parameters(self) -> Attributes:
        if not (
            isinstance(self.init, str) or callable(self.init) or np.ndim(self.init) == 2
        ):
            raise Unsupported("init=...")
        return super()._parameters()

    def _attributes(self, data: Training) -> Attributes:
        fit = self._model.attributes()
        labels = fit["labels"]
        self._check_params_vs_input(data.rows)
        if (found := np.count_nonzero(np.bincount(labels))) < self.n_clusters:
            message = (
                f"Number of distinct clusters ({found}) found smaller than n_clusters "
                f"({self.n_clusters}). Possibly due to duplicate points in X."
            )
            warn(message, ConvergenceWarning)
        return self._clusters(fit, data) | {
            "labels_": labels.astype(np.int32),
            "inertia_": fit["inertia"],
            "_n_features_out": self.n_clusters,
            "_n_threads": _jobs.threads(),
        }

    def _rust_predict(self, X: Array) -> Array:
        return super()._rust_predict(X).astype(np.int32)


class MeanShift(_Centres, cluster.MeanShift, rust="MeanShift"):
    _handled = ("n_jobs",)

    def _attributes(self, data: Training) -> Attributes:
        fit = self._model.attributes()
        return self._clusters(fit, data) | {"labels_": fit["labels"]}


class AgglomerativeClustering(
    DropIn, cluster.AgglomerativeClustering, rust="Agglomerative"
):
    _handled = ("compute_distances",)

    def _parameters(self) -> Attributes:
        if self.n_clusters is None and self.distance_threshold is None:
            raise Unsupported("neither n_clusters nor distance_threshold")
        # Without connectivity the tree is always full.
        full = {"compute_full_tree": "auto"} if self.compute_full_tree else {}
        return super()._parameters() | full

    def _attributes(self, data: Training) -> Attributes:
        if len(data.rows) < 2:
            raise Unsupported("one row")
        fit = self._model.attributes()
        fitted = {
            "children_": np.array(fit["children"]),
            "labels_": fit["labels"],
            "n_clusters_": fit["n_clusters"],
            "n_connected_components_": 1,
            "n_leaves_": len(data.rows),
        }
        if self.compute_distances or self.distance_threshold is not None:
            fitted["distances_"] = fit["distances"]
        return fitted


class DBSCAN(DropIn, cluster.DBSCAN, rust="Dbscan"):
    _handled = ("n_jobs", "algorithm", "leaf_size")

    def _attributes(self, data: Training) -> Attributes:
        fit = self._model.attributes()
        core = fit["core_sample_indices"].astype(np.intp, copy=False)
        return {
            "labels_": fit["labels"].astype(np.intp, copy=False),
            "core_sample_indices_": core,
            "components_": data.rows.take(core, 0).astype(data.dtype, copy=False),
        }


class _CallableModule(ModuleType):
    """`mlshop.cluster` is scikit-learn's name for this module, and also a command's."""

    def __call__(self, table: Any, **options: Any) -> _tables.Result:
        return _tables.cluster(table, **options)


sys.modules[__name__].__class__ = _CallableModule
