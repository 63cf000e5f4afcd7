"""The deviance test with a simulated reference law."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np

from .._base import arguments, core
from .._base.errors import DegenerateDataError
from .._base.frozen import Frozen
from .._base.graph import Graph, as_graph
from .._base.notes import Note, announce, warning
from .._base.progress import progress_bar
from .._base.types import CenterLike, ColumnLike, Floats, GraphLike, SeedLike, TableLike
from .._fitting.assemble import fit_rows
from .._fitting.result import GraphFit, evidence_of
from .._inference.regressions import law_from_rows
from .._input.blocks import count_gaps
from .._input.problem import Problem
from .._input.reading import is_wide, read_problem
from .resampling import about_failures, draw_seeds


@dataclass(frozen=True, eq=False, repr=False)
class BootstrapTest(Frozen):
    """The result of `bootstrap_test`.

    Attributes
    ----------
    fit : GraphFit
        The plug-in fit to the data.
    null_distribution : ndarray
        The deviances of the resamples on which the fit succeeded.
    n_failed : int
        The number of the others.
    method : {"elliptical", "rows"}
        How they were drawn.
    """

    fit: GraphFit
    null_distribution: Floats
    n_failed: int
    method: str

    @property
    def dev(self) -> float:
        """The deviance of the data."""
        return self.fit.dev

    @property
    def pval(self) -> float:
        """The share of the deviances, the data's among them, that reach the data's.

        It is NaN if every resample failed.
        """
        null = self.null_distribution
        return (1 + int((null >= self.dev).sum())) / (1 + len(null)) if len(null) else math.nan

    def __repr__(self) -> str:
        return (
            f"<BootstrapTest: {self.method}; dev={self.dev:.4g}, pval={self.pval:.4g} from "
            f"{len(self.null_distribution)} resamples, {self.n_failed} failed>"
        )


def _require_complete_rows(problem: Problem, graph: Graph) -> None:
    """Refuse gaps and too few rows, and name only a test that takes this table."""
    by_em = 'the pval_adjusted of fit_graph with missing="em"'
    if not is_wide(problem._replace(dimensions=None)):
        if problem.incomplete:
            raise ValueError(f'the bootstrap needs complete rows. Use missing="drop", or {by_em}')
        return
    if problem._replace(takes_em=True).allows_em and count_gaps(problem.data.values).any():
        raise DegenerateDataError(
            f"the bootstrap needs a deviance, and so more complete rows than columns. Use {by_em}"
        )
    fit_rows(problem, graph)  # If the graph has no fit either, that is the error.
    raise DegenerateDataError(
        "the bootstrap needs a deviance, and so more rows than columns. Use the pval_adjusted of "
        "fit_graph"
    )


def _about_power(test: BootstrapTest) -> list[Note]:
    """Say if elliptical resamples put the deviance far above the law that the rows give it."""
    evidence, null = evidence_of(test.fit), test.null_distribution
    if test.method != "elliptical" or evidence.regressions is None or test.pval <= 0.05:
        return []
    law = law_from_rows(evidence, test.fit.graph.adjacency)
    if not (len(null) > 9 and law.tail(float(np.median(null)) / evidence.n) < 0.02):
        return []
    return warning(
        "these data are far from elliptical, as items with a floor are, so this bootstrap can "
        "hardly reject. Use the pval_adjusted of the result's fit"
    )


def bootstrap_test(
    X: TableLike,
    amat: GraphLike | None,
    df: float = 3,
    *,
    n_resamples: int = 999,
    rng: SeedLike | None = None,
    method: str = "elliptical",
    progress: bool = False,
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
) -> BootstrapTest:
    """Test a graph against deviances simulated under it.

    Parameters
    ----------
    X, amat, df
        As for `fit_graph`.
    n_resamples : int, default 999
        One on which the fit fails is left out, and counted in a warning.
    rng : int or numpy.random.Generator, optional
        The seed, or the generator. With it, the result does not depend on ``n_threads``.
    method : {"elliptical", "rows"}, default "elliptical"
        ``"elliptical"`` draws the data's own distances in uniform directions, and holds its level
        at any n. ``"rows"`` resamples the rows, transformed so that the graph is true. It is for
        skewed data, and is conservative unless n is far above p.
    progress : bool, default False
        Whether to show a progress bar. That needs the ``progress`` extra.
    survey_weights, clusters, elliptical
        As for `fit_graph`. Either of the first two makes the method ``"rows"``, the only one that
        can follow them: clusters are drawn whole, and a row keeps its weight. ``elliptical`` bears
        on the result's ``fit`` alone.
    tol, weights, center, names, missing, max_iter, n_threads
        As for `fit_graph`, but ``weights`` must be whole numbers, and the rows used complete.

    Returns
    -------
    BootstrapTest

    Examples
    --------
    >>> from robfitcongraph import Graph, bootstrap_test, datasets
    >>> marks = datasets.load_marks()
    >>> butterfly = Graph.from_cliques([marks.names[:3], marks.names[2:]])
    >>> 0.6 < bootstrap_test(marks, butterfly, rng=0).pval < 0.8
    True
    """
    arguments.choice("method", method, ("elliptical", "rows"))
    problem = read_problem(**locals(), takes_em=False)
    graph = as_graph(amat, problem.data.names)
    _require_complete_rows(problem, graph)
    drawn = problem
    if method == "elliptical" and problem.df < math.inf and clusters is None:
        # Small groups of residuals are clusters unasked. Under t weights, their worth suffices.
        drawn = problem._replace(clusters=None, unit_worth=problem.unit_worth and problem.worth)
    if drawn.has_design:
        drawn, method = problem, "rows"
    seeds = draw_seeds(problem, n_resamples, rng)
    fit, notes = fit_rows(problem, graph)
    announce(notes)
    with progress_bar(progress, len(seeds), "resample") as report:
        found = core.bootstrap_deviances(
            drawn.rows(),
            graph.adjacency,
            problem.options(direct=False),
            method == "rows",
            seeds,
            report,
            problem.threads,
        )
    deviances = found["deviances"]
    failed = np.isnan(deviances)
    test = BootstrapTest(fit, deviances[~failed], int(failed.sum()), method)
    announce(
        about_failures(found["errors"], test.n_failed, len(seeds), problem) + _about_power(test)
    )
    return test
