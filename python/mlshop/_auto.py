"""The model `auto`, as scikit-learn estimators."""

from numbers import Integral
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.utils import (
    check_array,
    check_consistent_length,
    check_random_state,
    column_or_1d,
)
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from mlshop import _frames, _tables
from mlshop._arrays import Array
from mlshop._sklearn import private

_check_sample_weight = private("utils.validation._check_sample_weight")

TARGET, WEIGHT = "(target)", "(weight)"


class _Auto(BaseEstimator):
    """`X` may be a frame with text, dates and missing values. `model_` is the fitted `mlshop.Model`.

    Parameters
    ----------
    effort : {"low", "medium", "high"}, default="medium"
        How much time goes into accuracy.
    time_limit : float, default=None
        Seconds after which the fit ends with the best that it has.
    random_state : int, RandomState or None, default=0
    n_jobs : int, default=None
        The number of threads. `None` means all cores.
    """

    # For pickles from before there was this parameter.
    effort = "medium"

    def __init__(
        self,
        *,
        effort: str = "medium",
        time_limit: float | None = None,
        random_state: Any = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.effort = effort
        self.time_limit = time_limit
        self.random_state = random_state
        self.n_jobs = n_jobs

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _columns(self, X: Any, *, reset: bool) -> _frames.Columns:
        if hasattr(X, "columns"):
            validate_data(self, X, reset=reset, skip_check_array=True)
            columns = _frames.columns(X)
        else:
            X = validate_data(self, X, reset=reset, ensure_all_finite="allow-nan")
            columns = _frames.columns(dict(enumerate(X.T)))
        # scikit-learn goes by position where there are no names.
        names = getattr(
            self, "feature_names_in_", [f"x{at}" for at in range(len(columns))]
        )
        return _frames.Columns(
            (name, *column[1:]) for name, column in zip(names, columns, strict=True)
        )

    def _fit(self, X: Any, y: Array, sample_weight: Any, task: str) -> Self:
        table = self._columns(X, reset=True)
        check_consistent_length(table[0][2], y)
        table.append(_frames.of_array(TARGET, y))
        seed = self.random_state
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        options = {
            "task": task,
            "seed": seed,
            "effort": self.effort,
            "time_limit": self.time_limit,
            "n_jobs": self.n_jobs,
        }
        if sample_weight is not None:
            table.append(
                _frames.of_array(WEIGHT, _check_sample_weight(sample_weight, y))
            )
            options["weight"] = WEIGHT
        options |= {"target": TARGET, "model": "auto", "test_size": 0}
        self.model_ = _tables.run("train", table, options, page=False).model
        return self


class AutoClassifier(ClassifierMixin, _Auto):
    __doc__ = f"A blend of classifiers that needs no tuning.\n\n{_Auto.__doc__}"

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        y = check_array(
            column_or_1d(y, warn=True), ensure_2d=False, dtype=None, input_name="y"
        )
        check_classification_targets(y)
        self.classes_, labels = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError("y has only one class, but must have at least two")
        return self._fit(X, labels, sample_weight, "classification")

    def predict_proba(self, X: Any) -> Array:
        check_is_fitted(self, "model_")
        known = self.model_.predict_proba(
            self._columns(X, reset=False), n_jobs=self.n_jobs
        )
        # A class whose rows all weigh nothing is unknown to the model.
        shares = np.zeros((len(known), len(self.classes_)))
        shares[:, self.model_.classes] = known
        return shares

    def predict(self, X: Any) -> Array:
        likeliest = self.predict_proba(X).argmax(axis=1)
        return np.asarray(self.classes_[likeliest])


class AutoRegressor(RegressorMixin, _Auto):
    __doc__ = f"A blend of regressors that needs no tuning.\n\n{_Auto.__doc__}"

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        y = check_array(
            column_or_1d(y, warn=True), ensure_2d=False, dtype=float, input_name="y"
        )
        return self._fit(X, y, sample_weight, "regression")

    def predict(self, X: Any) -> Array:
        check_is_fitted(self, "model_")
        return self.model_.predict(self._columns(X, reset=False), n_jobs=self.n_jobs)
