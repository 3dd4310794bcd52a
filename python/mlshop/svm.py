"""Support vector machines."""

from typing import Any

import numpy as np
from sklearn import svm
from sklearn.utils.class_weight import compute_class_weight

from mlshop._arrays import Array
from mlshop._drop_in import Attributes, Predicts
from mlshop._inputs import Training, Unsupported
from mlshop._native import Model

__all__ = ["SVC", "SVR"]


class _Machine(Predicts):
    _wastes_a_seed = _flattens_targets = True
    _watched = ("_intercept_", "_n_support")

    def _learn_with(self, random: Any, settings: Attributes, data: Training) -> Model:
        is_unlimited = self.max_iter == -1
        # A linear kernel can take millions of steps, over which scikit-learn's shrinking wins.
        if is_unlimited and self.kernel == "linear" and self.shrinking:
            settings["max_iter"] = 20 * max(len(data.rows), 1000)
        model = super()._learn_with(random, settings, data)
        if is_unlimited and not model.attributes()["converged"]:
            raise Unsupported("a solver that passed mlshop's limit of steps")
        return model

    def _machine(self, fit: Attributes, data: Training) -> Attributes:
        self.fit_status_ = int(not fit["converged"])
        self._warn_from_fit_status()
        return {
            "support_": fit["support"].astype(np.int32),
            "support_vectors_": fit["support_vectors"],
            "shape_fit_": data.rows.shape,
            "_gamma": fit["gamma"],
            "_sparse": False,
            "_effective_probability": False,
            "_probA": np.empty(0),
            "_probB": np.empty(0),
        }


class SVC(_Machine, svm.SVC, rust="Svc"):
    _handled = ("random_state", "shrinking", "decision_function_shape", "break_ties")

    def _attributes(self, data: Training) -> Attributes:
        fit = self._model.attributes()
        steps = fit["n_iter"].astype(np.int32)
        # With two classes, the public attributes speak for the second.
        sign = -1 if len(self.classes_) == 2 else 1
        y = self.classes_[data.labels]
        return self._machine(fit, data) | {
            "class_weight_": (
                np.ones(len(self.classes_))
                if self.class_weight is None
                else compute_class_weight(self.class_weight, classes=self.classes_, y=y)
            ),
            "dual_coef_": sign * fit["dual_coef"],
            "intercept_": sign * fit["intercept"],
            "n_iter_": steps,
            "_dual_coef_": fit["dual_coef"],
            "_intercept_": fit["intercept"],
            "_n_support": fit["n_support"].astype(np.int32),
            "_num_iter": steps,
        }

    def _rust_predict(self, X: Array) -> Array:
        if self.break_ties:
            raise Unsupported("break_ties")
        return super()._rust_predict(X)

    def _rust_decision_function(self, X: Array) -> Array:
        if len(self.classes_) == 2:
            return self._ask(self._model.decision_function, X).ravel()
        if self.decision_function_shape != "ovr":
            raise Unsupported("decision_function_shape")
        return self._ask(self._model.decision_function, X)


class SVR(_Machine, svm.SVR, rust="Svr"):
    _handled = ("shrinking",)

    def _attributes(self, data: Training) -> Attributes:
        fit = self._model.attributes()
        weights, intercept = (
            fit["dual_coef"][None, :],
            np.array([fit["intercept"]]),
        )
        return self._machine(fit, data) | {
            "dual_coef_": weights,
            "intercept_": intercept,
            "n_iter_": fit["n_iter"],
            "_dual_coef_": weights,
            "_intercept_": intercept.copy(),
            "_n_support": np.full(2, weights.size, np.int32),
            "_num_iter": np.array([fit["n_iter"]], np.int32),
        }
