"""Replacements for the slow steps inside scikit-learn's own classes, which stay what they are."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

from mlshop._inputs import Unsupported
from mlshop._native import MlshopError

type Function = Callable[..., Any]


@dataclass(frozen=True)
class Kernel:
    """`run` takes the original and then its arguments. It may decline, before it has any effect."""

    # Each as `module:name` or `module:Class.method`, all of one function.
    places: tuple[str, ...]
    run: Function
    # Whether its results are the original's to the last digit.
    is_exact: bool

    def replacements(self) -> list[tuple[Any, str, Function]]:
        original = resolve_name(self.places[0])

        @functools.wraps(original)
        def replacement(*args: Any, **kwargs: Any) -> Any:
            try:
                return self.run(original, *args, **kwargs)
            except (Unsupported, MlshopError):
                pass
            return original(*args, **kwargs)

        owners = (place.replace(":", ".").rpartition(".") for place in self.places)
        return [(resolve_name(owner), name, replacement) for owner, _, name in owners]


KERNELS: list[Kernel] = []


def replaces(*places: str, exact: bool = False) -> Callable[[Function], Function]:
    def register(run: Function) -> Function:
        KERNELS.append(Kernel(places, run, exact))
        return run

    return register


def require(condition: Any) -> None:
    if not condition:
        raise Unsupported
