"""Intervals for the edges of a fit, and score tests for the edges that it lacks."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtrc, fdtrc, ndtr, ndtri, stdtr, stdtrit

from .._base import core
from .._base.binding import DataError
from .._base.errors import DegenerateDataError, warn
from .._base.graph import Graph
from .._base.machine import require_memory
from .._base.names import columns_named
from .._base.table import Table, pair_table
from .._base.types import Floats, Indices
from .evidence import Evidence
from .pairwise import pairwise_table
from .pvalues import holm, too_few_rows, warn_if_fractional

_FLOPS_PER_MINUTE = 2e12  # Of a fast core.
_EXCESS_POWER, _MOST_ALLOWANCE = 0.22, 4  # From simulations of floors and of heavy tails.


def _variances(
    evidence: Evidence, graph: Graph, fitted: Floats, of_edges: bool
) -> tuple[Any, Floats]:
    """Return the joined or the missing pairs, and their variances per effective row."""
    pairs = np.nonzero(np.triu(graph.adjacency == of_edges, 1))
    if evidence.covariance is not None and graph.missing_edges:
        exact = core.propagated_variances(
            of_edges, fitted, graph.adjacency, evidence.covariance.matrix
        )
        return pairs, np.maximum(exact * evidence.effective_n / evidence.variance_factor, 1e-300)
    cost = core.information_cost(of_edges, graph.adjacency, evidence.patterns)
    side, advice = cost["side"], "A graph with few edges, or with few missing, needs less"
    matrix = f"the information matrix of this graph, {side:,} x {side:,}"
    require_memory(3 * side * side + side * evidence.p, f"{matrix},", f"{advice}.")
    if (minutes := cost["flops"] / _FLOPS_PER_MINUTE) > 1:
        wait = f"{minutes:.0f} to {3 * minutes:.0f} minutes"
        warn(f"this will take about {wait}, for {matrix}. {advice}")
    try:
        variances = core.pair_variances(of_edges, fitted, graph.adjacency, evidence.patterns)
    except DataError as error:
        raise DegenerateDataError(
            f"the information matrix is singular: {columns_named(graph.names, error.columns)} are "
            "nearly linearly dependent. Leave one of them out"
        ) from None
    if factors := evidence.pair_factors:
        variances *= (factors.intervals if of_edges else factors.tests)[pairs]
    return pairs, np.maximum(variances, np.finfo(float).tiny)


def left_over(evidence: Evidence, spent: Floats | float) -> Floats:
    """Return the degrees of freedom that are left after so many regressors."""
    left, factors = evidence.wishart_dof - spent, evidence.pair_factors
    if factors and evidence.counted:  # Its variances are estimated, and stand however large.
        left = np.maximum(left, evidence.wishart_dof / 2)
    elif factors and factors.allowance is not None:
        # A regressor costs one row, whatever the tails. And the pairs' factors restore all that the
        # complete graph's fit hides of a row, which is too much where the graph is dense itself.
        rows = evidence.effective_n - evidence.estimated_means - spent
        excess = min(factors.allowance, _MOST_ALLOWANCE) ** (_EXCESS_POWER * spent / evidence.p)
        left = rows * excess / evidence.variance_factor
    return np.asarray(left)


def _left_or_nan(evidence: Evidence, spent: Floats, what: str) -> Floats:
    """Return the degrees of freedom that each pair has left; NaN, with a warning, for none."""
    left = left_over(evidence, spent)
    if (left <= 0).any():
        if evidence.wide:
            warn(f"there is no {what} for pairs whose ends have too many neighbours for the rows")
        else:
            remedy = "Use fewer variables, or a sparser graph"
            warn(too_few_rows(f"{what} for some pairs", evidence.wishart_dof, evidence.p, remedy))
    return np.where(left > 0, left, np.nan)


class EdgeErrors(NamedTuple):
    """The standard errors of the edges on Fisher's z scale, and the law that they go with."""

    pairs: tuple[Indices, Indices]
    se_z: Floats
    dof: float | None  # Student's; None for the normal law.

    def pvalues(self, rho: Floats) -> Floats:
        ratio = -abs(np.arctanh(rho)) / self.se_z
        return np.asarray(2 * (ndtr(ratio) if self.dof is None else stdtr(self.dof, ratio)))

    def reach(self, level: float) -> Floats:
        tail = (1 - level) / 2
        return np.asarray(
            -(ndtri(tail) if self.dof is None else stdtrit(self.dof, tail)) * self.se_z
        )


def edge_errors(evidence: Evidence, graph: Graph, fitted: Floats, partials: Floats) -> EdgeErrors:
    (i, j), variances = _variances(evidence, graph, fitted, of_edges=True)
    degree = graph.adjacency.sum(axis=0)
    se = np.sqrt(
        variances / _left_or_nan(evidence, 1 + (degree[i] + degree[j]) / 2, "standard error")
    )
    factors = evidence.pair_factors
    return EdgeErrors((i, j), se / (1 - partials[i, j] ** 2), factors.dof if factors else None)


def edge_table(
    evidence: Evidence, graph: Graph, fitted: Floats, partials: Floats, level: float
) -> Table:
    warn_if_fractional(evidence)
    errors = edge_errors(evidence, graph, fitted, partials)
    rho, reach = partials[errors.pairs], errors.reach(level)
    z = np.arctanh(rho)
    return pair_table(
        graph.names,
        errors.pairs,
        partial_correlation=rho,
        se=errors.se_z * (1 - rho**2),
        lower=np.tanh(z - reach),
        upper=np.tanh(z + reach),
        pval=errors.pvalues(rho),
    )


def absent_edge_table(evidence: Evidence, graph: Graph, fitted: Floats) -> Table:
    warn_if_fractional(evidence)
    if evidence.wide:
        return pairwise_table(evidence, graph)
    (i, j), variances = _variances(evidence, graph, fitted, of_edges=False)
    degree, residual = graph.adjacency.sum(axis=0), evidence.residual[i, j]
    # A pair's residual is a partial correlation given a set that separates it. The neighbours of
    # either end are such a set.
    left = _left_or_nan(evidence, np.minimum(degree[i], degree[j]), "score test")
    statistic = left * residual**2 / variances
    order = np.argsort(-statistic, kind="stable")
    if (factors := evidence.pair_factors) and factors.clusters:
        pval = fdtrc(1, factors.dof, statistic[order])
    else:
        pval = chdtrc(1, statistic[order])
    return pair_table(
        graph.names,
        (i[order], j[order]),
        residual=residual[order],
        statistic=statistic[order],
        pval=pval,
        pval_holm=holm(pval),
    )
