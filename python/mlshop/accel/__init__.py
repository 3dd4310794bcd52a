"""Puts mlshop's estimators in place of scikit-learn's, so that code runs unchanged.

python -m mlshop.accel [--report] [--exact] script.py
mlshop.accel.install()
%load_ext mlshop.accel
"""

import functools
import inspect
from collections.abc import Iterator
from importlib import import_module
from typing import Any

from sklearn.base import BaseEstimator

from mlshop import _drop_in
from mlshop._drop_in import engine
from mlshop._sklearn import IS_TESTED
from mlshop.accel import _checks, _ensembles, _neighbours, _searches, _solvers, _text  # noqa: F401
from mlshop.accel._kernels import KERNELS, Function, replaces

__all__ = ["install", "report", "uninstall"]

MODULES = [
    "cluster",
    "ensemble",
    "linear_model",
    "metrics",
    "mixture",
    "neighbors",
    "neural_network",
    "svm",
    "tree",
]
# Further public modules that have the same names.
ALIASES = {"metrics": ["metrics.cluster"]}

# What each module or class had under a name.
_originals: list[tuple[Any, str, Any]] = []


class _Installation:
    """A child process that unpickles it gets the accelerator, before it imports the program."""

    def __reduce__(self) -> Any:
        return functools.partial(install, exact=engine.is_exact), ()


def _prepare_child(original: Function, *args: Any, **kwargs: Any) -> Any:
    return original(*args, **kwargs) | {"mlshop": _Installation()}


for _package in ("multiprocessing", "joblib.externals.loky.backend"):
    replaces(f"{_package}.spawn:get_preparation_data", exact=True)(_prepare_child)


def _replacements() -> Iterator[tuple[Any, str, Any]]:
    for module in MODULES:
        ours = import_module(f"mlshop.{module}")
        for name in ours.__all__:
            for place in [module, *ALIASES.get(module, [])]:
                yield import_module(f"sklearn.{place}"), name, getattr(ours, name)
    if IS_TESTED:
        names = vars(BaseEstimator)["_get_param_names"].__func__
        yield (
            BaseEstimator,
            "_get_param_names",
            _searches.remember_parameter_names(names),
        )
        for kernel in KERNELS:
            yield from kernel.replacements()


def install(*, exact: bool = False) -> None:
    """From now on, scikit-learn's public modules give mlshop's classes.

    Call it before importing from them: names that are already imported keep their classes.
    With `exact`, scikit-learn's code runs wherever a result could differ.
    """
    uninstall()
    engine.is_installed, engine.is_exact = True, exact
    # All are imported first, so that scikit-learn's ensembles keep building on its own trees.
    for owner, name, replacement in list(_replacements()):
        _originals.append((owner, name, inspect.getattr_static(owner, name)))
        setattr(owner, name, replacement)


def uninstall() -> None:
    """Puts scikit-learn's classes and functions back."""
    while _originals:
        setattr(*_originals.pop())
    engine.is_installed = engine.is_exact = False


def report() -> str:
    """Which engine ran this process's fits, and why scikit-learn ran those that it did."""
    fits = sorted(_drop_in.fits.items(), key=lambda item: (item[0][0], -item[1]))
    in_rust = sum(count for (_, reason), count in fits if reason is None)
    lines = [f"mlshop ran {in_rust} of {_drop_in.fits.total()} fits"]
    width = max((len(name) for (name, _), _ in fits), default=0)
    for (name, reason), count in fits:
        engine = "mlshop" if reason is None else f"scikit-learn: {reason}"
        lines.append(f"{count:7}  {name:{width}}  {engine}")
    return "\n".join(lines)


def load_ipython_extension(_shell: object) -> None:
    install()


def unload_ipython_extension(_shell: object) -> None:
    uninstall()
