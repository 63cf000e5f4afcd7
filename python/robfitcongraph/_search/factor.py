"""Whether a sparse fit has lost a factor that all the columns share."""

import numpy as np

from .._base.notes import Note
from .._base.types import Floats

_LEAST_CORRELATION = 0.1  # On average, for the columns to share a factor.


def about_lost_factor(scatter: Floats, fitted: Floats, remedy: str) -> list[Note]:
    """Compare the variances that the data and a fit give the sum of the standardised columns."""
    gain, p = np.diag(scatter) ** -0.5, len(scatter)
    observed, kept = gain @ scatter @ gain, gain @ fitted @ gain
    if kept >= 2 / 3 * observed or observed < p + _LEAST_CORRELATION * p * (p - 1):
        return []
    text = (
        f"the columns move together, and the fit keeps only {kept / observed:.0%} of the variance "
        "of their sum. It understates their correlations, and the risk of a portfolio of them. "
        f"Where those matter, {remedy}"
    )
    return [Note(text)]
