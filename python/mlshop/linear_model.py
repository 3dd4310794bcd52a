"""Linear models. They predict by scikit-learn's code, which is one product with `coef_`."""

from copy import copy
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from scipy.linalg import svdvals
from scipy.sparse import issparse
from sklearn import linear_model
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.class_weight import compute_class_weight
from sklearn.utils.validation import validate_data

from mlshop import _inputs, _logistic, _native
from mlshop._drop_in import Attributes, DropIn
from mlshop._inputs import Training, Unsupported
from mlshop._warnings import warn

__all__ = [
    "ElasticNet",
    "GammaRegressor",
    "Lasso",
    "LinearRegression",
    "LogisticRegression",
    "PoissonRegressor",
    "Ridge",
    "TweedieRegressor",
]


def _terms(fit: Attributes, data: Training) -> Attributes:
    coefficients = fit["coef"].astype(data.float_type)
    return {"coef_": coefficients, "intercept_": data.float_type(fit["intercept"])}


class LinearRegression(DropIn, linear_model.LinearRegression, rust="LinearRegression"):
    _handled = ("copy_X", "n_jobs")
    _costly = ("singular_",)

    def _attributes(self, data: Training) -> Attributes:
        fit = self._model.attributes()
        # Copies, since the caller may change its arrays before `singular_` is asked for.
        recipe = data.rows.copy(), copy(data.weights), self.fit_intercept
        return _terms(fit, data) | {
            "rank_": fit["rank"],
            "_recipe": recipe,
        }

    def _costly_attributes(self) -> Attributes:
        rows, weights, is_centred = self._recipe
        if is_centred:
            rows = rows - np.average(rows, axis=0, weights=weights)
        if weights is not None:
            rows = rows * np.sqrt(weights)[:, None]
        return {"singular_": svdvals(rows).astype(self.coef_.dtype)}

    def __getstate__(self) -> Attributes:
        # The training rows must stay out of a pickle.
        state: Any = super().__getstate__()
        if state.pop("_recipe", None) is not None or "singular_" in vars(self):
            state["singular_"] = self.singular_
        return dict(state)


class Ridge(DropIn, linear_model.Ridge, rust="Ridge"):
    # Only the iterative solvers use the last three.
    _handled = ("copy_X", "random_state", "tol", "max_iter")

    def _parameters(self) -> Attributes:
        return super()._parameters() | (
            {"solver": "auto"} if self.solver == "cholesky" else {}
        )

    def _attributes(self, data: Training) -> Attributes:
        return _terms(self._model.attributes(), data) | {
            "n_iter_": None,
            "solver_": "cholesky",
        }


def _warn_unless(converged: bool, what: str) -> None:
    if not converged:
        advice = "Increase the number of iterations (max_iter), or scale the features."
        warn(f"{what}. {advice}", ConvergenceWarning)


class _CoordinateDescent(DropIn):
    _handled = ("copy_X", "random_state")
    _wastes_a_seed = True

    def _parameters(self) -> Attributes:
        if self.alpha == 0:
            raise Unsupported("alpha=0")
        return super()._parameters()

    def _attributes(self, data: Training) -> Attributes:
        fit = self._model.attributes()
        _warn_unless(fit["converged"], "Objective did not converge")
        gap = data.float_type(fit["dual_gap"])
        return _terms(fit, data) | {
            "n_iter_": fit["n_iter"],
            "dual_gap_": gap,
        }


class ElasticNet(_CoordinateDescent, linear_model.ElasticNet, rust="ElasticNet"):
    pass


class Lasso(_CoordinateDescent, linear_model.Lasso, rust="Lasso"):
    pass


class _Likelihood(DropIn):
    """One solver serves them all. `solver_` is the one whose optimum it stands in for."""

    _flattens_targets = True

    def _parameters(self) -> Attributes:
        is_usual = self.solver == "lbfgs" and self.l1_ratio == 0
        return super()._parameters() | ({"solver": "auto"} if is_usual else {})

    def _learn(self, settings: Attributes, data: Training) -> _native.Model:
        is_unpenalised = settings.get("alpha") == 0 or settings.get("C") == np.inf
        if is_unpenalised and len(data.rows) <= self.n_features_in_:
            raise Unsupported(
                "no penalty and wide data, where the optimum is not unique"
            )
        return super()._learn(settings, data)

    def _solver(self, fit: Attributes, data: Training) -> Attributes:
        is_tall = data.rows.shape[0] >= self.n_features_in_
        sparse = "newton-cd-gram" if is_tall else "newton-cd"
        solver = sparse if self.l1_ratio else "lbfgs"
        _warn_unless(fit["converged"], f"{solver} failed to converge")
        return {"solver_": solver}


