"""Small models of both engines, and the assertions that they are the same."""

import warnings

import numpy as np
from cases import pair
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import issparse

METHODS = [
    "predict",
    "predict_proba",
    "decision_function",
    "transform",
    "score_samples",
]
SMALL = {
    "Forest": {"n_estimators": 8},
    "ExtraTrees": {"n_estimators": 8},
    "MLP": {"max_iter": 15},
}
SMALL |= {
    "Boosting": {"max_iter": 12},
    "Mixture": {"n_components": 3},
    "SV": {"shrinking": False},
}
SMALL |= {"Lasso": {"alpha": 0.1}, "ElasticNet": {"alpha": 0.1}}
# These stop at a tolerance on a path of their own, so both engines are run to the optimum.
OWN_PATH = ["Logistic", "Tweedie", "Poisson", "Gamma"]
SMALL |= {part: {"tol": 1e-10, "max_iter": 999} for part in OWN_PATH}


def small(name, **params):
    usual = next((usual for part, usual in SMALL.items() if part in name), {})
    return pair(name, **usual | params)


def assert_same(ours, theirs, where, tolerance=1e-9):
    if type(theirs).__name__ == "Tree":
        mine, other = (tree.__getstate__()["nodes"].copy() for tree in (ours, theirs))
        # A leaf may keep these from a split that was not taken.
        other[["missing_go_to_left", "split_kind"]][other["left_child"] < 0] = 0, -1
        for name in other.dtype.names:
            assert_allclose(
                mine[name], other[name], atol=1e-9, err_msg=f"{where}.{name}"
            )
        assert_allclose(ours.value, theirs.value)
        assert ours.max_depth == theirs.max_depth
    elif hasattr(theirs, "get_params"):
        assert ours.get_params() == theirs.get_params(), where
        assert_same_attributes(ours, theirs)
    elif issparse(theirs):
        assert_same(ours.toarray(), theirs.toarray(), where, tolerance)
    elif isinstance(theirs, list):
        assert len(ours) == len(theirs), where
        for mine, other in zip(ours, theirs, strict=True):
            assert_same(mine, other, where, tolerance)
    elif np.asarray(theirs).dtype.kind == "f":
        assert np.asarray(ours).dtype == np.asarray(theirs).dtype, where
        assert_allclose(
            ours, theirs, rtol=tolerance, atol=tolerance, err_msg=where, strict=True
        )
    else:
        assert_array_equal(ours, theirs, err_msg=where, strict=True)


def tolerance_of(model):
    name = type(model).__name__
    is_iterative = any(
        part in name for part in ["Logistic", "Tweedie", "Poisson", "Gamma"]
    )
    return 1e-6 if "MLP" in name else 1e-5 if is_iterative else 1e-8


def assert_same_attributes(ours, theirs):
    for name in dir(theirs):
        is_own_count = name == "n_iter_" and tolerance_of(theirs) == 1e-5
        if name.endswith("_") and not name.startswith("_") and not is_own_count:
            with warnings.catch_warnings(action="ignore", category=FutureWarning):
                assert_same(
                    getattr(ours, name),
                    getattr(theirs, name),
                    name,
                    tolerance_of(theirs),
                )


def assert_same_answers(ours, theirs, X, tolerance=None):
    for method in METHODS:
        assert hasattr(ours, method) == hasattr(theirs, method)
        if hasattr(theirs, method):
            mine, other = getattr(ours, method)(X), getattr(theirs, method)(X)
            assert_same(mine, other, method, tolerance or tolerance_of(theirs))
