"""The test of a graph whose rows are too few for a deviance. docs/methods.md derives it."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from .._base import core
from .._base.errors import DataWarning, warn
from .._base.graph import Graph
from .._base.names import plural
from .._base.table import Table, pair_table
from .._base.types import Floats
from .evidence import Evidence
from .pvalues import holm


def about_untested(count: int) -> str:
    return (
        f"{count:,} missing {plural('edge', count)} cannot be tested: both ends have too many "
        "neighbours for the rows, or neighbours that are linearly dependent"
    )


SKEWED = (
    "the columns are skewed, or hold isolated far values, so with these few rows the test may "
    "reject a true graph far too often. Use normal_scores, or the logarithms of skewed columns "
    "that are positive. Neither mends items with a floor"
)


def warn_of_doubts(evidence: Evidence, untested: int) -> None:
    if untested:
        warn(about_untested(untested))
    if evidence.skewed:
        warn(SKEWED, DataWarning)
    if evidence.marginal_design:
        warn(
            "with so few rows, one mean design effect serves for all pairs. If some columns are "
            "much more clustered than others, or a few rows have much of the survey weight, the "
            "test may reject a true graph far too often",
            DataWarning,
        )


def _squared_partials(evidence: Evidence, graph: Graph) -> tuple[Floats, Floats]:
    """Return the core's matrix of missing pairs, squared, and each column's degrees of freedom."""
    squares = core.missing_partials(evidence.scatter, graph.adjacency)
    squares *= squares
    dof = evidence.test_dof - 1 - graph.adjacency.sum(axis=0)
    squares[:, dof < 1] = np.nan
    return squares, dof


def _tail(square: Floats, dof: Floats) -> Floats:
    return np.asarray(betainc(dof / 2, 0.5, 1 - square))


class PairwiseTest(NamedTuple):
    pval: float  # The least p-value of a missing pair, times the number that can be tested.
    untested: int


def pairwise_test(evidence: Evidence, graph: Graph) -> PairwiseTest:
    if not graph.missing_edges:
        return PairwiseTest(1.0, 0)
    squares, dof = _squared_partials(evidence, graph)
    tested = int(np.count_nonzero(squares >= 0))
    least = np.fmin.reduce(_tail(np.fmax.reduce(squares), dof))
    pval = min(float(tested * least), 1.0) if tested else math.nan
    return PairwiseTest(pval, graph.missing_edges - tested)


def pairwise_table(evidence: Evidence, graph: Graph) -> Table:
    squares, dofs = _squared_partials(evidence, graph)
    i, j = np.nonzero(np.triu(~graph.adjacency, 1))
    square = np.fmax(squares[i, j], squares[j, i])
    dof = dofs[np.where(np.isnan(squares[i, j]), i, j)]
    pval = _tail(square, dof)
    order = np.argsort(pval, kind="stable")
    tested = int(np.count_nonzero(pval >= 0))
    warn_of_doubts(evidence, len(pval) - tested)
    with np.errstate(divide="ignore"):
        statistic = dof * square / (1 - square)
    return pair_table(
        graph.names,
        (i[order], j[order]),
        residual=evidence.residual[i, j][order],
        statistic=statistic[order],
        pval=pval[order],
        pval_holm=np.append(holm(pval[order[:tested]]), pval[order[tested:]]),
    )
