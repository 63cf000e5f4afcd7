"""Reading a scatter matrix, or a table of correlations as a journal prints it."""

import re
from typing import Any

import numpy as np

from .._base import arguments, core
from .._base.errors import DegenerateDataError
from .._base.frames import as_list, frame_columns, is_frame, is_missing
from .._base.graph_forms import numbered, square_frame
from .._base.names import check_names, columns_named, order_of
from .._base.types import Floats, Names
from .misread import as_number
from .problem import FIT_MATRICES, check_size
from .tables import read_table, resolve_names

_ASYMMETRY = 1e-6  # On the correlation scale. Single precision leaves less.
_LARGEST_CORRELATION = 2  # Pairwise covariances may pass 1 a little, and the lasso can mend that.


def _as_printed(cell: object) -> object:
    """Read text such as "-.21**" as its number, and a dash or a blank as missing."""
    if not isinstance(cell, str):
        return cell
    text = re.sub("[\u2212\u2013\u2014]", "-", cell).rstrip("*\u2020\u2021 ").strip()
    number = as_number(text) if text.strip("-") else np.nan
    return cell if number is None or np.isinf(number) else number  # "inf" is a variable's name.


def _is_word(cell: object) -> bool:
    return isinstance(_as_printed(cell), str)


def _from_frame(frame: Any) -> tuple[Any, Names] | None:
    """Return the cells and the names of a frame that holds a matrix, or else None."""
    headings, columns = frame_columns(frame)
    side, cells = getattr(frame, "index", None), np.asarray(frame)
    if columns and len(frame) and all(map(_is_word, as_list(columns[0]))):
        side, cells, headings = cells[:, 0], cells[:, 1:], headings[1:]
    elif len(frame) == len(columns):
        return square_frame(frame, "S")
    if side is None or len(side) - len(headings) not in (0, 1):
        return None
    rows = check_names(side, what="row labels in S")
    if len(rows) == len(headings) and not numbered(tuple(headings)):
        return cells[order_of(rows, tuple(headings), "the first column of S")], tuple(headings)
    if not (numbered(tuple(headings)) or rows[:-1] == tuple(headings)):
        return None
    if len(rows) > len(headings):  # The last column would hold the diagonal alone.
        if not all(is_missing(c) or c != c for c in map(_as_printed, cells[0, 1:])):
            return None
        cells = np.column_stack([cells, np.full(len(rows), np.nan)])
        cells[-1, -1] = 1 if _as_printed(cells[0, 0]) == 1 else np.nan
    return cells, rows


def _from_triangle(rows: list[Any] | tuple[Any, ...]) -> Any:
    """Pad the rows of a lower triangle; leave anything else as it is."""
    if any(np.ndim(row) != 1 or len(row) != k + 1 for k, row in enumerate(rows)):
        return rows
    return [[*row, *[np.nan] * (len(rows) - len(row))] for row in rows]


def _completed(values: Floats) -> Floats:
    """Mirror a triangle that stands alone, and give correlations their diagonal."""
    diagonal, above = np.diag(values), np.triu(np.ones(values.shape, bool), 1)
    if np.isnan(diagonal).all() and not (abs(values) > 1).any():
        values = np.where(np.eye(len(values), dtype=bool), 1, values)
    # A triangle of zeros counts only beside ones: any other may be a Cholesky factor's.
    zeros = (np.diag(values) == 1).all()
    for half in (above, above.T):
        if np.isnan(values[half]).all() or (zeros and not values[half].any()):
            return np.where(half, values.T, values)
    return values


def read_sample_size(n: float) -> float:
    if arguments.positive("n", n) > 1e100:
        raise ValueError(f"n must be at most 1e100, not {n!r}")
    if n <= 2:
        raise ValueError(f"n must exceed 2, not {n!r}")
    return float(n)


def read_scatter(S: Any, names: Any = None, matrices: int = FIT_MATRICES) -> tuple[Floats, Names]:
    """Check that S is finite and symmetric, with a positive diagonal. Return it and its names."""
    if is_frame(S) and (found := _from_frame(S)):
        S, names = found[0], resolve_names(found[1], names, len(found[1]))
        if S.dtype == object:
            S = np.frompyfunc(_as_printed, 1, 1)(S)
    elif isinstance(S, (list, tuple)):
        S = _from_triangle(S)
    values, names, *_ = read_table(S, names, "S")
    if values.shape[0] != values.shape[1]:
        raise ValueError(
            f"S must be a square scatter matrix, but its shape is {values.shape}. "
            "For a table of observations, use fit_graph"
        )
    check_size(0, len(values), matrices=matrices)
    if (symmetric := core.symmetrised(values, _ASYMMETRY, _LARGEST_CORRELATION)) is not None:
        return symmetric, names
    values = _completed(values)
    if (bad := ~np.isfinite(values).all(axis=0)).any():
        raise ValueError(f"S is missing or infinite in {columns_named(names, np.flatnonzero(bad))}")
    if (bad := np.diag(values) < np.finfo(float).tiny).any():
        raise ValueError(
            "S is not positive definite: its diagonal is not positive in "
            + columns_named(names, np.flatnonzero(bad))
        )
    root, half = np.sqrt(np.diag(values)), values / 2
    if (bad := abs(half - half.T) > _ASYMMETRY / 2 * np.outer(root, root)).any():
        i, j = np.argwhere(bad)[0]
        triangle = not (np.triu(values, 1).any() and np.tril(values, -1).any())
        raise ValueError(
            f"S must be symmetric, but its entry ({names[i]!r}, {names[j]!r}) is {values[i, j]:g} "
            f"and ({names[j]!r}, {names[i]!r}) is {values[j, i]:g}"
            + (". If it holds one triangle of covariances, make the other NaN" if triangle else "")
        )
    if (bad := abs(values) / _LARGEST_CORRELATION > np.outer(root, root)).any():
        i, j = np.argwhere(bad)[0]
        raise DegenerateDataError(
            f"S is not positive definite: its entry ({names[i]!r}, {names[j]!r}), "
            f"{values[i, j]:g}, makes a correlation far beyond 1. Is it a typing error?"
        )
    return half + half.T, names
