"""scikit-learn's models, seed for seed, fitted in Rust.

`mlshop.ensemble` and its siblings have scikit-learn's classes under their own names, and
`mlshop.accel` puts those in place of the originals. The functions here work on whole tables.
"""

import os
from importlib import import_module
from typing import TYPE_CHECKING

from mlshop._durable import DurableClient
from mlshop._export import to_sklearn
from mlshop._native import MlshopError

# After each call, OpenBLAS' threads would spin for 2²⁸ cycles on the cores that ours need.
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")

__all__ = [
    "AutoClassifier",
    "AutoRegressor",
    "DurableClient",
    "MlshopError",
    "MlshopWarning",
    "Model",
    "Result",
    "cluster",
    "compare",
    "describe",
    "drift",
    "evaluate",
    "explain",
    "export",
    "forecast",
    "inspect",
    "load",
    "outliers",
    "predict",
    "query",
    "to_sklearn",
    "train",
    "tune",
]

if TYPE_CHECKING:
    from mlshop._auto import AutoClassifier, AutoRegressor
    from mlshop._tables import (
        MlshopWarning,
        Model,
        Result,
        cluster,
        compare,
        describe,
        drift,
        evaluate,
        explain,
        export,
        forecast,
        inspect,
        load,
        outliers,
        predict,
        query,
        train,
        tune,
    )

    __version__: str
else:
    # On first use, since the command should not wait for scikit-learn to be imported.
    def __getattr__(name: str) -> object:
        if name in ("accel", "cluster"):
            return import_module(f"mlshop.{name}")
        if name == "__version__":
            return import_module("importlib.metadata").version("mlshop")
        if name not in __all__:
            raise AttributeError(f"module 'mlshop' has no attribute {name!r}")
        return getattr(
            import_module("mlshop._auto" if "Auto" in name else "mlshop._tables"), name
        )

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
