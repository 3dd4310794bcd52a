"""The private parts of scikit-learn that the estimators use, which any release may change."""

from importlib import import_module
from typing import Any

import sklearn

from mlshop._warnings import warn

TESTED = "1.10"
IS_TESTED = sklearn.__version__.split(".")[:2] == TESTED.split(".")


def private(path: str) -> Any:
    """`sklearn.<path>`. In an untested version, where no fit needs it, it may be a placeholder."""
    module, _, name = f"sklearn.{path}".rpartition(".")
    try:
        return getattr(import_module(module), name)
    except (ImportError, AttributeError):
        if IS_TESTED:
            raise
        return type(name, (), {})


if not IS_TESTED:
    warn(
        f"mlshop is tested with scikit-learn {TESTED}, so with {sklearn.__version__} "
        "its estimators run scikit-learn's own code",
        UserWarning,
    )
