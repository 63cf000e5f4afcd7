"""Finding a graph."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from . import _arguments, _core
from ._diagnose import explain_cause
from ._errors import DegenerateDataError, warn
from ._fit import constrain, fit_from_scatter, fit_problem
from ._frozen import Frozen
from ._graph import Graph, checked_graph
from ._problem import Problem, read_problem, wants_direct
from ._pvalues import adjusted_tail
from ._result import GraphFit
from ._search_rules import read_rules
from ._table import Table, labels
from ._types import Mask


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
        row's action is "start", and each later one is "add" or "remove". A step may raise ``bic``
        on the way to a lower minimum.
    method : str
        As it was given.
    """

    fit: GraphFit
    start: Graph
    steps: Table
    method: str

    @property
    def graph(self) -> Graph:
        """The chosen graph."""
        return self.fit.graph

    def __repr__(self) -> str:
        return f"<Selection by {self.method}, in {len(self.steps) - 1} steps: {self.graph!r}>"

    def _repr_html_(self) -> str:
        return self.fit._repr_html_()


def _step_table(
    free: GraphFit,
    size: float,
    gamma: float,
    start: Mask,
    ratio: float,
    steps: list[tuple[int, int, float]],
) -> Table:
    adjacency, names = start.copy(), free.names

    def row(action: str, source: Hashable, target: Hashable, ratio: float) -> tuple[Any, ...]:
        pval = adjusted_tail(ratio, free._wishart_dof, free._priority, adjacency)
        return action, source, target, np.count_nonzero(adjacency) // 2, max(ratio, 0), pval

    rows = [row("start", None, None, ratio)]
    for i, j, ratio in steps:
        adjacency[i, j] = adjacency[j, i] = not adjacency[i, j]
        rows.append(row("add" if adjacency[i, j] else "remove", names[i], names[j], ratio))
    actions, sources, targets, edges, ratios, pvals = zip(*rows, strict=True)
    penalty = math.log(size) + 4 * gamma * math.log(len(names))
    return Table(
        {
            "action": labels(actions),
            "source": labels(sources),
            "target": labels(targets),
            "n_edges": np.array(edges),
            "dev": free._basis["effective_n"] * np.array(ratios, dtype=float),
            "bic": size * np.array(ratios) + penalty * np.array(edges),
            "pval_adjusted": np.array(pvals),
        }
    )


def _select(
    free: GraphFit,
    s: float,
    rules: _core.Rules,
    threads: int,
    max_iter: int,
    direct: tuple[Problem, float | None] | None = None,
) -> Selection:
    """Search on the scatter of ``free``. ``direct`` holds the rows and sigma1 for a direct fit."""
    method, gamma, alpha = rules[:3]
    size, m, names = free._basis["effective_n"] / s, free._wishart_dof, free.names
    by_test = method in ("backward", "forward")
    if by_test and not m > len(names) - 1:
        raise DegenerateDataError(
            f'method="{method}" needs the adjusted test, but the rows are worth {m:.1f} degrees of '
            f'freedom, too few for {len(names)} variables. Use method="bic"'
        )
    try:
        start, ratio, steps, adjacency = _core.select_graph(free.Shat, size, m, rules, threads)
    except _core.DataError as error:
        raise explain_cause(error, names) from None
    table = _step_table(free, size, gamma, start, ratio, steps)
    if by_test and table["pval_adjusted"][-1] < alpha:
        warn(f"the test rejects even the graph of all the edges not forbidden, at alpha={alpha:g}")

    graph = checked_graph(np.ascontiguousarray(adjacency), names)
    if direct:
        fit = fit_problem(direct[0], graph, direct[1], direct=True, again=True)
    else:
        fit = constrain(free, graph, max_iter)
    fit = dataclasses.replace(fit, _basis={**fit._basis, "selected": True})
    return Selection(fit, checked_graph(start, names), table, method)


