"""The variance factor of each regression in a deviance. docs/methods.md gives the reasons."""

import math
from typing import NamedTuple

import numpy as np

from .._base import core
from .._base.types import Floats, Indices, Mask
from .evidence import Evidence
from .latent import latent_factor
from .laws import Law, beta_law, earlier_neighbours

# Weights tie the rows to one another. Up to about this many, the elliptical factor then serves
# better than the rows' own.
_PRIOR_ROWS = 40
_LEAST_BREAD = 0.3  # As a share of kappa, like that of the pairs.


class _Regressions(NamedTuple):
    factors: Floats
    kept: Indices  # The earlier neighbours.
    tested: Indices  # The other earlier variables.


def _noise(evidence: Evidence, graph: Mask) -> float:
    """Return the relative variance that rare values give the mean factor of the missing pairs."""
    if evidence.pair_factors and evidence.pair_factors.kurtosis is not None:
        excess = evidence.pair_factors.kurtosis
    else:  # With EM, only its mean over the columns is known.
        excess = np.full(evidence.p, max(evidence.variance_factor - 1, 0) * (evidence.p + 2))
        excess *= evidence.df == math.inf
    missing = np.triu(~graph, 1)
    return float(excess @ missing @ excess / missing.sum() ** 2 / evidence.effective_n)


def _regressions(evidence: Evidence, graph: Mask) -> _Regressions:
    assert evidence.regressions is not None
    assert evidence.df is not None
    order, sums = evidence.regressions
    rows, squares, added, products, explained = sums.T
    n, p, kappa, effect = float(evidence.n), evidence.p, evidence.curvature, evidence.design_effect
    kept = earlier_neighbours(graph, order)
    tested = np.arange(p) - kept

    # How far the weights tie the rows together. That costs up to one degree of freedom.
    tied = p / (evidence.df + p)
    factors = np.divide(rows * products, squares * added, out=np.ones(p), where=products > 0)
    factors *= (n - evidence.estimated_means - kept) / (n + tied) / kappa**2

    # What the tested variables do explain raises R^2 too. Exchange that for its mean.
    pairs = evidence.pair_factors
    slope = 1 + (n / (pairs.dof + 1) / effect if pairs and pairs.clusters else 1)
    expected, observed = factors / (n - kept), explained / np.maximum(rows * tested, 1)
    factors *= (1 + slope * expected) / (1 + slope * observed)

    elliptical = evidence.variance_factor * max(effect, 1)
    prior = tied / (tied + (evidence.effective_n / effect / _PRIOR_ROWS) ** 2)
    factors += prior * (elliptical - factors)

    if not tested.any():
        return _Regressions(factors, kept, tested)
    mean = factors @ tested / tested.sum()
    factors += core.unseen_share(_noise(evidence, graph)) * max(min(elliptical, 1) - mean, 0)

    # Where independent rows vary more than elliptical ones, the weights respond beyond kappa.
    if not (evidence.survey or evidence.clusters):
        excess = max(mean / elliptical - 1, 0)
        factors /= max(1 - excess * (1 - kappa) / kappa, _LEAST_BREAD) ** 2
    return _Regressions(factors, kept, tested)


def law_from_rows(evidence: Evidence, graph: Mask) -> Law:
    """Give each regression the variance factor that its own residuals show."""
    factors, kept, tested = _regressions(evidence, graph)
    return beta_law((evidence.test_rows - kept) / factors, tested)


def mean_factor(evidence: Evidence, graph: Mask) -> float:
    """Return the variance factor of the pairs that the graph lacks, with any design effect."""
    if evidence.covariance is not None and np.count_nonzero(graph) < graph.size - len(graph):
        return latent_factor(evidence, graph)
    if evidence.regressions is not None:
        factors, _, tested = _regressions(evidence, graph)
        if tested.any():
            return float(factors @ tested / tested.sum())
    return evidence.variance_factor * evidence.design_effect


def fewest_dof(evidence: Evidence, graph: Mask) -> float:
    """Return what the rows are worth to the regression with the largest factor."""
    factors, _, tested = _regressions(evidence, graph)
    return evidence.test_rows / float(factors.max(initial=1, where=tested > 0))


def largest_factor(evidence: Evidence, graph: Mask) -> float:
    """Return the largest variance factor that the rows allow, by three standard errors."""
    missing = np.count_nonzero(np.triu(~graph, 1))
    if evidence.regressions is None or not missing:
        return math.inf
    # A square of a product of normal variables has 8 times its squared mean for a variance.
    noise = math.sqrt(8 * evidence.design_effect / (evidence.effective_n * missing))
    return mean_factor(evidence, graph) * (1 + 3 * noise)
