"""The correlations and partial correlations that a scatter matrix holds."""

import numpy as np

from .._base import core
from .._base.binding import DataError
from .._base.names import columns_named
from .._base.types import Floats, TableLike
from .._checks.causes import explain_scatter
from .._input.scatter import read_scatter


def standardise(matrix: Floats) -> Floats:
    gain = 1 / np.sqrt(np.diag(matrix))
    result = matrix * np.outer(gain, gain)
    np.fill_diagonal(result, 1)
    return result


def partials_from_precision(precision: Floats) -> Floats:
    result = 0.0 - standardise(precision)  # Unlike a negation, this leaves no -0.0.
    np.fill_diagonal(result, 1)
    return result


def correlation(S: TableLike) -> Floats:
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


def partial_correlation(S: TableLike) -> Floats:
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
        return partials_from_precision(core.standardised_precision(scatter, complete))
    except DataError as error:
        raise explain_scatter(error, names) from None