def select_graph(
    X: Any,
    df: float = 3,
    *,
    method: str = "bic",
    gamma: float = 0,
    alpha: float = 0.05,
    threshold: float = 0.15,
    required: Any = None,
    forbidden: Any = None,
    tol: float = 1e-5,
    sigma1: float | None = None,
    plug_in: bool | None = None,
    direct: bool | None = None,
    weights: Any = None,
    center: Any = None,
    names: Iterable[Hashable] | None = None,
    missing: str = "drop",
    max_iter: int = 1000,
    n_threads: int | None = None,
) -> Selection:
    """Find a graph for the data, robustly.

    The search reads the unconstrained scatter, which is computed once. It is deterministic, and
    depends on neither the order nor the units of the columns, unless two graphs tie exactly.

    Parameters
    ----------
    X, df
        As for `fit_graph`.
    method : {"bic", "backward", "forward", "threshold"}, default "bic"
        ``"bic"`` adds and removes edges to minimise the BIC, from several starts. ``"backward"``
        removes the weakest edges for as long as the adjusted test accepts the graph, and
        ``"forward"`` adds the most useful until it does. ``"threshold"`` keeps the large partial
        correlations.
    gamma : float, default 0
        The extended BIC's parameter. Larger values give fewer edges; 0.5 is usual.
    alpha : float, default 0.05
        The level of the test, for ``"backward"`` and ``"forward"``.
    threshold : float, default 0.15
        What a partial correlation must exceed in size, for ``"threshold"``.
    required, forbidden : graph, optional
        Edges that the result must have, and must lack, in any form that a graph takes. A labelled
        graph may leave variables out.
    tol, sigma1, plug_in, direct, weights, center, names, missing, max_iter, n_threads
        As for `fit_graph`. The choice of estimator bears on the final fit alone.

    Returns
    -------
    Selection

    Examples
    --------
    >>> from robfitcongraph import datasets, select_graph
    >>> select_graph(datasets.load_marks()).graph.neighbours("mechanics")
    ('vectors', 'algebra')
    """
    problem = read_problem(X, df, tol, weights, center, names, missing, max_iter, n_threads)
    columns = problem.data.names
    rules = read_rules(columns, method, gamma, alpha, threshold, required, forbidden)
    refit = (problem, sigma1) if wants_direct(plug_in, direct, problem) else None
    free = fit_problem(problem, Graph.complete(columns), sigma1, direct=False)
    classical = problem.df == math.inf and sigma1 is None
    s = 1 if classical else free._basis["variance_factor"]
    return _select(free, s, rules, problem.threads, problem.max_iter, refit)


def select_from_scatter(
    S: Any,
    n: float,
    *,
    method: str = "bic",
    gamma: float = 0,
    alpha: float = 0.05,
    threshold: float = 0.15,
    required: Any = None,
    forbidden: Any = None,
    sigma1: float = 1,
    tol: float = 1e-5,
    names: Iterable[Hashable] | None = None,
    max_iter: int = 1000,
    n_threads: int | None = None,
) -> Selection:
    """Find a graph for any scatter matrix, such as a published correlation matrix.

    Parameters
    ----------
    S, n, sigma1, tol, names, max_iter
        As for `fit_from_scatter`.
    method, gamma, alpha, threshold, required, forbidden, n_threads
        As for `select_graph`.

    Returns
    -------
    Selection

    Examples
    --------
    >>> from robfitcongraph import select_from_scatter
    >>> select_from_scatter([[1, 0.6, 0.4], [0.6, 1, 0.5], [0.4, 0.5, 1]], n=100).graph.edges
    [(0, 1), (1, 2)]
    """
    free = fit_from_scatter(S, None, n, sigma1=sigma1, tol=tol, names=names, max_iter=max_iter)
    rules = read_rules(free.names, method, gamma, alpha, threshold, required, forbidden)
    return _select(free, free.sigma1, rules, _arguments.threads(n_threads), max_iter)
