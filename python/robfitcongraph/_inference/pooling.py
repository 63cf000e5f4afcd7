"""One variance factor for a test of many pairs. docs/methods.md gives the reasons."""

import math
from typing import NamedTuple

import numpy as np

from .._base.types import Mask
from .evidence import PairFactors

# A fit from a pickle of format 2 keeps its p-values, whose mean was raised by this much for the
# covariances of the pairs.
_FORMAT_2_COVARIATION = 0.04


class Pooled(NamedTuple):
    """How a deviance's law differs from that on elliptical rows."""

    factor: float = 1.0  # Of its mean.
    spread: float = 1.0  # Of its variance, beyond the square of that.
    dof: float = math.inf  # Of the estimate of the factor.


def pool(factors: PairFactors | None, tested: Mask, *, raised: bool = False) -> Pooled:
    """Pool the factors of the pairs that the symmetric mask marks."""
    if factors is None:
        return Pooled()
    each = factors.tests[np.triu(tested, 1)]
    mean = float(each.mean())
    spread = float(each @ each) / (len(each) * mean * mean)
    most = mean * (1 + raised * _FORMAT_2_COVARIATION * (1 - 1 / len(each)))
    if factors.clusters:
        return Pooled(most, spread, factors.dof * len(each) / spread)
    # The allowance never takes the factor past the elliptical one.
    return Pooled(max(mean, min(most, factors.design_effect)), spread)
