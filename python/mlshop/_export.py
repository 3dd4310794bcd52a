"""From mlshop's estimators back to scikit-learn's."""

import copy
from contextvars import ContextVar

# While this is set, a copy of one of our estimators is scikit-learn's own class.
exporting = ContextVar("exporting", default=False)


def to_sklearn[Model](model: Model) -> Model:
    """A copy of `model` in which every mlshop estimator is a plain scikit-learn one.

    `model` may be an estimator, or anything that holds some, such as a pipeline or a search. The
    copy makes the same predictions, and its pickle loads where mlshop is not installed.
    """
    token = exporting.set(True)
    try:
        return copy.deepcopy(model)
    finally:
        exporting.reset(token)
