"""Noticing gaps that bias a column's regression on the covariates.

If the rows that have a column were chosen by another column, that one's residuals follow the
covariates in those rows. So does the part of the first column that they predict, and its
regression takes that part for an effect of the covariates.
"""

from __future__ import annotations

import math

import numpy as np

from .._base import core
from .._base.binding import DataError
from .._base.names import columns_named
from .._base.notes import Note
from .._base.types import Floats
from .._inference.pvalues import chi_square_tail
from .._input.problem import Problem
from .terms import Terms

_FEWEST_GAPS = 10
_LEAST_SHARE = 0.0005  # Of a column's variance, that is wrongly put down to the covariates.


def _predicted(residuals: Floats, weights: Floats) -> Floats:
    """Return what the other columns predict of each, in units of its spread."""
    held, filled = ~np.isnan(residuals), np.nan_to_num(residuals)
    filled /= np.sqrt(weights @ filled**2 / (weights @ held))
    scatter = filled.T * weights @ filled / weights.sum()
    precision = np.linalg.inv(scatter + 0.01 * np.eye(len(scatter)))
    return np.where(held, filled - filled @ precision / precision.diagonal(), np.nan)


def about_selective_gaps(problem: Problem, terms: Terms, found: core.Adjustment) -> list[Note]:
    n, p = problem.data.values.shape
    gappy = np.flatnonzero(np.isnan(problem.data.values).sum(axis=0) >= _FEWEST_GAPS)
    if not gappy.size or p < 2 or n < 2 * p or found["spent"] < 1.5:
        return []
    weights = found["weights"] * (1 if problem.frequencies is None else problem.frequencies)
    weights /= found["weights"].mean()
    predicted = _predicted(found["residuals"], weights)[:, gappy]
    varies = np.nanmax(predicted, axis=0) - np.nanmin(predicted, axis=0) > 1e-6
    if not varies.any():
        return []
    gappy, predicted = gappy[varies], predicted[:, varies]
    again = problem._replace(
        data=problem.data._replace(values=predicted), frequencies=weights, df=math.inf
    )
    try:
        left = core.adjust(again.rows(), terms.for_core(), again.options(False), again.threads)
    except DataError:  # The covariates leave nothing to judge by.
        return []
    rows, slopes = weights @ ~np.isnan(predicted), left["spent"] - 1
    centred = np.nan_to_num(predicted - weights @ np.nan_to_num(predicted) / rows)
    unexplained = weights @ np.nan_to_num(left["residuals"]) ** 2
    explained, noise = (
        weights @ centred**2 - unexplained,
        unexplained / np.maximum(rows - slopes, 1),
    )
    biased = [
        j
        for j, own, unit, count in zip(gappy, explained, noise, rows, strict=True)
        if own - slopes * unit > _LEAST_SHARE * count
        and chi_square_tail(own / unit, slopes) < 0.01 / len(gappy)
    ]
    if not biased:
        return []
    text = (
        f"the gaps in {columns_named(problem.data.names, biased)} depend on other variables. A "
        "regression on the rows that are left is biased, and so are those edges. Keep the "
        'covariates in the table as columns instead, and fit it with missing="em"'
    )
    return [Note(text, serious=True)]
