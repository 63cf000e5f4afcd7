"""The reference law of a deviance, as a sum over regressions. docs/methods.md derives it."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import digamma, fdtrc, gammaincc, zeta

from .._base import core
from .._base.types import Floats, Indices, Mask
from .evidence import Evidence, PairFactors
from .pooling import pool

# Past this many degrees of freedom the law of m T has reached its limit, and differences of
# digammas would cancel.
_MOST_DOF = 1e9

# Weights tie the rows to one another. Up to about this many, the elliptical factor then serves
# better than the rows' own.
_PRIOR_ROWS = 40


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
    mean, variance, _ = beta_law(m / pooled.factor - kept, tested)
    return Law(mean, variance * pooled.spread, pooled.dof)


def scaled_law(rows: float, factor: float, priority: Floats, smaller: Mask, larger: Mask) -> Law:
    """Give each regression on these ``rows`` the one variance factor."""
    kept, tested = _regressors(priority, smaller, larger)
    return beta_law((rows - kept.astype(np.float64)) / factor, tested)


def _regression_factors(evidence: Evidence, graph: Mask) -> tuple[Floats, Indices, Indices]:
    """Return each regression's variance factor, its regressors, and those that the graph omits."""
    assert evidence.regressions is not None
    assert evidence.df is not None
    order, products, explained = evidence.regressions
    n, p, effect = evidence.n, evidence.p, evidence.design_effect
    kept = earlier_neighbours(graph, order)
    tied, worth = p / (evidence.df + p), evidence.effective_n / effect
    # The estimating equations of the weights take about one more degree of freedom.
    own = products * (n - evidence.estimated_means - kept) / (n + tied) / evidence.curvature**2
    # What the omitted regressors do explain raises R^2 too. Put what chance would in its place.
    tested, factors = np.arange(p) - kept, evidence.pair_factors
    slope = 1 + (n / (factors.dof + 1) / effect if factors and factors.clusters else 1)
    own *= (1 + slope * own / (n - kept)) / (1 + slope * explained / np.maximum(tested, 1))
    prior = tied / (tied + (worth / _PRIOR_ROWS) ** 2)
    return own + prior * (evidence.variance_factor * effect - own), kept, tested


def law_from_rows(evidence: Evidence, graph: Mask) -> Law:
    """Give each regression the variance factor that its own residuals show."""
    factors, kept, tested = _regression_factors(evidence, graph)
    return beta_law((evidence.test_rows - kept) / factors, tested)


def mean_factor(evidence: Evidence, graph: Mask) -> float:
    """Return the variance factor of the pairs that the graph lacks, with any design effect."""
    if evidence.regressions is not None:
        factors, _, tested = _regression_factors(evidence, graph)
        if tested.any():
            return float(np.average(factors, weights=tested))
    return evidence.variance_factor * evidence.design_effect
