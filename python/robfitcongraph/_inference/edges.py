"""Intervals for the edges of a fit, and score tests for the edges that it lacks."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.special import chdtrc, fdtrc, ndtr, ndtri, stdtr, stdtrit

from .._base import core
from .._base.binding import DataError
from .._base.errors import DegenerateDataError, warn
from .._base.graph import Graph
from .._base.machine import require_memory
from .._base.names import columns_named
from .._base.table import Table, pair_table
from .._base.types import Floats
from .evidence import Evidence
from .pvalues import holm, too_few_rows, warn_if_fractional


def _variances(
    evidence: Evidence, graph: Graph, fitted: Floats, of_edges: bool
) -> tuple[Any, Floats]:
    """Return the joined or the missing pairs, and their Gaussian variances per row."""
    p = evidence.p
    warn_if_fractional(evidence)
    side = p + graph.n_edges if evidence.patterns else min(p + graph.n_edges, graph.missing_edges)
    require_memory(
        3 * side * side + side * p,
        f"the information matrix of this graph, {side:,} x {side:,},",
        "A graph with few edges, or with few missing, needs less.",
    )
    try:
        variances = core.pair_variances(of_edges, fitted, graph.adjacency, evidence.patterns)
    except DataError as error:
        raise DegenerateDataError(
            f"the information matrix is singular: {columns_named(graph.names, error.columns)} are "
            "nearly linearly dependent. Leave one of them out"
        ) from None
    pairs = np.nonzero(np.triu(graph.adjacency == of_edges, 1))
    return pairs, np.maximum(variances, np.finfo(float).tiny)


def _left_over(evidence: Evidence, spent: Floats, what: str) -> Floats:
    """Return the degrees of freedom that each pair has left; NaN, with a warning, for none."""
    left = evidence.wishart_dof - spent
    if (left <= 0).any():
        warn(too_few_rows(f"{what} for some pairs", evidence.wishart_dof, evidence.p))
    return np.where(left > 0, left, np.nan)


def edge_table(
    evidence: Evidence, graph: Graph, fitted: Floats, partials: Floats, level: float
) -> Table:
    (i, j), variances = _variances(evidence, graph, fitted, of_edges=True)
    degree, rho = graph.adjacency.sum(axis=0), partials[i, j]
    se = np.sqrt(
        variances / _left_over(evidence, 1 + (degree[i] + degree[j]) / 2, "standard error")
    )
    cdf: Callable[[Any], Any]
    quantile: Callable[[Any], Any]
    if factors := evidence.pair_factors:
        se *= np.sqrt(factors.intervals[i, j])
        cdf, quantile = partial(stdtr, factors.dof), partial(stdtrit, factors.dof)
    else:
        cdf, quantile = ndtr, ndtri
    z, se_z = np.arctanh(rho), se / (1 - rho**2)  # Fisher's scale.
    reach = -quantile((1 - level) / 2) * se_z
    return pair_table(
        graph.names,
        (i, j),
        partial_correlation=rho,
        se=se,
        lower=np.tanh(z - reach),
        upper=np.tanh(z + reach),
        pval=np.asarray(2 * cdf(-abs(z) / se_z)),
    )


def absent_edge_table(evidence: Evidence, graph: Graph, fitted: Floats) -> Table:
    (i, j), variances = _variances(evidence, graph, fitted, of_edges=False)
    degree, residual = graph.adjacency.sum(axis=0), evidence.residual[i, j]
    # A pair's residual is a partial correlation given a set that separates it. The neighbours of
    # either end are such a set.
    left = _left_over(evidence, np.minimum(degree[i], degree[j]), "score test")
    statistic = left * residual**2 / variances
    if factors := evidence.pair_factors:
        statistic /= factors.tests[i, j]
    order = np.argsort(-statistic, kind="stable")
    if factors and factors.clusters:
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
