"""Recognising the frames of pandas, polars and Arrow, and Dask's arrays, without importing them."""

import sys
from typing import Any

import numpy as np

from .errors import is_instance

_FRAMES = [
    ("pandas", "DataFrame"),
    ("polars", "DataFrame"),
    ("pyarrow", "Table"),
    ("pyarrow", "RecordBatch"),
]


def is_missing(value: object) -> bool:
    return value is None or value is np.ma.masked or type(value).__name__ == "NAType"


def as_list(column: Any) -> list[Any]:
    """Return a column's cells as Python's own values, or as NumPy's if those hold no such date."""
    if isinstance(column, np.ndarray) and column.dtype.kind in "mM":
        pairs = zip(column, column.tolist(), strict=True)
        return [own if isinstance(cell, int) else cell for own, cell in pairs]
    for method in ("to_pylist", "to_list", "tolist"):
        if hasattr(column, method):
            return list(getattr(column, method)())
    return list(column)


def is_frame(X: object) -> bool:
    return type(X) is not np.ndarray and any(is_instance(X, *kind) for kind in _FRAMES)


def frame_columns(frame: Any) -> tuple[list[Any], list[Any]]:
    """Return a frame's labels and its columns."""
    if is_instance(frame, "pandas", "DataFrame"):
        return list(frame.columns), [column for _, column in frame.items()]
    if is_instance(frame, "polars", "DataFrame"):
        return frame.columns, frame.get_columns()
    return frame.schema.names, frame.columns


def computed(*arrays: Any) -> tuple[Any, ...]:
    """Compute Dask's lazy arrays in one run: another run may put the rows in another order."""
    if any(is_instance(array, "dask.array", "Array") for array in arrays):
        return tuple(sys.modules["dask"].compute(*arrays))
    return arrays
