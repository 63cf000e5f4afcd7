"""Reading times and days into numbers."""

import datetime
from typing import Any

import numpy as np

from .._base.frames import as_list, is_missing
from .._base.types import Floats
from .columns import read_column

_DAY = np.timedelta64(1, "D")


def _in_days(cells: Any) -> Floats:
    origin = np.datetime64(0, "D") if cells.dtype.kind == "M" else np.timedelta64(0, "D")
    return np.asarray((cells - origin) / _DAY, dtype=float)


def _one_in_days(cell: Any) -> float:
    if is_missing(cell) or cell != cell:
        return np.nan
    if isinstance(cell, datetime.timedelta):
        return cell / datetime.timedelta(days=1)
    if isinstance(cell, datetime.time):
        return (cell.hour + cell.minute / 60 + cell.second / 3600) / 24
    if isinstance(cell, datetime.datetime):
        cell = cell.replace(tzinfo=None)  # Daily rows stay a day apart when the clocks change.
    return float(_in_days(np.datetime64(cell)))


def as_numbers(column: Any, what: str) -> Floats:
    """Return numbers, the ranks of ordered categories, or dates as days. NaN is missing."""
    if (cells := np.asarray(column)).dtype.kind in "mM":
        return _in_days(cells)
    try:
        return read_column(list(column) if isinstance(column, tuple) else column, what)[0]
    except ValueError:
        pass
    try:
        return np.array([_one_in_days(cell) for cell in as_list(column)])
    except (TypeError, ValueError):
        example = next(cell for cell in as_list(column) if not is_missing(cell) and cell == cell)
        raise ValueError(
            f"{what} must hold numbers, dates or ordered categories, not text such as {example!r}. "
            "Number the beeps or the waves, or convert dates with pandas.to_datetime"
        ) from None
