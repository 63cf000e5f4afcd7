"""The law of a deviance of polychoric correlations. docs/methods.md derives it."""

import math

import numpy as np

from .._base import core
from .._base.types import Floats, Mask
from .evidence import Evidence
from .laws import Law, wishart_law


def _form(evidence: Evidence, smaller: Mask, larger: Mask) -> tuple[float, float]:
    """Return the variance factor of the pairs that only ``larger`` has, and their unevenness."""
    assert evidence.covariance is not None
    matrix, units = evidence.covariance
    fitted = core.fit_from_scatter(evidence.scatter, smaller, evidence.n, evidence.tol, 1000)
    weights, squares = core.deviance_form(fitted["scatter"], smaller, larger, matrix)
    tested = np.count_nonzero(np.triu(larger & ~smaller, 1))
    # Each unit's product with itself adds to the estimate of the squares.
    spread = tested * (squares / weights**2 - 1 / units) if weights > 0 else 1
    return max(evidence.effective_n * weights / tested, 1e-6), max(spread, 1)


def latent_factor(evidence: Evidence, graph: Mask) -> float:
    """Return the variance factor of the pairs that the graph lacks, with any design effect."""
    return _form(evidence, graph, ~np.eye(evidence.p, dtype=bool))[0]


def latent_law(evidence: Evidence, smaller: Mask, larger: Mask) -> Law:
    """Return the law of the difference of two graphs' T; NaN without the covariance."""
    if not (tested := np.count_nonzero(np.triu(larger & ~smaller, 1))):
        return Law(0.0, 0.0)
    if evidence.covariance is None:
        return Law(math.nan, math.nan)
    factor, spread = _form(evidence, smaller, larger)
    mean, variance, _ = wishart_law(evidence.test_rows / factor, evidence.priority, smaller, larger)
    assert evidence.pair_factors is not None
    dof = evidence.pair_factors.dof * tested / spread if evidence.clusters else math.inf
    return Law(mean, variance * spread, dof)


def pair_sizes(evidence: Evidence) -> Floats | None:
    """Return how many rows each pair is worth, as a multiple of what the typical pair is."""
    if not evidence.counted or evidence.pair_factors is None:
        return None
    return np.asarray(evidence.design_effect / evidence.pair_factors.intervals)
