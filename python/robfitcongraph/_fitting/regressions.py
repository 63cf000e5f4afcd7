"""The pass over the rows that gives a graph's test its reference law."""

import math

import numpy as np

from .._base import core
from .._base.binding import Regressions
from .._base.types import Mask
from .._inference.evidence import Evidence, RegressionFactors
from .._input.blocks import Blocks
from .._input.problem import Problem


def regression_factors(evidence: Evidence, problem: Problem, graph: Mask) -> RegressionFactors:
    """Return what the rows say of the regressions that make up this graph's deviance."""
    n, p = evidence.n, evidence.p
    if np.count_nonzero(graph) == p * (p - 1):
        return RegressionFactors(np.arange(p), np.ones(p), np.zeros(p))
    assert evidence.location is not None
    sample_covariance = problem.df == math.inf and not problem.incomplete
    asked = Regressions(
        location=evidence.location,
        scatter=evidence.scatter,
        adjacency=graph,
        order=core.maximum_cardinality_order(graph, evidence.priority),
        n=n,
        divisor=n - evidence.estimated_means if sample_covariance else n,
        known_center=problem.center is not None or problem.df == 0,  # Tyler's bounds a row's pull.
        df=problem.df,
        tol=problem.tol,
    )
    if isinstance(blocks := problem.data.values, Blocks):
        sums = blocks.sum_regressions(asked)
    else:
        sums = core.sum_regressions(problem.rows(), asked, problem.threads)
    rows, squares, added, products, explained = sums.T
    factors = np.divide(rows * products, squares * added, out=np.ones(p), where=products > 0)
    return RegressionFactors(np.array(asked.order), factors, explained / np.maximum(rows, 1))