class LogisticRegression(
    _Likelihood, linear_model.LogisticRegression, rust="LogisticRegression"
):
    _handled = ("random_state",)

    def _parameters(self) -> Attributes:
        parameters = super()._parameters()
        if parameters.get("C", "deprecated") == "deprecated":
            parameters.pop("C", None)
        elif parameters.pop("alpha") != 1:
            raise Unsupported("both C and alpha")
        return parameters

    def _features(self, X: Any, *, reset: bool) -> Any:
        if not (issparse(X) and self._follows_lbfgs()):
            return super()._features(X, reset=reset)
        with _inputs.declining("features"):
            return validate_data(self, X, accept_sparse="csr", reset=reset)

    def _follows_lbfgs(self) -> bool:
        return self.solver in ("auto", "lbfgs") and self.l1_ratio == 0

    def _learn(self, settings: Attributes, data: Training) -> Any:
        (rows, width), classes = data.rows.shape, self.classes_
        if len(classes) < 2:
            raise Unsupported("one class")
        if not self._follows_lbfgs():
            return super()._learn(settings, data)
        assert data.labels is not None
        if len(data.labels) != rows or not width or not np.isfinite(data.rows.sum()):
            raise Unsupported("invalid features")
        weights = np.ones(rows) if data.weights is None else data.weights
        if self.class_weight is not None:
            with _inputs.declining("class_weight"):
                each = compute_class_weight(
                    self.class_weight,
                    classes=classes,
                    y=classes[data.labels],
                    sample_weight=weights,
                )
            weights = weights * each[data.labels]
        alpha = 1 / settings["C"] if "C" in settings else self.alpha
        start = np.zeros(
            (1 if len(classes) == 2 else len(classes), width + self.fit_intercept)
        )
        weighted = replace(data, weights=weights)
        return _logistic.solve(
            weighted, start, alpha / weights.sum(), self.tol, self.max_iter
        )

    def _attributes(self, data: Training) -> Attributes:
        if "C" in self._parameters():
            message = "'C' was deprecated in version 1.10 and will be removed in 1.14. Use alpha=1/C."
            warn(message, FutureWarning)
        model: Any = self._model
        if isinstance(model, _logistic.Solution):
            # The attributes hold it all, and a pickle should need no more.
            del self._model
            coef, rest = np.hsplit(model.terms, [self.n_features_in_])
            intercept = rest.sum(axis=1)
            intercept -= intercept.mean() if len(coef) > 1 else 0
            fit = asdict(model) | {"coef": coef, "intercept": intercept}
            fit["n_iter"] = min(model.n_iter, self.max_iter)
        else:
            fit = model.attributes()
        return self._solver(fit, data) | {
            "coef_": fit["coef"].astype(data.float_type),
            "intercept_": fit["intercept"].astype(data.float_type),
            "n_iter_": np.array([fit["n_iter"]], np.int32),
        }


class _Tweedie(_Likelihood):
    def _attributes(self, data: Training) -> Attributes:
        fit = self._model.attributes()
        fitted = {"n_iter_": fit["n_iter"], "_base_loss": self._get_loss()}
        return _terms(fit, data) | self._solver(fit, data) | fitted


class TweedieRegressor(
    _Tweedie, linear_model.TweedieRegressor, rust="TweedieRegressor"
):
    pass


class PoissonRegressor(
    _Tweedie, linear_model.PoissonRegressor, rust="TweedieRegressor"
):
    def _parameters(self) -> Attributes:
        return super()._parameters() | {"power": 1}


class GammaRegressor(_Tweedie, linear_model.GammaRegressor, rust="TweedieRegressor"):
    def _parameters(self) -> Attributes:
        return super()._parameters() | {"power": 2}
