"""Finding a graph."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from functools import partial

import numpy as np

from .._base import arguments, core
from .._base.binding import DataError, Rules, Searched
from .._base.errors import DegenerateDataError
from .._base.graph import Graph, checked_graph
from .._base.notes import Note, announce, on_convergence, warning
from .._base.progress import progress_bar
from .._base.types import CenterLike, ColumnLike, GraphLike, Names, TableLike
from .._checks.causes import explain_cause, explain_scatter
from .._checks.diagnose import few_distinct_rows
from .._fitting.assemble import Noted, constrain, fit_rows, fit_scatter, with_notes
from .._fitting.estimate import estimate, refined
from .._fitting.result import GraphFit, evidence_of, with_evidence
from .._inference.evidence import Evidence
from .._inference.latent import pair_sizes
from .._inference.matrices import standardise
from .._inference.pvalues import about_frequencies
from .._input.estimator import read_sigma1, wants_direct
from .._input.problem import Problem
from .._input.reading import count_rows, read_problem
from .._input.scatter import read_sample_size, read_scatter
from .chance import about_chance, about_shared_tails, chance_edges, column_kurtosis
from .dependent import with_the_others
from .factor import about_lost_factor
from .rules import (
    criterion_size,
    for_scatter,
    has_own_scatter,
    read_rules,
    reads_the_test,
    require_a_test,
    sharpened,
    with_factors,
)
from .selection import Selection, only_step, step_table
from .testing import GraphTests

Refit = Callable[[Graph], Noted]


def _search(
    evidence: Evidence, names: Names, size: float, rules: Rules, progress: bool, threads: int
) -> core.Selection:
    searched = Searched(
        scatter=evidence.scatter,
        size=size,
        wishart_dof=evidence.wishart_dof,
        patterns=evidence.patterns,
        effective_n=evidence.effective_n,
        shares=pair_sizes(evidence),
    )
    known = {"lasso": (core.path_length, "penalty"), "bic": (core.search_steps, "%")}
    total, unit = known.get(rules.method, (None, "step"))
    try:
        with progress_bar(progress, total, unit) as report:
            return core.select_graph(searched, rules, report, threads)
    except DataError as error:
        if error.cause != "too_few_rows":
            if evidence.df is None and not evidence.counted:
                raise explain_scatter(error, names) from None
            worded = explain_cause(error, names)
            raise with_the_others(worded, error, searched, rules, names, threads) from None
        raise DegenerateDataError(
            f'method="{rules.method}" needs the adjusted test, but the rows are worth too few '
            f'degrees of freedom for {len(names)} variables. Use method="bic"'
        ) from None


def _from_complete(
    free: GraphFit, rules: Rules, max_iter: int, problem: Problem | None = None
) -> tuple[Evidence, Rules, Refit]:
    """Return what a search needs from the fit of the complete graph, and a plug-in refit."""
    tests = GraphTests(evidence_of(free), problem)

    def refit(graph: Graph) -> Noted:
        return constrain(free, graph, tests.sums(graph.adjacency), max_iter)

    return evidence_of(free), with_factors(rules, free, tests.on_the_rows), refit


def _refit_directly(problem: Problem, sigma1: float | None, graph: Graph) -> Noted:
    fit, notes = fit_rows(problem, graph, sigma1, direct=True)
    return fit, on_convergence(notes)


def _select(
    evidence: Evidence,
    names: Names,
    size: float,
    rules: Rules,
    progress: bool,
    threads: int,
    refit: Refit,
    problem: Problem | None = None,
) -> tuple[Selection, list[Note]]:
    """Search on the evidence, whose criterion has this ``size``, and ``refit`` the graph."""
    found = _search(evidence, names, size, rules, progress, threads)
    fit, notes = refit(checked_graph(np.ascontiguousarray(found["adjacency"]), names))
    if not evidence.residual.size:  # There was no fit of the complete graph to measure steps from.
        start, steps = fit.graph, only_step(fit, found["penalties"], size)
    else:
        start = checked_graph(found["start"], names)
        steps = step_table(evidence, names, found, size, rules.test)
    if reads_the_test(rules) and steps["pval_adjusted"][-1] < rules.alpha:
        notes += warning(
            "the test rejects even the graph of all the edges not forbidden, at "
            f"alpha={rules.alpha:g}"
        )
    kurtosis = column_kurtosis(problem, evidence, rules, fit.distances) if problem else None
    chance = chance_edges(evidence, rules, size, kurtosis)
    doubts = about_shared_tails(evidence, fit, rules, size)
    doubts = doubts or about_chance(chance, fit.graph.n_edges, rules, evidence)
    doubts += about_lost_factor(evidence.scatter, fit.Shat, rules.method in ("bic", "lasso"))
    search = rules.method, float(rules.gamma), rules.alpha, float(rules.threshold)
    fit, _ = with_notes(
        with_evidence(fit, selected=True, search=search, chance_edges=chance), doubts
    )
    selection = Selection(fit, start, steps, rules.method)
    return selection, about_frequencies(evidence) + notes + doubts


def search_rows(
    problem: Problem,
    rules: Rules,
    method: str,
    tell: Callable[[list[Note]], object],
    sigma1: float | None = None,
    direct: bool = False,
    progress: bool = False,
) -> Selection:
    """Search by the rules that ``method`` gave. ``tell`` gets each note once it is known."""
    columns, n = problem.data.names, count_rows(problem)
    refit: Refit
    if has_own_scatter(rules, n):
        _, evidence, notes = estimate(
            sharpened(problem, rules)._replace(screened=False), None, sigma1
        )
        rules = for_scatter(rules, method, evidence.scatter, n)
        notes = on_convergence(notes)  # The final fit has the notes on the rows.
        final = problem._replace(searched=problem.incomplete or not direct)
        refit = partial(fit_rows, final, sigma1=sigma1, direct=direct)
        tell(notes)
    else:
        free, notes = fit_rows(problem._replace(for_tests=True), Graph.complete(columns), sigma1)
        tell(notes)
        evidence, rules, refit = _from_complete(free, rules, problem.max_iter, problem)
        if (sharp := sharpened(problem, rules)) is not problem:
            evidence = refined(evidence, sharp, sigma1)
        if direct:
            refit = partial(_refit_directly, problem, sigma1)
    size = criterion_size(evidence, sigma1)
    select = partial(_select, evidence, columns, size)
    try:
        found, later = select(rules, progress, problem.threads, refit, problem)
    except DegenerateDataError:
        if message := few_distinct_rows(problem):
            raise DegenerateDataError(message) from None
        if method != "auto" or rules.method != "bic" or not evidence.wide:
            raise
        # The path may end before it joins the columns that are linearly dependent.
        path = rules._replace(method="lasso")
        found, later = select(path, progress, problem.threads, refit, problem)
    tell([note for note in later if note not in notes])
    return found


def select_graph(
    X: TableLike,
    df: float = 3,
    *,
    method: str = "auto",
    gamma: float | None = None,
    alpha: float = 0.05,
    threshold: float = 0.15,
    required: GraphLike | None = None,
    forbidden: GraphLike | None = None,
    progress: bool = False,
    tol: float = 1e-5,
    sigma1: float | None = None,
    plug_in: bool | None = None,
    direct: bool | None = None,
    ordinal: bool = False,
    weights: ColumnLike | None = None,
    survey_weights: ColumnLike | None = None,
    clusters: ColumnLike | None = None,
    elliptical: bool = False,
    center: CenterLike | None = None,
    names: Iterable[Hashable] | None = None,
    missing: str = "auto",
    max_iter: int = 1000,
    n_threads: int | None = None,
) -> Selection:
    """Find a graph for the data, robustly.

    The search reads the unconstrained scatter. Each graph that it tests costs a pass over the rows:
    one or a few, but many for ``"backward"`` and ``"forward"``. It is deterministic, and depends on
    neither the order nor the units of the columns, unless two graphs tie exactly.

    The rows are *few* if they are no more than the columns, or if over 30 columns have at most four
    rows each. ``"bic"`` then weighs each row by the others, as `lasso_graph` does. The fit is to
    the scatter that was searched, so it can differ a little from `fit_graph`'s for the same graph,
    and its tables assume elliptical data. A gap counts as its column's mean unless EM has enough
    rows.

    Parameters
    ----------
    X, df
        As for `fit_graph`.
    method : {"auto", "bic", "lasso", "fdr", "backward", "forward", "threshold"}, default "auto"
        ``"bic"`` adds and removes edges to minimise the BIC, by simulated annealing.
        ``"lasso"`` refits each graph of the lasso's path without a penalty, and takes the least
        BIC. Only these two work with no more rows than columns. ``"auto"`` takes ``"lasso"``
        for few rows of over 600 columns. It also does if the columns outnumber the rows by over a
        quarter, unless they share a common factor and have 50 rows. Otherwise it takes ``"bic"``.
        ``"fdr"`` keeps the edges that Benjamini and Hochberg's rule finds in the complete graph's
        `GraphFit.edge_table`. ``"backward"`` removes the weakest edges for as long as the adjusted
        test accepts the graph, and ``"forward"`` adds the most useful until it does.
        ``"threshold"`` keeps the large partial correlations.
    gamma : float, optional
        The extended BIC's parameter: by default 0, but 0.25 for ``"lasso"`` and for few rows.
        Larger values give fewer edges; 0.5 is usual.
    alpha : float, default 0.05
        The false discovery rate for ``"fdr"``, and the level of the test for ``"backward"`` and
        ``"forward"``.
    threshold : float, default 0.15
        What a partial correlation must exceed in size, for ``"threshold"``.
    required, forbidden : graph, optional
        Edges that the result must have, and must lack, in any form that a graph takes. A labelled
        graph may leave variables out.
    progress : bool, default False
        Whether to show a progress bar. That needs the ``progress`` extra.
    weights, survey_weights, clusters, elliptical
        As for `fit_graph`. The BIC divides n by the design effect of survey weights and clusters.
    ordinal, tol, sigma1, plug_in, direct, center, names, missing, max_iter, n_threads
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
    problem = read_problem(**locals())
    columns, n = problem.data.names, count_rows(problem)
    rules = read_rules(columns, method, gamma, alpha, threshold, required, forbidden, n=n)
    direct, sigma1 = wants_direct(plug_in, direct, problem), read_sigma1(sigma1, problem)
    require_a_test(rules, problem)
    return search_rows(problem, rules, method, announce, sigma1, direct, progress)


