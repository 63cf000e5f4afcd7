"""Handing a table's columns to polars or Arrow, whose columns each hold one type."""

import importlib
import sys
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .frames import is_missing
from .names import plain


def _kind(label: Any) -> Any:
    """Return what labels must share to fill one column, or None if Arrow would change this one."""
    if isinstance(label, tuple):
        inner = {_kind(part) for part in label}
        return (tuple, *inner) if inner in ({str}, {int}, {float}) else None
    if isinstance(label, np.datetime64 | np.timedelta64):
        return label.dtype
    if getattr(label, "nanosecond", 0) or getattr(label, "nanoseconds", 0):
        return None
    if isinstance(label, datetime) and (offset := label.utcoffset()) is not None:
        odd = isinstance(label.tzinfo, timezone) and offset % timedelta(minutes=1)
        return None if odd else (datetime, str(label.tzinfo))
    if isinstance(label, int) and not -(2**63) <= label < 2**63:
        return None
    kinds = (str, bool, int, float, bytes, Decimal, datetime, date, time, timedelta)
    return next((kind for kind in kinds if isinstance(label, kind)), None)


def _times(column: NDArray[Any]) -> Any:
    """Return NumPy's dates or durations in a unit that both libraries have, or else as text."""
    unit, dates = np.datetime_data(column.dtype)[0], column.dtype.kind == "M"
    if dates and unit in ("Y", "M", "W", "D"):
        return column.astype("M8[D]")
    if unit in ("W", "D", "h", "m", "s", "ms", "us", "ns"):
        return column.astype(f"{column.dtype.kind}8[{unit if unit in ('us', 'ns') else 'ms'}]")
    return [None if np.isnat(value) else str(value) for value in column]


def _cell(label: Any) -> Any:
    if isinstance(label, tuple):
        return tuple(map(plain, label))
    return None if is_missing(label) or label != label else plain(label)


def _of_one_type(column: NDArray[Any]) -> Any:
    """Return the labels themselves if Arrow has one type for them all, and otherwise their text."""
    if column.dtype != object:
        return _times(column) if column.dtype.kind in "mM" else column
    cells = list(map(_cell, column))
    kinds = {_kind(cell) for cell in cells if cell is not None}
    if kinds == {int, float} and all(cell is None or float(cell) == cell for cell in cells):
        return [None if cell is None else float(cell) for cell in cells]
    if len(kinds) > 1 or None in kinds:
        if all(cell is None or isinstance(cell, tuple) for cell in cells):
            return [None if cell is None else list(map(str, cell)) for cell in cells]
        return [None if cell is None else str(cell) for cell in cells]
    kind = next(iter(kinds), None)
    return _times(np.array(cells, dtype=kind)) if isinstance(kind, np.dtype) else cells


def arrow_stream(data: Mapping[str, NDArray[Any]], requested_schema: object) -> object:
    """Return the columns as a capsule, made by polars if that is in use and can, or by pyarrow."""
    columns = {name: _of_one_type(column) for name, column in data.items()}
    make: Any = getattr(sys.modules.get("polars"), "DataFrame", None)
    if not hasattr(make, "__arrow_c_stream__"):
        make = importlib.import_module("pyarrow").table
    return make(columns).__arrow_c_stream__(requested_schema)
