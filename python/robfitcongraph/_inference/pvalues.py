"""The two reference laws of the deviance. docs/methods.md derives the adjusted one."""

import math

import numpy as np
from scipy.special import chdtrc, digamma, fdtrc, gammaincc, zeta

from .._base import core
from .._base.errors import warn
from .._base.types import Floats, Mask
from .evidence import Evidence, PairFactors
from .pooling import pool


def chi_square_tail(statistic: float, dof: int) -> float:
    return float(chdtrc(dof, statistic)) if dof and statistic > 0 else 1.0


def adjusted_tail(
    log_det_ratio: float,
    m: float,
    priority: Floats,
    smaller: Mask,
    larger: Mask | None = None,
    factors: PairFactors | None = None,
) -> float:
    """Return the tail of T = log det(smaller fit) - log det(larger fit), or NaN if m is too small.

    The scatter is taken for a Wishart matrix with m degrees of freedom. Each variable in turn is
    regressed on its earlier neighbours, in each graph, and T is the sum of the log ratios of the
    two residual variances: minus the logs of independent beta variables. The gamma law with the
    mean and the variance of that sum is the reference. ``larger`` is the complete graph if None.
    The ``factors`` of the pairs tested correct m, and the variance.
    """
    p = len(smaller)
    complete = ~np.eye(p, dtype=bool)
    larger = complete if larger is None else larger
    if np.array_equal(smaller, larger):
        return 1.0
    pooled = pool(factors, larger & ~smaller)
    m /= pooled.factor
    # Every order suits the complete graph, so then the smaller graph chooses.
    guide = smaller if np.array_equal(larger, complete) else larger
    order = core.maximum_cardinality_order(guide, priority)
    # Past this m the law of m T has reached its limit, and the differences below would cancel.
    capped = min(m, 1e9)
    a, b = ((capped - np.tril(g[np.ix_(order, order)]).sum(axis=1)) / 2 for g in (larger, smaller))
    if not a.min() > 0:
        return math.nan
    mean, variance = (digamma(b) - digamma(a)).sum(), (zeta(2, a) - zeta(2, b)).sum()
    statistic = max(log_det_ratio, 0) * m / capped
    variance *= pooled.spread
    if pooled.dof < math.inf:  # The ratio of two gamma variables.
        return float(fdtrc(2 * mean**2 / variance, pooled.dof, statistic / mean))
    return float(gammaincc(mean**2 / variance, statistic * mean / variance))


def adjusted_pvalue(
    evidence: Evidence, log_det_ratio: float, smaller: Mask, larger: Mask | None = None
) -> float:
    """Return the adjusted p-value of a deviance of ``log_det_ratio`` for each effective row."""
    ratio = log_det_ratio * evidence.gap_factor
    return adjusted_tail(
        ratio, evidence.test_dof, evidence.priority, smaller, larger, evidence.pair_factors
    )


def too_few_rows(what: str, m: float, p: int) -> str:
    return (
        f"there is no {what}: the rows are worth {m:.1f} degrees of freedom, too few for {p} "
        "variables. Use bootstrap_test"
    )


def why_undefined(what: str, evidence: Evidence, tested: Mask) -> str:
    m = evidence.test_dof / pool(evidence.pair_factors, tested).factor
    return too_few_rows(what, m, evidence.p)


def warn_if_undefined(pval: float, evidence: Evidence, tested: Mask) -> float:
    if math.isnan(pval):
        warn(why_undefined("adjusted p-value", evidence, tested))
    return pval


FRACTIONAL = (
    "weights are frequencies, so the tests take their sum for n, but some are not whole numbers. "
    "If they are sampling weights, pass them as survey_weights"
)


def warn_if_fractional(evidence: Evidence) -> None:
    if evidence.fractional:
        warn(FRACTIONAL)


def holm(pvals: Floats) -> Floats:
    """Adjust p-values, sorted in increasing order, for their number (Holm, 1979)."""
    return np.asarray(np.minimum(np.maximum.accumulate(pvals * np.arange(len(pvals), 0, -1)), 1))
