"""The t law's normalising constant."""

import math

import numpy as np
from scipy.special import betaln, gammaln

from .types import Floats, Indices


def log_constant(df: float, sizes: Floats | Indices) -> Floats:
    """Return the log density, at its centre, of the standard t law of so many variables."""
    if df == 0:
        raise ValueError("a score needs a likelihood, and df=0 has none. Use a positive df")
    if df == math.inf:
        return -sizes / 2 * math.log(2 * math.pi)
    constant = gammaln(sizes / 2) - betaln(df / 2, sizes / 2)
    return np.asarray(constant - sizes / 2 * math.log(df * math.pi))
