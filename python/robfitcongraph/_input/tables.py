"""Reading the forms that a table takes into float64, with NaN for what is missing."""

import decimal
import numbers
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import is_instance
from .._base.frames import frame_columns, is_frame, is_missing
from .._base.machine import require_memory
from .._base.names import check_names, plain, unnamed
from .._base.types import Floats, Names


class Data(NamedTuple):
    values: Any  # Float64: the caller's own array where that will do, never written to. Or Blocks.
    names: Names
    row_labels: Any  # An array of its own, lazy for Blocks; None if the rows are just numbered.


def _not_numeric(name: Hashable, kind: str, example: object) -> ValueError:
    return ValueError(
        f"column {name!r} holds {kind}, such as {plain(example)!r}. Convert it to numbers, or "
        "leave it out"
    )


def _reads_as_number(value: Any) -> bool:
    try:
        float(value)
    except (TypeError, ValueError):
        return False
    return True


def _first_value(column: Any) -> object:
    cells = (cell.as_py() if hasattr(cell, "as_py") else cell for cell in column)
    return next((cell for cell in cells if not is_missing(cell) and cell == cell), None)


def _objects_to_floats(column: Any, name: Hashable) -> Floats:
    cells = [np.nan if is_missing(cell) else cell for cell in column.tolist()]
    if others := [c for c in cells if not isinstance(c, (numbers.Real, decimal.Decimal, np.bool_))]:
        # The most telling value is the one that kept a reader from parsing the column.
        example = next((cell for cell in others if not _reads_as_number(cell)), others[0])
        if isinstance(example, str) and any(s in example and s in str(name) for s in ";,\t|"):
            raise _not_numeric(name, "whole lines, from a file read with the wrong sep=", example)
        if isinstance(example, (str, bytes)):
            raise _not_numeric(name, "text", example)
        dated = hasattr(example, "isoformat") or hasattr(example, "total_seconds")
        kind = "dates or times" if dated else f"{type(example).__name__} values"
        raise _not_numeric(name, kind, str(example) if dated else example)
    try:
        return np.array(cells, dtype=np.float64)
    except OverflowError:
        raise ValueError(f"column {name!r} holds an integer too large for a float") from None


def column_to_floats(column: Any, name: Hashable) -> Floats:
    """Convert one column of NumPy, pandas, polars or Arrow, or a list."""
    dtype = str(getattr(column, "dtype", getattr(column, "type", "")))
    if dtype.lower().startswith(("categor", "enum", "dictionary")):
        raise _not_numeric(name, "categories", _first_value(column))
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
    return np.where(column.mask, np.nan, floats) if np.ma.is_masked(column) else floats


def _labelled_columns(X: Any) -> tuple[list[Any], list[Any]] | None:
    """Return the labels and the columns of a table that is stored column by column."""
    if is_frame(X):
        return frame_columns(X)
    if isinstance(X, Mapping):
        return list(X), list(X.values())
    if isinstance(X, np.ndarray) and X.dtype.names:
        return list(X.dtype.names), [X[field] for field in X.dtype.names]
    return None


def _as_array(X: Any, what: str) -> Any:
    if hasattr(X, "toarray"):
        raise TypeError(f"{what} is a sparse matrix; pass {what}.toarray()")
    if isinstance(X, (list, tuple)):
        if len(widths := {len(row) if hasattr(row, "__len__") else 0 for row in X}) > 1:
            raise ValueError(f"the rows of {what} differ in length: {min(widths)} to {max(widths)}")
        if any(np.ma.isMaskedArray(row) for row in X):
            return np.ma.array(X)
        array = np.asarray(X)
        return array if array.dtype.kind in "biuf" else np.array(X, dtype=object)
    array = np.ma.array(np.asarray(X), mask=X.mask) if np.ma.is_masked(X) else np.asarray(X)
    if array.ndim == 0:
        raise TypeError(f"{what} must be a table of numbers, not {type(X).__name__}")
    return array


def resolve_names(own: Any, given: Any, p: int) -> Names:
    """Choose between a table's own column labels and the ``names`` argument."""
    if given is None:
        return tuple(range(p)) if own is None else check_names(own, p, "column names")
    names = check_names(given, p)
    labels = names if own is None else tuple(own)
    if labels != names and set(labels) == set(names) and not unnamed(labels):
        raise ValueError(
            "names= holds the table's own column names in another order, which could mean "
            "renaming or reordering. Reorder or rename the table's columns instead"
        )
    return names


def _stack(columns: list[Any], names: Names, what: str) -> Floats:
    lengths = {len(column) for column in columns}
    if len(lengths) > 1:
        raise ValueError(
            f"the columns of {what} differ in length: {min(lengths)} to {max(lengths)}"
        )
    n = max(lengths, default=0)
    require_memory(
        n * len(columns),
        f"converting {what} to float64",
        "Pass a float64 numpy.memmap or a Dask array, which are read in place.",
    )
    values = np.empty((n, len(columns)), order="F")
    for j, (column, name) in enumerate(zip(columns, names, strict=True)):
        values[:, j] = column_to_floats(column, name)
    return values


def read_table(X: Any, names: Any = None, what: str = "X") -> Data:
    """Read a table of real numbers. A float64 array is not copied, whatever its strides."""
    own, row_labels = None, None
    if type(X) is not np.ndarray or X.dtype.names:
        own = getattr(X, "names", None)  # As the package's data sets have.
        if is_instance(X, "pandas", "DataFrame"):
            numbered = is_instance(X.index, "pandas", "RangeIndex") and X.index.equals(
                type(X.index)(len(X))
            )
            row_labels = None if numbered else X.index.to_numpy(copy=True)
            if (X.dtypes == np.float64).all():
                own, X = X.columns, X.to_numpy()
        if labelled := _labelled_columns(X):
            checked = resolve_names(labelled[0], names, len(labelled[0]))
            return Data(_stack(labelled[1], checked, what), checked, row_labels)
        X = _as_array(X, what)

    if X.ndim != 2:
        raise ValueError(
            f"{what} must have two dimensions, rows and variables, but its shape is {X.shape}"
        )
    require_memory(16 * X.shape[1], f"naming {X.shape[1]:,} columns", "Use fewer variables.")
    checked = resolve_names(own, names, X.shape[1])
    if X.dtype != np.float64 or not X.flags.aligned or np.ma.isMaskedArray(X):
        X = _stack(list(X.T), checked, what) if X.size else np.empty(X.shape)
    return Data(X, checked, row_labels)
