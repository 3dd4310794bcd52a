"""Gaussian mixtures."""

from functools import wraps
from typing import Any, Self

import numpy as np
from scipy.linalg import lapack
from sklearn import mixture
from sklearn.exceptions import ConvergenceWarning

from mlshop._arrays import Array
from mlshop._drop_in import Attributes, PredictsProba
from mlshop._inputs import Training, Unsupported
from mlshop._warnings import warn

__all__ = ["GaussianMixture"]


class GaussianMixture(PredictsProba, mixture.GaussianMixture, rust="GaussianMixture"):
    _watched = ("weights_", "means_", "precisions_cholesky_")

    @wraps(mixture.GaussianMixture.fit)
    def fit(self, X: Any, y: Any = None) -> Self:
        if not self._try_rust(X):
            self._fall_back(X, y)
        return self

    @wraps(mixture.GaussianMixture.fit_predict)
    def fit_predict(self, X: Any, y: Any = None) -> Any:
        return self.predict(X) if self._try_rust(X) else self._fall_back(X, y)

    def _fall_back(self, X: Any, y: Any) -> Any:
        # scikit-learn's `fit` would call our `fit_predict`.
        labels = super().fit_predict(X, y)
        self.engine_ = "scikit-learn"
        return labels

    def _attributes(self, data: Training) -> Attributes:
        if len(data.rows) < 2:
            raise Unsupported("one row")
        fit = self._model.attributes()
        bounds = fit["lower_bounds"]
        arrays = {
            "weights_": fit["weights"],
            "means_": fit["means"],
            **self._spreads(fit["cholesky_factors"]),
        }
        if not fit["converged"]:
            # scikit-learn's words, since programs filter warnings by them.
            message = (
                "Best performing initialization did not converge. Try different init "
                "parameters, or increase max_iter, tol, or check for degenerate data."
            )
            warn(message, ConvergenceWarning)
        return {
            name: array.astype(data.float_type) for name, array in arrays.items()
        } | {
            "converged_": fit["converged"],
            "n_iter_": len(bounds),
            "lower_bound_": bounds[-1],
            "lower_bounds_": bounds,
        }

    def _spreads(self, factors: list[list[float]]) -> dict[str, Array]:
        """From the lower Cholesky factors of the covariances, each with its rows run together."""
        if self.covariance_type in ("diag", "spherical"):
            lower = np.array(factors)[
                :, slice(None) if self.covariance_type == "diag" else 0
            ]
            return {
                "covariances_": lower**2,
                "precisions_cholesky_": 1 / lower,
                "precisions_": lower**-2,
            }
        width = self.n_features_in_
        lower = np.zeros((len(factors), width, width))
        lower[:, *np.tril_indices(width)] = factors
        # `solve_triangular` would wake BLAS's threads, which then spin on the next call's cores.
        upper = np.array([lapack.dtrtri(it, lower=True)[0].T for it in lower])
        if self.covariance_type == "tied":
            lower, upper = lower[0], upper[0]
        return {
            "covariances_": lower @ lower.swapaxes(-1, -2),
            "precisions_cholesky_": upper,
            "precisions_": upper @ upper.swapaxes(-1, -2),
        }

    def _rust_predict_proba(self, X: Array) -> Array:
        return (
            super()
            ._rust_predict_proba(X)
            .astype(np.result_type(X, self.means_), copy=False)
        )
