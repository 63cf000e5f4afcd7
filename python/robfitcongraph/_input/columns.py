"""Reading one column into float64, with NaN for what is missing."""

import decimal
import numbers
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import is_instance
from .._base.frames import is_missing
from .._base.names import plain
from .._base.types import Floats, Levels
from .misread import as_number, why_text, wrong_separator


class _Categorical(NamedTuple):
    levels: Levels
    codes: Floats  # Positions among the levels, and NaN for what is missing.
    ordered: bool


def _not_numeric(
    name: Hashable,
    kind: str,
    example: object,
    remedy: str = "Convert it to numbers, or leave it out",
) -> ValueError:
    return ValueError(f"column {name!r} holds {kind}, such as {plain(example)!r}. {remedy}")


def _objects_to_floats(column: Any, name: Hashable) -> Floats:
    cells = [np.nan if is_missing(cell) else cell for cell in column.tolist()]
    if others := [c for c in cells if not isinstance(c, (numbers.Real, decimal.Decimal, np.bool_))]:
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


def _categorical(column: Any) -> _Categorical | None:
    dtype: Any = getattr(column, "dtype", getattr(column, "type", None))
    if is_instance(dtype, "pandas", "CategoricalDtype"):
        codes = getattr(column, "array", column).codes
        levels, ordered = dtype.categories.tolist(), bool(dtype.ordered)
        return _Categorical(tuple(levels), np.where(codes < 0, np.nan, codes), ordered)
    if is_instance(dtype, "polars", "Enum"):
        return _Categorical(
            tuple(dtype.categories), column.to_physical().cast(float).to_numpy(), True
        )
    if is_instance(dtype, "polars", "Categorical"):
        levels = column.cast(str).drop_nulls().unique(maintain_order=True)
        codes = column.cast(str).replace_strict(levels, range(len(levels)), return_dtype=float)
        return _Categorical(tuple(levels), codes.to_numpy(), False)
    if is_instance(dtype, "pyarrow", "DictionaryType"):
        whole = column.combine_chunks() if hasattr(column, "chunks") else column
        codes = whole.indices.cast("double").to_numpy(zero_copy_only=False)
        return _Categorical(tuple(whole.dictionary.to_pylist()), codes, dtype.ordered)
    return None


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
    if (found := _categorical(column)) is None:
        return _plain_floats(column, name), None
    levels, codes, ordered = found
    words = [level for level in levels if as_number(level) is None]
    if not words:
        values = np.array([*map(as_number, levels), np.nan])
        return values[np.nan_to_num(codes, nan=-1).astype(int)], ()
    if ordered:
        return codes + 1, levels
    raise _not_numeric(
        name,
        "categories",
        words[0],
        "They have no order. Give them one, or read a Stata or SPSS file with "
        "convert_categoricals=False; or leave it out",
    )


def column_to_floats(column: Any, name: Hashable) -> Floats:
    """Convert a column whose values matter, so that ranks will not do."""
    values, ranked = read_column(column, name)
    if ranked:
        raise _not_numeric(name, "categories", ranked[0], "Convert them to numbers")
    return values
