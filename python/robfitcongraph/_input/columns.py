"""Reading one column into float64, with NaN for what is missing."""

import decimal
import numbers
from collections.abc import Hashable
from typing import Any

import numpy as np

from .._base.errors import is_instance
from .._base.frames import as_list, is_missing
from .._base.names import listing, plain
from .._base.types import Floats, Levels
from .categories import Categorical, are_numbers, as_categorical, in_rank_order, ranks_among
from .misread import as_number, why_text, wrong_separator

_NUMBERS = (numbers.Real, decimal.Decimal, np.bool_)


def _not_numeric(
    name: Hashable,
    kind: str,
    example: object,
    remedy: str = "Convert it to numbers, or leave it out",
) -> ValueError:
    return ValueError(f"column {name!r} holds {kind}, such as {plain(example)!r}. {remedy}")


def _objects_to_floats(column: Any, name: Hashable) -> Floats:
    cells = [np.nan if is_missing(cell) else cell for cell in column.tolist()]
    if others := [c for c in cells if not isinstance(c, _NUMBERS)]:
        # The most telling value is the one that kept a reader from parsing the column.
        example = next((cell for cell in others if as_number(cell) is None), others[0])
        if isinstance(example, str):
            if message := wrong_separator(name, example):
                raise ValueError(message)
            raise _not_numeric(name, "text", example, why_text(name, cells, example))
        if isinstance(example, bytes):
            raise _not_numeric(name, "text", example)
        dated = hasattr(example, "isoformat") or hasattr(example, "total_seconds")
        kind = "dates or times" if dated else f"{type(example).__name__} values"
        raise _not_numeric(name, kind, str(example) if dated else example)
    try:
        return np.array(cells, dtype=np.float64)
    except OverflowError:
        raise ValueError(f"column {name!r} holds an integer too large for a float") from None


def _plain_floats(column: Any, name: Hashable) -> Floats:
    if is_instance(column, "pandas", "Series") and column.dtype.kind in "biuf":
        return np.asarray(column.to_numpy(dtype=np.float64, na_value=np.nan))
    if is_instance(column, "polars", "Series") and column.dtype.is_numeric():
        column = column.cast(float)  # NumPy has no integers as wide as polars's.
    values = np.array(column, dtype=object) if isinstance(column, list) else np.asarray(column)
    if values.ndim != 1:
        raise ValueError(f"column {name!r} must have one dimension, not the shape {values.shape}")
    if values.dtype.kind in "mM" and len(values):
        raise _not_numeric(name, "dates or times", str(values[0]))
    if values.dtype.kind in "biuf":
        with np.errstate(over="ignore"):  # A long double becomes inf, which is reported as such.
            floats = values.astype(np.float64, copy=False)
    else:
        floats = _objects_to_floats(values, name)
    return np.where(column.mask, np.nan, floats) if np.ma.isMaskedArray(column) else floats


def read_column(column: Any, name: Hashable) -> tuple[Floats, Levels | None]:
    """Convert a column of NumPy, pandas, polars or Arrow, or a list.

    If it is categorical, also return the levels that were read as the ranks 1, 2, ...; there are
    none if they are numbers, which are read as such.
    """
    if (found := as_categorical(column)) is None:
        return _plain_floats(column, name), None
    if are_numbers(found):
        return found.decoded(map(as_number, found.levels)), ()
    if found.orders:
        levels = in_rank_order(found, name)
        return ranks_among(found, levels), levels
    raise _not_numeric(
        name,
        "categories",
        next(level for level in found.levels if as_number(level) is None),
        "They have no order. Give them one, or read a Stata or SPSS file with "
        "convert_categoricals=False; or leave it out",
    )


def _plain_levels(column: Any) -> Categorical | None:
    """Return a column of text, or of other labels, as categories; None if it holds only numbers."""
    cells = [None if is_missing(cell) or cell != cell else cell for cell in as_list(column)]
    if all(cell is None or isinstance(cell, _NUMBERS) for cell in cells):
        return None
    levels = tuple(cell for cell in dict.fromkeys(cells) if cell is not None)
    place = {level: k for k, level in enumerate(levels)}
    return Categorical(levels, np.array([place.get(cell, np.nan) for cell in cells], dtype=float))


def read_as_fitted(column: Any, name: Hashable, levels: Levels) -> Floats:
    """Convert new rows of a column for which `read_column` gave these levels.

    The column's own order does not count. Plain numbers are taken as already converted.
    """
    if (found := as_categorical(column) or _plain_levels(column)) is None:
        return _plain_floats(column, name)
    if levels:
        values, known = ranks_among(found, levels), set(levels)
        unknown = [level not in known for level in found.levels]
    else:
        values = found.decoded(map(as_number, found.levels))
        unknown = [as_number(level) is None for level in found.levels]
    if new := [found.levels[k] for k in np.flatnonzero(unknown) if (found.codes == k).any()]:
        raise ValueError(
            f"column {name!r} holds {listing(new)}, but the categories that it was fitted to are "
            f"{listing(levels, 12) or 'numbers'}. Fit again with every category declared, or leave "
            "those rows out"
        )
    return values


def column_to_floats(column: Any, name: Hashable) -> Floats:
    """Convert a column whose values matter, so that ranks will not do."""
    values, ranked = read_column(column, name)
    if ranked:
        raise _not_numeric(name, "categories", ranked[0], "Convert them to numbers")
    return values
