"""Intervals for the edges of a fit, and score tests for the edges that it lacks."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import chdtrc, ndtr, ndtri

from . import _core
from ._errors import DegenerateDataError, warn
from ._machine import require_memory
from ._names import columns_named
from ._pvalues import holm, too_few_rows
from ._table import Table, pair_table
from ._types import Floats

if TYPE_CHECKING:
    from ._result import GraphFit


def _variances(fit: GraphFit, of_edges: bool) -> tuple[Any, Floats]:
    """Return the joined or the missing pairs, and their Gaussian variances per row."""
    graph, p = fit.graph, len(fit.names)
    observed, shares = fit._basis["patterns"] or (np.ones((p, 0), dtype=bool), np.ones(0))
    side = p + graph.n_edges if len(shares) else min(p + graph.n_edges, graph.missing_edges)
    require_memory(
        3 * side * side + side * p,
        f"the information matrix of this graph, {side:,} x {side:,},",
        "A graph with few edges, or with few missing, needs less.",
    )
    try:
        variances = _core.pair_variances(of_edges, fit.Shat, graph.adjacency, observed, shares)
    except _core.DataError as error:
        raise DegenerateDataError(
            f"the information matrix is singular: {columns_named(fit.names, error.args[1])} are "
            "nearly linearly dependent. Leave one of them out"
        ) from None
    pairs = np.nonzero(np.triu(graph.adjacency == of_edges, 1))
    return pairs, np.maximum(variances, np.finfo(float).tiny)


def _left_over(fit: GraphFit, spent: Floats, what: str) -> Floats:
    """Return the degrees of freedom that each pair has left; NaN, with a warning, for none."""
    left = fit._wishart_dof - spent
    if (left <= 0).any():
        warn(too_few_rows(f"{what} for some pairs", fit._wishart_dof, len(fit.names)))
    return np.where(left > 0, left, np.nan)


def edge_table(fit: GraphFit, level: float) -> Table:
    (i, j), variances = _variances(fit, of_edges=True)
    degree, rho = fit.graph.adjacency.sum(axis=0), fit.partial_correlation[i, j]
    se = np.sqrt(variances / _left_over(fit, 1 + (degree[i] + degree[j]) / 2, "standard error"))
    z, se_z = np.arctanh(rho), se / (1 - rho**2)  # Fisher's scale.
    reach = -ndtri((1 - level) / 2) * se_z
    return pair_table(
        fit.names,
        (i, j),
        partial_correlation=rho,
        se=se,
        lower=np.tanh(z - reach),
        upper=np.tanh(z + reach),
        pval=2 * ndtr(-abs(z) / se_z),
    )


def absent_edge_table(fit: GraphFit) -> Table:
    (i, j), variances = _variances(fit, of_edges=False)
    degree, residual = fit.graph.adjacency.sum(axis=0), fit._basis["residual"][i, j]
    # A pair's residual is a partial correlation given a set that separates it. The neighbours of
    # either end are such a set.
    left = _left_over(fit, np.minimum(degree[i], degree[j]), "score test")
    statistic = left * residual**2 / variances
    order = np.argsort(-statistic, kind="stable")
    pval = chdtrc(1, statistic[order])
    return pair_table(
        fit.names,
        (i[order], j[order]),
        residual=residual[order],
        statistic=statistic[order],
        pval=pval,
        pval_holm=holm(pval),
    )
