"""Scatter matrices: reading them, and the correlations that they hold."""

from typing import Any

import numpy as np

from . import _core
from ._adjacency import square_frame
from ._data import is_frame, read_table, resolve_names
from ._diagnose import explain_scatter
from ._names import columns_named
from ._problem import check_size
from ._types import Floats, Names


def standardise(matrix: Floats) -> Floats:
    gain = 1 / np.sqrt(np.diag(matrix))
    result = matrix * np.outer(gain, gain)
    np.fill_diagonal(result, 1)
    return result


def partials_from_precision(precision: Floats) -> Floats:
    result = 0.0 - standardise(precision)  # Unlike a negation, this leaves no -0.0.
    np.fill_diagonal(result, 1)
    return result


def read_scatter(S: Any, names: Any = None) -> tuple[Floats, Names]:
    """Check that S is finite and symmetric, with a positive diagonal. Return it and its names."""
    if is_frame(S) and S.shape[0] == S.shape[1]:
        S, labels = square_frame(S, "S")
        names = resolve_names(labels, names, len(labels))
    values, names, _ = read_table(S, names, "S")
    if values.shape[0] != values.shape[1]:
        raise ValueError(
            f"S must be a square scatter matrix, but its shape is {values.shape}. "
            "For a table of observations, use fit_graph"
        )
    check_size(0, len(values))
    if (bad := ~np.isfinite(values).all(axis=0)).any():
        raise ValueError(f"S is missing or infinite in {columns_named(names, np.flatnonzero(bad))}")
    if (bad := np.diag(values) < np.finfo(float).tiny).any():
        raise ValueError(
            "S is not positive definite: its diagonal is not positive in "
            + columns_named(names, np.flatnonzero(bad))
        )
    root, half = np.sqrt(np.diag(values)), values / 2
    if (bad := abs(half - half.T) > 5e-7 * np.outer(root, root)).any():
        i, j = np.argwhere(bad)[0]
        raise ValueError(
            f"S must be symmetric, but its entry ({names[i]!r}, {names[j]!r}) is {values[i, j]:g} "
            f"and ({names[j]!r}, {names[i]!r}) is {values[j, i]:g}"
        )
    return half + half.T, names


def correlation(S: Any) -> Floats:
    """Return the correlation matrix of a scatter matrix, as R's ``cov2cor`` does.

    Parameters
    ----------
    S : array_like, shape (p, p)
        Symmetric, with a positive diagonal.

    Returns
    -------
    ndarray, shape (p, p)

    Examples
    --------
    >>> from robfitcongraph import correlation
    >>> correlation([[4, 1], [1, 1]])
    array([[1. , 0.5],
           [0.5, 1. ]])
    """
    scatter, names = read_scatter(S)
    root = np.sqrt(np.diag(scatter))
    if (beyond := abs(scatter) / (1 + 1e-6) > np.outer(root, root)).any():
        raise ValueError(
            f"S is not a scatter matrix: it gives {columns_named(names, np.argwhere(beyond)[0])} "
            "a correlation beyond 1 in size"
        )
    return standardise(scatter)


def partial_correlation(S: Any) -> Floats:
    """Return the correlation of each two variables given all the others.

    Parameters
    ----------
    S : array_like, shape (p, p)
        Symmetric and positive definite.

    Returns
    -------
    ndarray, shape (p, p)
        With ones on the diagonal.

    Examples
    --------
    >>> from robfitcongraph import partial_correlation
    >>> partial_correlation([[2, 1, 1], [1, 2, 1], [1, 1, 2]]).round(3)
    array([[1.   , 0.333, 0.333],
           [0.333, 1.   , 0.333],
           [0.333, 0.333, 1.   ]])
    """
    scatter, names = read_scatter(S)
    complete = np.ones(scatter.shape, dtype=bool)
    try:
        return partials_from_precision(_core.standardised_precision(scatter, complete))
    except _core.DataError as error:
        raise explain_scatter(error, names) from None
