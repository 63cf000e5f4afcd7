"""The pass over the rows that gives a graph's test its reference law."""

import numpy as np

from .._base import core
from .._base.binding import Regressions
from .._base.types import Mask
from .._inference.evidence import Evidence, RegressionSums
from .._input.blocks import Blocks
from .._input.problem import Problem


def sum_regressions(evidence: Evidence, problem: Problem, graph: Mask) -> RegressionSums:
    """Return what the rows say of the regressions that make up this graph's deviance."""
    if np.count_nonzero(graph) == evidence.p * (evidence.p - 1):
        return RegressionSums(np.arange(evidence.p), np.zeros((evidence.p, 5)))
    assert evidence.location is not None
    asked = Regressions(
        location=evidence.location,
        scatter=evidence.scatter,
        n=evidence.n,
        options=problem.options(direct=False),
        adjacency=graph,
        priority=evidence.priority,
    )
    if isinstance(blocks := problem.data.values, Blocks):
        sums = blocks.sum_regressions(asked)
    else:
        sums = core.sum_regressions(problem.rows(), asked, problem.threads)
    return RegressionSums(np.array(core.maximum_cardinality_order(graph, evidence.priority)), sums)
