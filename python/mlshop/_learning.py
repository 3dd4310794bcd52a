"""Hands parameters, data and a generator to a Rust estimator."""

import json
import math
from typing import Any

import numpy as np

from mlshop import _jobs, _native
from mlshop._inputs import Training, Unsupported


def learn(
    name: str, settings: dict[str, Any], data: Training, random: Any, n_jobs: int | None
) -> _native.Model:
    """Fits a Rust estimator. `random` is `None`, a seed, or a `RandomState` to be advanced."""
    state = random.get_state() if isinstance(random, np.random.RandomState) else None
    if isinstance(random, int):
        settings = {**settings, "random_state": random}
    params = json.dumps({key: _plain(key, value) for key, value in settings.items()})
    arrays = data.rows, data.values, data.labels, data.weights
    start = (state[1].tolist(), state[2]) if state else None
    model, end = _jobs.run(
        lambda job: _native.fit(job, name, params, *arrays, start), n_jobs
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
