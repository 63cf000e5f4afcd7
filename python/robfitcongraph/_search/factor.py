"""A factor that all the columns share, and whether a sparse fit has lost it."""

import numpy as np

from .._base.notes import Note
from .._base.types import Floats

_LEAST_CORRELATION = 0.1  # On average, for the columns to share a factor.


def _variance_of_sum(matrix: Floats) -> float:
    """Return that of the standardised columns."""
    gain = np.diag(matrix) ** -0.5
    return float(gain @ matrix @ gain)


def shares_factor(scatter: Floats) -> bool:
    p = len(scatter)
    return _variance_of_sum(scatter) >= p + _LEAST_CORRELATION * p * (p - 1)


def about_lost_factor(scatter: Floats, fitted: Floats, remedy: str) -> list[Note]:
    if not shares_factor(scatter):
        return []
    if (kept := _variance_of_sum(fitted) / _variance_of_sum(scatter)) >= 2 / 3:
        return []
    text = (
        f"the columns move together, and the fit keeps only {kept:.0%} of the variance "
        "of their sum. It understates their correlations, and the risk of a portfolio of them. "
        f"Where those matter, {remedy}"
    )
    return [Note(text)]
