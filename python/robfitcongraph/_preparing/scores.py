"""Normal scores, for skewed columns."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from scipy.special import ndtri

from .._base.notes import announce, sentences
from .._base.types import TableLike
from .._checks.raw import about_raw_values
from .._input.forms import as_dataset, form_of, in_form, read_in_memory


def normal_scores(X: TableLike, *, names: Iterable[Hashable] | None = None) -> Any:
    """Replace each value by the normal quantile of its rank in its column.

    That undoes any skewness that comes from an increasing function of each variable, such as the
    exponential. It cannot spread out ties, so an item with a floor keeps it.

    Ranks hide a code such as -99, a counter, and a total beside its items. So it looks for those
    first, and warns. The result carries these notes, and its fits repeat them.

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
    notes = about_raw_values(data)
    announce(notes)
    scores = np.full(data.values.shape, np.nan)
    for column, result in zip(data.values.T, scores.T, strict=True):
        held = ~np.isnan(column)
        _, levels, counts = np.unique(column[held], return_inverse=True, return_counts=True)
        mean_ranks = np.cumsum(counts) - (counts - 1) / 2
        result[held] = ndtri(mean_ranks / (len(levels) + 1))[levels]
    kept = sentences(note._replace(text=f"before ranking, {note.text}") for note in notes)
    return in_form(as_dataset(X, data, scores, "As normal scores.", kept), form_of(X, data))
