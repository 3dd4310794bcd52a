"""Hands parameters, data and a generator to a Rust estimator."""

import json
import math
from typing import Any

import numpy as np

from mlshop import _jobs, _native
from mlshop._arrays import aligned
from mlshop._inputs import Training, Unsupported


def learn(
    name: str, settings: dict[str, Any], data: Training, random: Any, n_jobs: int | None
) -> _native.Model:
    """Fits a Rust estimator. `random` is `None`, a seed, or a `RandomState` to be advanced."""
    state = random.get_state() if isinstance(random, np.random.RandomState) else None
    if isinstance(random, int):
        settings = {**settings, "random_state": random}
    params = json.dumps({key: _plain(key, value) for key, value in settings.items()})
    # An array that has come over a network may start at any byte.
    values, labels, weights = (
        None if array is None else aligned(array)
        for array in (data.values, data.labels, data.weights)
    )
    given = aligned(data.rows), values, labels, weights, data.float_type is np.float64
    start = state[1:3] if state else None
    size = data.rows.size * settings.get("n_estimators", 1)
    # One tree grows on one thread, and only the ranking of its features takes several.
    if name.startswith("DecisionTree"):
        size = 0 if data.ranks else size // 16
    model, end = _jobs.run(
        lambda job: _native.fit(job, name, params, *given, start, data.ranks),
        n_jobs,
        size,
    )
    if state and end:
        random.set_state((state[0], *end, *state[3:]))
    return model


def _plain(name: str, value: Any) -> Any:
    """The value in the types that JSON has."""
    match value:
        case np.ndarray() | np.generic():
            return _plain(name, value.tolist())
        case list() | tuple():
            return [_plain(name, item) for item in value]
        case dict():
            return {str(key): _plain(name, item) for key, item in value.items()}
        case float() if not math.isfinite(value):
            return str(value)
        case None | int() | float() | str():
            return value
    raise Unsupported(f"{name}={'a callable' if callable(value) else '...'}")
