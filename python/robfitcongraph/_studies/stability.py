"""How far a chosen graph can be trusted."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

import numpy as np

from .._base import core
from .._base.binding import Rules
from .._base.errors import DegenerateDataError, warn
from .._base.graph import Graph
from .._base.progress import progress_bar
from .._base.table import Table, pair_table
from .._base.types import CenterLike, ColumnLike, GraphLike, SeedLike, TableLike
from .._fitting.result import evidence_of
from .._fitting.run import fit_problem, scatter_for_lasso
from .._inference.evidence import Evidence
from .._input.notes import warn_if_serious
from .._input.problem import Problem
from .._input.reading import is_wide, read_problem
from .._search.chance import about_chance, chance_edges, criterion_size
from .._search.rules import LASSO_GAMMA, read_rules, reads_the_factors, with_factors
from .resampling import draw_seeds, report_failures


def _count(
    problem: Problem, evidence: Evidence, rules: Rules, seeds: list[int], progress: bool
) -> core.Stability:
    rows, options = problem.rows(), problem.options(direct=False)
    with progress_bar(progress, len(seeds), "resample") as report:
        return core.edge_stability(
            rows, options, rules, evidence.design_effect, seeds, report, problem.threads
        )


def edge_stability(
    X: TableLike,
    df: float = 3,
    *,
    n_resamples: int = 200,
    rng: SeedLike | None = None,
    progress: bool = False,
    method: str = "auto",
    gamma: float | None = None,
    alpha: float = 0.05,
    threshold: float = 0.15,
    required: GraphLike | None = None,
    forbidden: GraphLike | None = None,
    tol: float = 1e-5,
    weights: ColumnLike | None = None,
    survey_weights: ColumnLike | None = None,
    clusters: ColumnLike | None = None,
    elliptical: bool = False,
    center: CenterLike | None = None,
    names: Iterable[Hashable] | None = None,
    missing: str = "drop",
    max_iter: int = 1000,
    n_threads: int | None = None,
) -> Table:
    """Return how often `select_graph` chooses each edge, over resamples of the rows.

    Rows are drawn with replacement. That adds its own noise to the data's, so weak edges are
    chosen more often than they would be in new samples.

    Parameters
    ----------
    X, df
        As for `fit_graph`.
    n_resamples, rng, progress
        As for `bootstrap_test`.
    method, gamma, alpha, threshold, required, forbidden
        As for `select_graph`. A resample holds about 63% of the rows, so all methods but
        ``"lasso"`` need n well above p. If ``"bic"`` fails on every one, ``"auto"`` turns to that.
    survey_weights, clusters, elliptical
        As for `select_graph`. Clusters are drawn whole, and a row keeps its weight. The design
        effect and the pairs' variance factors are those of the data, in every resample.
    tol, weights, center, names, missing, max_iter, n_threads
        As for `fit_graph`, but ``weights`` must be whole numbers.

    Returns
    -------
    Table
        One row for each pair, the most often chosen first, with the columns ``source, target,
        frequency, chosen, resamples``. ``frequency`` is ``chosen / resamples``, and ``resamples``
        counts those on which the fit succeeded.

    Examples
    --------
    >>> from robfitcongraph import datasets, edge_stability
    >>> strongest = edge_stability(datasets.load_marks(), rng=0)[0]
    >>> strongest["source"], strongest["target"], strongest["frequency"] > 0.9
    ('algebra', 'analysis', True)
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
    wide = is_wide(problem)
    rules = read_rules(columns, method, gamma, alpha, threshold, required, forbidden, wide=wide)
    seeds = draw_seeds(problem, n_resamples, rng)
    if not (problem.has_design or reads_the_factors(rules)):
        problem = problem._replace(elliptical=True)
    if rules.method == "lasso":
        evidence, _, notes = scatter_for_lasso(problem)
        warn_if_serious(notes)
    else:
        free = fit_problem(problem, Graph.complete(columns), None, direct=False)
        evidence, rules = evidence_of(free), with_factors(rules, free)
    counts = _count(problem, evidence, rules, seeds, progress)
    if method == "auto" and rules.method == "bic" and not counts["succeeded"]:
        warn('the resamples have too few distinct rows for "bic", so method="lasso" was used')
        rules = rules._replace(method="lasso", gamma=LASSO_GAMMA if gamma is None else gamma)
        counts = _count(problem, evidence, rules, seeds, progress)
    chosen, succeeded = counts["chosen"], counts["succeeded"]
    if not succeeded:
        need = (
            "vary in every column"
            if rules.method == "lasso"
            else f'be well above the {len(columns)} columns. Use method="lasso"'
        )
        raise DegenerateDataError(
            f"the fit failed on all {len(seeds)} resamples. A resample holds about 63% of the "
            f"rows, which must {need}"
        )
    report_failures(len(seeds) - succeeded, len(seeds))
    i, j = np.triu_indices(len(columns), 1)
    chance = chance_edges(evidence, rules, criterion_size(evidence, evidence.variance_factor))
    warn_if_serious(about_chance(chance, (chosen[i, j] > succeeded / 2).sum(), rules))
    order = np.argsort(-chosen[i, j], kind="stable")
    times = chosen[i, j][order].astype(int)
    return pair_table(
        columns,
        (i[order], j[order]),
        frequency=times / succeeded,
        chosen=times,
        resamples=np.full(len(times), succeeded),
    )
