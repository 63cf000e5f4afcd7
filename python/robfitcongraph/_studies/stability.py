"""How far a chosen graph can be trusted."""

from collections.abc import Hashable, Iterable

import numpy as np

from .._base import core
from .._base.errors import DegenerateDataError
from .._base.graph import Graph
from .._base.table import Table, pair_table
from .._base.types import CenterLike, ColumnLike, GraphLike, SeedLike, TableLike
from .._fitting.result import evidence_of
from .._fitting.run import fit_problem
from .._input.notes import warn_if_serious
from .._input.reading import read_problem
from .._search.chance import about_chance, chance_edges, criterion_size
from .._search.rules import read_rules, reads_the_test, with_factors
from .resampling import draw_seeds, progress_bar, report_failures


def edge_stability(
    X: TableLike,
    df: float = 3,
    *,
    n_resamples: int = 200,
    rng: SeedLike | None = None,
    progress: bool = False,
    method: str = "bic",
    gamma: float = 0,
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
        As for `select_graph`.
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
    rules = read_rules(columns, method, gamma, alpha, threshold, required, forbidden)
    seeds = draw_seeds(problem, n_resamples, rng)
    if not (problem.has_design or reads_the_test(rules)):
        problem = problem._replace(elliptical=True)  # Nothing would read the pairs' factors.
    evidence = evidence_of(fit_problem(problem, Graph.complete(columns), None, direct=False))
    with progress_bar(progress, len(seeds)) as report:
        counts = core.edge_stability(
            problem.rows(),
            problem.options(direct=False),
            with_factors(rules, evidence),
            evidence.design_effect,
            seeds,
            report,
            problem.threads,
        )
    chosen, succeeded = counts["chosen"], counts["succeeded"]
    if not succeeded:
        raise DegenerateDataError(
            f"the fit failed on all {len(seeds)} resamples. A resample holds about 63% of the "
            f"rows, which must be well above the {len(columns)} columns"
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
