"""Data frames of any library, as the columns that Rust takes."""

from typing import Any

import narwhals.stable.v2 as nw
import numpy as np

type Column = tuple[str, str, Any]

DAY = np.timedelta64(1, "D")
EPOCH = np.datetime64("1970-01-01")
# Larger whole numbers, such as keys, would lose digits as floats.
EXACT = 2**53


class Columns(list[Column]):
    """The name, the kind and the cells of each column."""


def columns(frame: Any) -> Columns:
    if isinstance(frame, Columns):
        return frame
    if isinstance(frame, dict):
        return Columns(
            of_array(str(name), np.asarray(cells)) for name, cells in frame.items()
        )
    found = nw.from_native(frame, eager_only=True, pass_through=True)
    if not isinstance(found, nw.DataFrame):
        if not hasattr(frame, "__arrow_c_stream__"):
            kinds = "a path, a dict of columns, or a pandas, polars or Arrow frame"
            raise TypeError(f"a table is {kinds}, not {type(frame).__name__}")
        found = nw.from_arrow(frame, backend="pyarrow")
    return Columns(map(_of_series, found.iter_columns()))


def _of_series(series: Any) -> Column:
    name, dtype = str(series.name), series.dtype
    if dtype == nw.Datetime:
        local = of_array(name, series.dt.replace_time_zone(None).to_numpy())
        if dtype.time_zone is None:
            return local
        utc = series.dt.convert_time_zone("UTC").dt.replace_time_zone(None).to_numpy()
        both = np.column_stack([local[2], (utc - EPOCH) / DAY])
        return name, f"dates in {dtype.time_zone}", both
    if dtype == nw.Duration:
        return of_array(name, series.to_numpy())
    if dtype.is_numeric():
        numbers = np.ascontiguousarray(series.cast(nw.Float64).to_numpy(), np.float64)
        if not (dtype.is_integer() and (np.abs(numbers) >= EXACT).any()):
            return name, "numbers", numbers
    cells = zip(series.to_list(), series.is_null().to_list(), strict=True)
    kind = "categories" if dtype in (nw.Categorical, nw.Enum) else "strings"
    return name, kind, [None if is_null else str(cell) for cell, is_null in cells]


def of_array(name: str, cells: Any) -> Column:
    if cells.ndim != 1:
        raise ValueError(
            f"the column {name!r} has {cells.ndim} dimensions, but must have one"
        )
    match cells.dtype.kind:
        case "M":
            return name, "dates", (cells - EPOCH) / DAY
        case "m":
            return name, "numbers", cells / np.timedelta64(1, "s")
        case "f":
            return name, "numbers", np.ascontiguousarray(cells, np.float64)
        case "i" | "u" if not (np.abs(cells) >= EXACT).any():
            return name, "numbers", cells.astype(np.float64)
    is_missing = [
        cell is None or (isinstance(cell, float) and np.isnan(cell)) for cell in cells
    ]
    return (
        name,
        "strings",
        [
            None if missing else str(it)
            for it, missing in zip(cells, is_missing, strict=True)
        ],
    )