def select_from_scatter(
    S: TableLike,
    n: float,
    *,
    method: str = "auto",
    gamma: float | None = None,
    alpha: float = 0.05,
    threshold: float = 0.15,
    required: GraphLike | None = None,
    forbidden: GraphLike | None = None,
    progress: bool = False,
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
    method, gamma, alpha, threshold, required, forbidden, progress, n_threads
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
    scatter, columns = read_scatter(S, names)
    count = read_sample_size(n)
    rules = read_rules(columns, method, gamma, alpha, threshold, required, forbidden, n=count)
    sigma1 = arguments.sigma1(sigma1)
    tol, max_iter = arguments.positive("tol", tol), arguments.count("max_iter", max_iter)
    threads = arguments.threads(n_threads)
    refit: Refit = partial(fit_scatter, scatter, n=n, sigma1=sigma1, tol=tol, max_iter=max_iter)
    notes: list[Note] = []
    if has_own_scatter(rules, count):
        rules = for_scatter(rules, method, scatter, count)
        unsure = method == "auto" and rules.method == "bic" and core.is_wide(count, len(columns))
        if unsure and np.linalg.eigvalsh(standardise(scatter))[0] < -1e-8:
            rules = rules._replace(method="lasso")  # Its penalty makes room for such a matrix.
        evidence = Evidence(
            scatter=scatter,
            location=None,
            df=None,
            tol=tol,
            n=n,
            effective_n=n,
            variance_factor=sigma1,
        )
    else:
        free, notes = refit(Graph.complete(columns))
        announce(notes)
        evidence, rules, refit = _from_complete(free, rules, max_iter)
    found, later = _select(
        evidence, columns, criterion_size(evidence), rules, progress, threads, refit
    )
    announce(later, known=notes)
    return found
