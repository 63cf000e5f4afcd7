"""The adjusted test of each graph that a search comes to."""

from __future__ import annotations

import dataclasses

import numpy as np

from .._base.binding import GraphTest
from .._base.types import Floats, Mask
from .._fitting.regressions import sum_regressions
from .._inference.evidence import Evidence, RegressionSums
from .._inference.laws import scaled_law
from .._inference.pvalues import adjusted_pvalue, adjusted_tail
from .._inference.regressions import mean_factor
from .._input.problem import Problem


class GraphTests:
    """Tests against the complete graph, whose evidence this is.

    Unless that takes the rows to be elliptical, each new graph costs a pass over them.
    """

    def __init__(self, evidence: Evidence, problem: Problem | None = None) -> None:
        self._evidence = evidence
        self._problem = None if evidence.regressions is None else problem
        self._by_wishart = self._problem is None and not evidence.has_latent_variances
        self._known: dict[bytes, RegressionSums] = {}

    def sums(self, graph: Mask) -> RegressionSums | None:
        if self._problem is None:
            return None
        if (key := np.packbits(graph).tobytes()) not in self._known:
            self._known[key] = sum_regressions(self._evidence, self._problem, graph)
        return self._known[key]

    def _evidence_on(self, graph: Mask) -> Evidence:
        return dataclasses.replace(self._evidence, regressions=self.sums(graph))

    def on_the_rows(self, log_det_ratio: float, m: float, priority: Floats, graph: Mask) -> float:
        """Return a graph's p-value. The arguments are those of `Rules.test`."""
        if self._by_wishart:
            return adjusted_tail(log_det_ratio, m, priority, graph)
        return adjusted_pvalue(self._evidence_on(graph), log_det_ratio, graph)

    def on_resamples(self, chosen: Mask) -> GraphTest:
        """Return a test that needs no rows, and suits graphs near the ``chosen`` one."""
        if self._by_wishart:
            return adjusted_tail
        # A resample of ordinal columns does not estimate its own variance factor.
        s = 1 if self._evidence.counted else self._evidence.variance_factor
        factor = mean_factor(self._evidence_on(chosen), chosen)

        def test(log_det_ratio: float, m: float, priority: Floats, graph: Mask) -> float:
            complete = ~np.eye(len(graph), dtype=bool)  # A resample may lose a column.
            return scaled_law(m * s, factor, priority, graph, complete).tail(log_det_ratio)

        return test
