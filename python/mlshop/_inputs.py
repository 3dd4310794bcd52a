"""Brings scikit-learn's inputs into the form that Rust takes, or declines them.

Nothing is refused here. What is declined goes to scikit-learn, which has its own errors for it.
"""

import os
import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from scipy.sparse import issparse
from sklearn import get_config
from sklearn.utils import check_random_state, column_or_1d
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import validate_data

from mlshop._arrays import Array, aligned
from mlshop._native import Ranks
from mlshop._sklearn import private

_check_sample_weight = private("utils.validation._check_sample_weight")


class Unsupported(Exception):
    """Why scikit-learn's own code has to run."""


@dataclass
class Training:
    """What Rust is given to learn from."""

    rows: Array
    # That of the features as they were given.
    dtype: np.dtype[Any]
    values: Array | None = None
    labels: Array | None = None
    weights: Array | None = None
    ranks: Ranks | None = None

    @property
    def float_type(self) -> type[np.floating[Any]]:
        """The type of scikit-learn's results for such features."""
        return np.float32 if self.dtype == np.float32 else np.float64


@contextmanager
def declining(what: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        raise Unsupported(f"invalid {what}") from error


def floats(array: Array) -> Array:
    """The array as Rust borrows it: itself, if it is already `float64` in C order."""
    return aligned(np.ascontiguousarray(array, dtype=np.float64))


def features(estimator: Any, X: Any, *, reset: bool) -> Array:
    """`X` as a matrix of numbers, whose values and width Rust has yet to check."""
    if get_config()["array_api_dispatch"]:
        raise Unsupported("array API dispatch")
    is_plain = type(X) is np.ndarray and X.ndim == 2 and X.dtype.kind in "fiub"
    if is_plain and "feature_names_in_" not in vars(estimator):
        if reset:
            estimator.n_features_in_ = X.shape[1]
        return np.asarray(X)
    if issparse(X):
        raise Unsupported("sparse input")
    with declining("features"):
        X = np.asarray(
            validate_data(estimator, X, reset=reset, ensure_all_finite=False)
        )
    if X.dtype.kind not in "fiub":
        raise Unsupported("features that are not numbers")
    return np.asarray(X)


def column(y: Any, *, flatten: bool) -> Array:
    with declining("targets"):
        targets = np.asarray(y)
        if flatten and targets.shape[1:] == (1,):
            targets = column_or_1d(targets, warn=True)
    if targets.ndim != 1:
        raise Unsupported("several targets" if targets.ndim == 2 else "invalid targets")
    return targets


def values(column: Array) -> Array:
    if column.dtype.kind not in "fiub":
        raise Unsupported("targets that are not numbers")
    return floats(column)


def are_strings(classes: Array) -> bool:
    return classes.dtype == object and all(type(it) is str for it in classes)


def distinct(column: Array) -> Array:
    """`np.unique`, which would sort every one of a column's Python strings."""
    if (
        column.dtype == object
        and column.ndim == 1
        and len(column)
        and type(column[0]) is str
    ):
        column = np.fromiter(set(column.tolist()), object)
    return np.unique(column)


def labels(column: Array) -> tuple[Array, Array]:
    """The sorted classes, and each row's place among them."""
    with declining("targets"):
        if column.dtype.kind == "f" and not np.isfinite(column).all():
            raise Unsupported("invalid targets")
        if column.dtype.kind in "iuf":
            # For the counts NumPy sorts, which is ten times as quick as its hashing.
            classes = np.unique(column, return_counts=True)[0]
        else:
            classes = distinct(column)
        # This is slow, and has nothing to say about a few classes of such a type.
        is_usual = column.dtype.kind in "iubU" or are_strings(classes)
        if not is_usual or 2 * len(classes) > len(column):
            check_classification_targets(column)
        if are_strings(classes):
            places = {label: place for place, label in enumerate(classes)}
            return classes, np.fromiter(map(places.get, column.tolist()), np.uint32)
        return classes, np.searchsorted(classes, column).astype(np.uint32)


def weights(sample_weight: Any, rows: Array) -> Array | None:
    if sample_weight is None:
        return None
    with declining("sample weights"):
        return floats(_check_sample_weight(sample_weight, rows))


# By the id of a generator, the thread whose fit is drawing from it.
_lent: dict[int, int] = {}
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_lent.clear)


@contextmanager
def borrowed(random_state: Any) -> Iterator[Any]:
    """`random_state` as a seed, or as a `RandomState` that no other fit of ours is drawing from."""
    if isinstance(random_state, Integral):
        yield int(random_state)
        return
    generator, claim = check_random_state(random_state), threading.get_ident()
    if not isinstance(generator._bit_generator, np.random.MT19937):
        raise Unsupported("a generator other than MT19937")
    if _lent.setdefault(id(generator), claim) != claim:
        # Both would start from the same state. Threads that share one are not repeatable anyway.
        yield secrets.randbits(32)
        return
    try:
        yield generator
    finally:
        del _lent[id(generator)]


def bookmark(random: Any) -> Any:
    """Where a seed or a `RandomState` stands, so that `resume` can repeat its next draws."""
    return random if isinstance(random, int) else random.get_state()


def resume(start: Any) -> np.random.RandomState:
    if isinstance(start, int):
        return np.random.RandomState(start)
    random = np.random.RandomState()
    random.set_state(start)
    return random
