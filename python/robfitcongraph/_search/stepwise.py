"""Finding a graph by adding and removing edges."""

import math
from collections.abc import Callable, Hashable, Iterable

import numpy as np

from .._base import arguments, core
from .._base.binding import DataError, Rules, Searched
from .._base.errors import DegenerateDataError, warn
from .._base.graph import Graph, checked_graph
from .._base.types import CenterLike, ColumnLike, GraphLike, TableLike
from .._fitting.fit import fit_from_scatter
from .._fitting.result import GraphFit, evidence_of, with_evidence
from .._fitting.run import constrain, fit_problem, wants_direct, with_notes
from .._inference.pvalues import warn_if_fractional
from .._input.diagnose import explain_cause
from .._input.reading import read_problem
from .chance import about_chance, chance_edges, criterion_size
from .rules import read_rules, reads_the_test, with_factors
from .selection import Selection, step_table


def _select(
    free: GraphFit, s: float, rules: Rules, threads: int, refit: Callable[[Graph], GraphFit]
) -> Selection:
    """Search on the scatter of ``free``, with the variance factor s, and ``refit`` the graph."""
    evidence, names = evidence_of(free), free.names
    warn_if_fractional(evidence)
    searched = Searched(
        scatter=free.Shat,
        size=criterion_size(evidence, s),
        wishart_dof=evidence.wishart_dof,
        patterns=evidence.patterns,
        effective_n=evidence.effective_n,
    )
    try:
        found = core.select_graph(searched, with_factors(rules, evidence), threads)
    except DataError as error:
        if error.cause != "too_few_rows":
            raise explain_cause(error, names) from None
        raise DegenerateDataError(
            f'method="{rules.method}" needs the adjusted test, but the rows are worth too few '
            f'degrees of freedom for {len(names)} variables. Use method="bic"'
        ) from None
    steps = step_table(evidence, names, found, searched.size)
    if reads_the_test(rules) and steps["pval_adjusted"][-1] < rules.alpha:
        warn(
            "the test rejects even the graph of all the edges not forbidden, at "
            f"alpha={rules.alpha:g}"
        )
    fit = refit(checked_graph(np.ascontiguousarray(found["adjacency"]), names))
    chance = chance_edges(evidence, rules, searched.size)
    fit = with_evidence(fit, selected=True, chance_edges=chance)
    fit = with_notes(fit, about_chance(chance, fit.graph.n_edges, rules))
    return Selection(fit, checked_graph(found["start"], names), steps, rules.method)


def select_graph(
    X: TableLike,
    df: float = 3,
    *,
    method: str = "bic",
    gamma: float = 0,
    alpha: float = 0.05,
    threshold: float = 0.15,
    required: GraphLike | None = None,
    forbidden: GraphLike | None = None,
    tol: float = 1e-5,
    sigma1: float | None = None,
    plug_in: bool | None = None,
    direct: bool | None = None,
    weights: ColumnLike | None = None,
    survey_weights: ColumnLike | None = None,
    clusters: ColumnLike | None = None,
    elliptical: bool = False,
    center: CenterLike | None = None,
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
    weights, survey_weights, clusters, elliptical
        As for `fit_graph`. The BIC divides n by the design effect of survey weights and clusters.
    tol, sigma1, plug_in, direct, center, names, missing, max_iter, n_threads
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
    problem = read_problem(
        X,
        df,
        tol=tol,
        weights=weights,
        survey_weights=survey_weights,
        clusters=clusters,
        elliptical=elliptical,
        center=center,
        names=names,
        missing=missing,
        max_iter=max_iter,
        n_threads=n_threads,
    )
    columns = problem.data.names
    rules = read_rules(columns, method, gamma, alpha, threshold, required, forbidden)
    direct = wants_direct(plug_in, direct, problem)
    free = fit_problem(problem, Graph.complete(columns), sigma1, direct=False)

    def refit(graph: Graph) -> GraphFit:
        if direct:
            return fit_problem(problem, graph, sigma1, direct=True, again=True)
        return constrain(free, graph, problem.max_iter)

    classical = problem.df == math.inf and sigma1 is None
    s = 1 if classical else evidence_of(free).variance_factor
    return _select(free, s, rules, problem.threads, refit)


def select_from_scatter(
    S: TableLike,
    n: float,
    *,
    method: str = "bic",
    gamma: float = 0,
    alpha: float = 0.05,
    threshold: float = 0.15,
    required: GraphLike | None = None,
    forbidden: GraphLike | None = None,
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
    threads = arguments.threads(n_threads)
    return _select(free, free.sigma1, rules, threads, lambda g: constrain(free, g, max_iter))
