"""Checking the arguments that every entry point shares, to make a Problem of them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from .._base import arguments
from .._base.binding import DataError
from .._base.errors import DegenerateDataError, is_instance
from .._base.names import check_names, columns_named, order_of
from .._base.types import CenterLike, ColumnLike, Floats, Names, TableLike
from .blocks import Blocks, count_gaps, is_dask, not_on_dask
from .diagnose import explain_cause
from .problem import Problem, check_size
from .tables import Data, column_to_floats, read_table


def _check_shape(values: Any) -> None:
    n, p = values.shape
    if n > p or p < 2:
        return
    message = f"X has {n} rows and {p} columns, but the fit needs more rows than columns (n > p)"
    if (
        n == p
        and isinstance(values, np.ndarray)
        and np.allclose(values[:99, :99], values[:99, :99].T, equal_nan=True)
    ):
        message += ". X looks like a correlation or covariance matrix: use fit_from_scatter"
    raise DegenerateDataError(message)


def _read_weights(weights: Any, X: Any, n: int) -> Floats:
    all_labelled = is_instance(X, "pandas", "DataFrame") and is_instance(
        weights, "pandas", "Series"
    )
    if np.shape(weights) != (n,):
        raise ValueError(
            f"weights must have the shape ({n},), one per row, not {np.shape(weights)}"
        )
    if all_labelled and not weights.index.equals(X.index):
        raise ValueError("weights and X have different indexes; align them, or pass an array")
    frequencies = np.array(column_to_floats(weights, "weights"))
    if (bad := ~((frequencies >= 0) & (frequencies < 1e100))).any():
        row = int(bad.argmax())
        raise ValueError(
            f"weights must be finite and 0 or more, but row {row} has {frequencies[row]}"
        )
    return frequencies


def _read_center(center: Any, names: Names) -> Floats:
    if isinstance(center, Mapping) or is_instance(center, "pandas", "Series"):
        labels = check_names(center.keys(), what="labels in center")
        center = [center[labels[k]] for k in order_of(labels, names, "center")]
    elif isinstance(center, (bool, np.bool_)):
        raise TypeError(f"center must be a location, or None to estimate it, not {center!r}")
    elif np.ndim(center) == 0:
        center = [center] * len(names)
    if np.shape(center) != (len(names),):
        raise ValueError(
            f"center must have the shape ({len(names)},), one per column, not {np.shape(center)}"
        )
    location = column_to_floats(center, "center")
    if (bad := ~np.isfinite(location)).any():
        raise ValueError(f"center is not finite for {columns_named(names, np.flatnonzero(bad))}")
    return location


def _read_blocks(X: Any, names: Any, df: float, weights: Any, missing: str) -> Data:
    for option, given in (
        ("Tyler's estimator, df=0,", df == 0),
        ("weights=", weights is not None),
        ('missing="em"', missing == "em"),
    ):
        if given:
            raise not_on_dask(option)
    blocks = Blocks(X, names)
    check_size(0, len(blocks.names))
    try:
        blocks.survey()
    except DataError as error:
        raise explain_cause(error, blocks.names) from None
    return Data(blocks, blocks.names, blocks.row_labels())


def _dimensions_for_em(values: Floats, frequencies: Floats | None, df: float) -> Any:
    """Return the number of values in each row, or None if no row that counts is partly filled."""
    dimensions = values.shape[1] - count_gaps(values, axis=1)
    partly = (dimensions > 0) & (dimensions < values.shape[1])
    if not (partly if frequencies is None else partly & (frequencies > 0)).any():
        return None
    if df == 0:
        raise ValueError('missing="em" needs a likelihood, and df=0 has none. Use a positive df')
    return dimensions


def read_problem(
    X: TableLike,
    df: float,
    *,
    tol: float,
    weights: ColumnLike | None,
    center: CenterLike | None,
    names: Iterable[Hashable] | None,
    missing: str,
    max_iter: int,
    n_threads: int | None,
) -> Problem:
    df = arguments.degrees_of_freedom("df", df)
    tol = arguments.positive("tol", tol)
    max_iter = arguments.count("max_iter", max_iter)
    threads = arguments.threads(n_threads)
    arguments.choice("missing", missing, ("drop", "raise", "em"))

    data = _read_blocks(X, names, df, weights, missing) if is_dask(X) else read_table(X, names)
    n, p = data.values.shape
    _check_shape(data.values)
    check_size(0 if isinstance(data.values, Blocks) else n, p, threads)
    if missing == "raise" and (gaps := count_gaps(data.values)).any():
        raise ValueError(
            f"there are missing values in {columns_named(data.names, np.flatnonzero(gaps))}, "
            'and missing="raise". Use missing="drop" or missing="em"'
        )
    frequencies = None if weights is None else _read_weights(weights, X, n)
    location = None if center is None else _read_center(center, data.names)
    dimensions = _dimensions_for_em(data.values, frequencies, df) if missing == "em" else None
    return Problem(data, frequencies, location, df, tol, max_iter, threads, dimensions)
