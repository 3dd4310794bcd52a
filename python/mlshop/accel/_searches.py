"""A search over a pipeline prepares each fold once for all candidates that prepare it alike."""

import functools
import pickle
from contextvars import ContextVar
from typing import Any

import numpy as np
from scipy import sparse
from sklearn import get_config
from sklearn.base import clone
from sklearn.pipeline import Pipeline
from sklearn.utils import _safe_indexing, get_tags

from mlshop._sklearn import private
from mlshop.accel._kernels import Function, replaces, require

_SCORERS = (
    private("metrics._scorer._Scorer"),
    private("metrics._scorer._PassthroughScorer"),
)
_MOST_BYTES = 1 << 30

# The prepared folds of the search that is under way. `None` is one that cannot be shared.
_folds: ContextVar[dict[Any, Any] | None] = ContextVar("folds", default=None)


@replaces("sklearn.model_selection._search:BaseSearchCV.fit", exact=True)
def search(original: Function, self: Any, *args: Any, **kwargs: Any) -> Any:
    token = _folds.set(None if hasattr(self, "_skl_callbacks") or self.verbose else {})
    try:
        return original(self, *args, **kwargs)
    finally:
        _folds.reset(token)


@replaces(
    "sklearn.model_selection._validation:_fit_and_score",
    exact=True,
)
def fit_and_score(
    original: Function, estimator: Any, X: Any, y: Any, **call: Any
) -> Any:
    folds, parameters, scorer = _folds.get(), call["parameters"], call["scorer"]
    require(folds is not None and parameters and y is not None)
    require(
        type(estimator) is Pipeline
        and len(estimator.steps) > 1
        and not estimator.verbose
    )
    require(
        all(
            type(it) in _SCORERS
            for it in getattr(scorer, "_scorers", {0: scorer}).values()
        )
    )
    # A pipeline is scored on `transform`ed training rows, which need not be those it learned from.
    require(
        not (
            call["fit_params"] or call["score_params"] or call.get("return_train_score")
        )
    )
    name, model = estimator.steps[-1]
    require(name not in parameters and not get_config()["enable_metadata_routing"])
    own = {key: it for key, it in parameters.items() if key.startswith(f"{name}__")}
    earlier = {key: it for key, it in parameters.items() if key not in own}
    require(all("__" in key or key in estimator.named_steps for key in earlier))

    train, test = call["train"], call["test"]
    # The entry holds what the key identifies, so that no id is used again.
    given = X, y, train, test, *earlier.values()
    key = (*earlier, *map(id, given))
    assert folds is not None
    if key not in folds:
        is_full = sum(it[0] for it in folds.values()) > _MOST_BYTES
        folds[key] = (
            *((0, None) if is_full else _prepare(estimator, earlier, *given[:4])),
            given,
        )
    require(fold := folds[key][1])
    places = np.split(np.arange(len(train) + len(test)), [len(train)])
    own = {key.removeprefix(f"{name}__"): it for key, it in own.items()}
    result = original(
        model,
        *fold,
        **call | {"parameters": own, "train": places[0], "test": places[1]},
    )
    return result | ({"parameters": parameters} if "parameters" in result else {})


def _prepare(
    pipeline: Any, parameters: Any, X: Any, y: Any, train: Any, test: Any
) -> tuple[int, Any]:
    """The bytes of a fold, and its prepared rows and targets with the training rows first."""
    draws = np.random.get_state(legacy=False)
    try:
        steps = clone(pipeline).set_params(**clone(parameters, safe=False))
        require(
            not get_tags(steps).input_tags.pairwise
            and not get_tags(steps[-1]).input_tags.pairwise
        )
        steps = steps[:-1]
        first = steps.fit_transform(_safe_indexing(X, train), _safe_indexing(y, train))
        parts = [first, steps.transform(_safe_indexing(X, test))]
        # Each candidate would have had other draws from the global generator.
        require(pickle.dumps(draws) == pickle.dumps(np.random.get_state(legacy=False)))
        require(type(parts[0]) is type(parts[1]) and parts[0].dtype == parts[1].dtype)
        is_sparse = sparse.issparse(first)
        require(
            first.format == "csr"
            if is_sparse
            else type(first) is np.ndarray and first.ndim == 2
        )
    # The original then meets the same fault, and deals with it.
    except Exception:  # noqa: BLE001
        np.random.set_state(draws)
        return 0, None
    rows = sparse.vstack(parts) if is_sparse else np.concatenate(parts)
    return 12 * rows.size, (rows, _safe_indexing(y, np.concatenate([train, test])))


def remember_parameter_names(original: Function) -> Any:
    """Every `clone` and `get_params` would inspect the signature anew."""
    names: Any = functools.lru_cache(1024)(lambda cls, _: tuple(original(cls)))
    return classmethod(lambda cls: list(names(cls, cls.__init__)))
