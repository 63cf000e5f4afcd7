"""Normal scores, for skewed columns."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from scipy.special import ndtri

from .._base.types import TableLike
from .._input.forms import as_dataset, form_of, in_form, read_in_memory


def normal_scores(X: TableLike, *, names: Iterable[Hashable] | None = None) -> Any:
    """Replace each value by the normal quantile of its rank in its column.

    That undoes any skewness that comes from an increasing function of each variable, such as the
    exponential. It cannot spread out ties, so an item with a floor keeps it.

    Parameters
    ----------
    X, names
        As for `fit_graph`, but not a Dask table.

    Returns
    -------
    table
        The quantiles of rank / (n + 1), where n counts the column's values, and ties share their
        mean rank. Gaps stay. An array gives an array, and a pandas, polars or Arrow table one of
        its kind, with its labels. Any other table with names gives a `datasets.Dataset`.

    Examples
    --------
    >>> from robfitcongraph import normal_scores
    >>> normal_scores([[1, 5], [10, 5], [1000, float("nan")]]).round(2)
    array([[-0.67,  0.  ],
           [ 0.  ,  0.  ],
           [ 0.67,   nan]])
    """
    data = read_in_memory(X, names, "normal_scores")
    scores = np.full(data.values.shape, np.nan)
    for column, result in zip(data.values.T, scores.T, strict=True):
        held = ~np.isnan(column)
        _, levels, counts = np.unique(column[held], return_inverse=True, return_counts=True)
        mean_ranks = np.cumsum(counts) - (counts - 1) / 2
        result[held] = ndtri(mean_ranks / (len(levels) + 1))[levels]
    return in_form(as_dataset(X, data, scores, "As normal scores."), form_of(X, data))
