"""NumPy's arrays, as Rust borrows them."""

from typing import Any

from numpy.typing import NDArray

type Array = NDArray[Any]


def aligned(array: Array) -> Array:
    return array if array.flags.aligned else array.copy()
