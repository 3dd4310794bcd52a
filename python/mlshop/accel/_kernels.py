"""Replacements for the slow steps inside scikit-learn's own classes, which stay what they are."""

import functools
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

from mlshop._drop_in import engine
from mlshop._inputs import Unsupported
from mlshop._native import MlshopError

type Function = Callable[..., Any]


@dataclass(frozen=True)
class Kernel:
    """`run` takes the original and then its arguments. It may decline, before it has any effect."""

    # As `module:name` or `module:Class.method`.
    place: str
    run: Function
    # Whether its results are the original's to the last digit.
    is_exact: bool

    def replacements(self) -> list[tuple[Any, str, Function]]:
        original = resolve_name(self.place)

        @functools.wraps(original)
        def replacement(*args: Any, **kwargs: Any) -> Any:
            # A module that was imported under the accelerator keeps this function afterwards.
            if engine.is_installed and (self.is_exact or not engine.is_exact):
                try:
                    return self.run(original, *args, **kwargs)
                except (Unsupported, MlshopError):
                    pass
            return original(*args, **kwargs)

        owner, _, name = self.place.replace(":", ".").rpartition(".")
        importers = [
            module
            for path, module in list(sys.modules.items())
            if path.startswith("sklearn.") and vars(module).get(name) is original
        ]
        return [(it, name, replacement) for it in {resolve_name(owner), *importers}]


KERNELS: list[Kernel] = []


def replaces(place: str, exact: bool = False) -> Callable[[Function], Function]:
    def register(run: Function) -> Function:
        KERNELS.append(Kernel(place, run, exact))
        return run

    return register


def require(condition: Any) -> None:
    if not condition:
        raise Unsupported
