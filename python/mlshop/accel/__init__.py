"""Puts mlshop's estimators in place of scikit-learn's, so that code runs unchanged.

python -m mlshop.accel [--report] script.py
mlshop.accel.install()
%load_ext mlshop.accel
"""

from collections.abc import Iterator
from importlib import import_module
from types import ModuleType
from typing import Any

from mlshop import _drop_in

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

_originals: dict[tuple[ModuleType, str], Any] = {}


def _replacements() -> Iterator[tuple[ModuleType, str, Any]]:
    for module in MODULES:
        ours = import_module(f"mlshop.{module}")
        for name in ours.__all__:
            for place in [module, *ALIASES.get(module, [])]:
                yield import_module(f"sklearn.{place}"), name, getattr(ours, name)


def install() -> None:
    """From now on, scikit-learn's public modules give mlshop's classes.

    Call it before importing from them: names that are already imported keep their classes.
    """
    # All are imported first, so that scikit-learn's ensembles keep building on its own trees.
    for module, name, replacement in list(_replacements()):
        _originals.setdefault((module, name), getattr(module, name))
        setattr(module, name, replacement)
        _drop_in.installed.add(replacement)


def uninstall() -> None:
    """Puts scikit-learn's classes back."""
    for (module, name), original in _originals.items():
        setattr(module, name, original)
    _drop_in.installed.clear()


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
