"""The reference law of a deviance, as a sum over regressions. docs/methods.md derives it."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import digamma, fdtrc, gammaincc, zeta

from .._base import core
from .._base.types import Floats, Indices, Mask
from .evidence import PairFactors
from .pooling import pool

# Past this many degrees of freedom the law of m T has reached its limit, and differences of
# digammas would cancel.
_MOST_DOF = 1e9


class Law(NamedTuple):
    """The mean and the variance of T. They are NaN if the rows are too few."""

    mean: float
    variance: float
    dof: float = math.inf  # Of the estimate of that mean.

    def tail(self, log_det_ratio: float) -> float:
        """Return the tail of the gamma law with these moments, or of a ratio of two."""
        if self.mean == 0:
            return 1.0
        shape, ratio = self.mean**2 / self.variance, max(log_det_ratio, 0) / self.mean
        if self.dof < math.inf:
            return float(fdtrc(2 * shape, self.dof, ratio))
        return float(gammaincc(shape, shape * ratio))


def beta_law(left: Floats, tested: Indices) -> Law:
    """Return the law of minus the logs of independent beta variables, added up.

    Each compares two regressions. The smaller has ``left`` degrees of freedom, and the larger has
    ``tested`` regressors more.
    """
    left, tested = left[tested != 0], tested[tested != 0]
    if not len(left):
        return Law(0.0, 0.0)
    scale = max(float(left.min()) / _MOST_DOF, 1)
    b = left / scale / 2
    a = b - tested / 2
    if not a.min() > 0:
        return Law(math.nan, math.nan)
    mean, variance = (digamma(b) - digamma(a)).sum(), (zeta(2, a) - zeta(2, b)).sum()
    return Law(float(mean) / scale, float(variance) / scale**2)


def earlier_neighbours(graph: Mask, order: Indices) -> Indices:
    """Count, for each place in the order, the neighbours that come before it."""
    return np.asarray(np.tril(graph[np.ix_(order, order)]).sum(axis=1))


def _regressors(priority: Floats, smaller: Mask, larger: Mask) -> tuple[Indices, Indices]:
    """Return each variable's earlier neighbours in the smaller graph, and what the larger adds."""
    # Every order suits the complete graph, so then the smaller graph chooses.
    guide = smaller if larger.sum() == larger.size - len(larger) else larger
    order = np.array(core.maximum_cardinality_order(guide, priority))
    kept = earlier_neighbours(smaller, order)
    return kept, earlier_neighbours(larger, order) - kept


def wishart_law(
    m: float, priority: Floats, smaller: Mask, larger: Mask, factors: PairFactors | None = None
) -> Law:
    """Take the scatter for a Wishart matrix with m degrees of freedom.

    Only fits from pickles of format 2 have ``factors`` that go with this law.
    """
    kept, tested = _regressors(priority, smaller, larger)
    if not tested.any():
        return Law(0.0, 0.0)
    pooled = pool(factors, larger & ~smaller, raised=True)
    mean, variance, _ = beta_law(np.asarray(m / pooled.factor - kept), tested)
    return Law(mean, variance * pooled.spread, pooled.dof)


def scaled_law(rows: float, factor: float, priority: Floats, smaller: Mask, larger: Mask) -> Law:
    """Give each regression on these ``rows`` the one variance factor."""
    kept, tested = _regressors(priority, smaller, larger)
    return beta_law(np.asarray((rows - kept) / factor), tested)
