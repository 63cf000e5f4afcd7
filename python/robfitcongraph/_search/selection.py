"""The result of a search, and the table of its steps."""

import dataclasses
from collections.abc import Hashable
from typing import Any

import numpy as np

from .._base import core
from .._base.binding import GraphTest
from .._base.frozen import Frozen
from .._base.graph import Graph
from .._base.table import Table, html_block, html_lines, labels
from .._base.types import Floats, Names
from .._fitting.result import GraphFit, evidence_of
from .._fitting.summary import Report
from .._inference.evidence import Evidence
from .._inference.pairwise import pairwise_test
from .._inference.pvalues import adjusted_pvalue

_METHODS = {
    "bic": "the least BIC",
    "lasso": "the least BIC along the lasso's path",
    "fdr": "the false discovery rate",
    "backward": "backward elimination",
    "forward": "forward selection",
    "threshold": "a threshold on the partial correlations",
}


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Selection(Frozen):
    """The result of `select_graph`.

    Attributes
    ----------
    fit : GraphFit
        The fit of the chosen graph. Its p-values are not tests: these same data chose the graph.
    start : Graph
        Where the steps begin.
    steps : Table
        The columns are ``action, source, target, n_edges, dev, bic, pval_adjusted``. The first
        row's action is "start", and each later one is "add" or "remove". "bic" starts where its
        annealing ended, so it has few steps or none. "lasso", "fdr" and "threshold" have none.
    method : str
        The one that was used: never "auto".
    """

    fit: GraphFit
    start: Graph
    steps: Table
    method: str

    @property
    def graph(self) -> "Graph":
        """The chosen graph."""
        return self.fit.graph

    def summary(self) -> str:
        """Return a report of the search, and of the graph that it chose.

        Examples
        --------
        >>> from robfitcongraph import datasets, select_graph
        >>> select_graph(datasets.load_marks()).summary().splitlines()[0]
        'Graph chosen by the least BIC (method="bic")'
        """
        return Report("\n".join([*self._about_the_search(), "", self.fit.summary()]))

    def _about_the_search(self) -> list[str]:
        lines = [f'Graph chosen by {_METHODS[self.method]} (method="{self.method}")']
        actions, bic = list(self.steps["action"]), self.steps["bic"]
        if len(actions) > 1:
            lines.append(
                f"From a start with {self.start.n_edges} edges: {actions.count('add')} added, "
                f"{actions.count('remove')} removed"
            )
        score = f"BIC {bic[-1]:.2f}, from the deviance and the edges"
        return [*lines, f"{score}. edge_stability shows which edges would recur."]

    def __repr__(self) -> str:
        return f"<Selection by {self.method}, in {len(self.steps) - 1} steps: {self.graph!r}>"

    def _repr_html_(self) -> str:
        return html_block(html_lines(self._about_the_search())) + self.fit._repr_html_()


def step_table(
    evidence: Evidence, names: Names, found: "core.Selection", size: float, test: GraphTest
) -> Table:
    """Replay the search. ``size`` is the n of its information criterion."""
    adjacency = found["start"].copy()

    def row(action: str, source: Hashable, target: Hashable, ratio: float) -> tuple[Any, ...]:
        pval = test(ratio, evidence.wishart_dof, evidence.priority, adjacency)
        criterion = max(ratio, 0) + found["penalties"][adjacency].sum() / 2
        return action, source, target, adjacency.sum() // 2, max(ratio, 0), size * criterion, pval

    rows = [row("start", None, None, found["start_ratio"])]
    for step in found["steps"]:
        i, j = step["i"], step["j"]
        adjacency[i, j] = adjacency[j, i] = not adjacency[i, j]
        action = "add" if adjacency[i, j] else "remove"
        rows.append(row(action, names[i], names[j], step["log_det_ratio"]))
    return _table(rows, evidence.effective_n)


def only_step(fit: GraphFit, penalties: Floats, size: float) -> Table:
    """Return the table of a search that went straight to this fit's graph."""
    evidence, graph = evidence_of(fit), fit.graph
    ratio = evidence.log_det_ratio
    criterion = size * (ratio + penalties[graph.adjacency].sum() / 2)
    pval = (
        pairwise_test(evidence, graph).pval
        if evidence.wide
        else adjusted_pvalue(evidence, ratio, graph.adjacency)
    )
    row = "start", None, None, graph.n_edges, np.nan if evidence.wide else ratio, criterion, pval
    return _table([row], evidence.effective_n)


def _table(rows: list[tuple[Any, ...]], n: float) -> Table:
    actions, sources, targets, edges, ratios, bics, pvals = zip(*rows, strict=True)
    return Table(
        {
            "action": labels(actions),
            "source": labels(sources),
            "target": labels(targets),
            "n_edges": np.array(edges),
            "dev": n * np.array(ratios, dtype=float),
            "bic": np.array(bics),
            "pval_adjusted": np.array(pvals),
        }
    )
