"""The two undirected networks of a study over time: of its residuals, and of the people's means."""

from __future__ import annotations

import numpy as np

from .._base import core
from .._base.adjustment import Adjustment
from .._base.binding import Covariates, DataError, TemporalOptions
from .._base.errors import DegenerateDataError
from .._base.graph import Graph
from .._base.notes import Note
from .._base.table import labels
from .._base.types import Indices
from .._checks.series import about_noisy_means
from .._fitting.assemble import Noted, fit_rows, with_notes
from .._fitting.result import GraphFit
from .._input.problem import Problem
from .._input.reading import count_rows
from .._input.residuals import allow_for_adjustment
from .._input.series import Series
from .._input.tables import Data
from .._search.rules import read_rules
from .._search.select import search_rows

_FEWEST_PEOPLE = 10


def _network(problem: Problem, select: bool, gamma: float | None) -> Noted:
    names = problem.data.names
    if not select:
        return fit_rows(problem, Graph.complete(names))
    rules = read_rules(names, "auto", gamma, 0.05, 0.15, None, None, n=count_rows(problem))
    notes: list[Note] = []
    return search_rows(problem, rules, "auto", notes.extend).fit, list(dict.fromkeys(notes))


def contemporaneous(
    problem: Problem, series: Series, later: Indices, found: core.Temporal, options: TemporalOptions
) -> Noted:
    """Fit the residuals, each in the place of the later row of its pair."""
    (n, p), rows = series.data.values.shape, series.rows[later]
    values, people = np.full((n, p), np.nan), np.zeros(n, np.intp)
    values[rows], people[rows] = found["residuals"], series.timeline(later).people
    adjustment = Adjustment(
        covariates="the row before" + " and the people's means" * options.centred,
        df=problem.df + p,  # The weights were those of twice as many columns.
        rows=len(rows),
        spent=found["spent"] + np.count_nonzero(found["effects"]) / p,
        groups=people if options.centred else None,
    )
    data = Data(values, series.data.names, series.data.row_labels, adjustment=adjustment)
    clusters = people if options.clustered else None
    problem = problem._replace(data=data, clusters=clusters, inspected=False)
    problem = allow_for_adjustment(problem, may_cluster=False)
    if options.clustered and options.centred and problem.unit_worth:
        problem = problem._replace(unit_worth=problem.unit_worth / found["noise_factor"])
    return _network(problem, options.select, options.gamma)


def between(
    problem: Problem, series: Series, found: core.Temporal, select: bool, gamma: float | None
) -> tuple[GraphFit | None, list[Note]]:
    """Fit the people's robust means. Where that cannot be done, a note says why."""
    values, names = series.data.values[series.rows], series.data.names
    complete = ~np.isnan(values).any(axis=1)
    used, people, sizes = np.unique(
        series.people[complete], return_inverse=True, return_counts=True
    )
    if len(used) < (fewest := _FEWEST_PEOPLE if select else len(names) + 2):
        return None, [Note(f"there is none, because it takes {fewest} people")]
    rows = problem._replace(data=Data(values[complete], names, None), tol=max(problem.tol, 1e-4))
    try:
        means = core.adjust(
            rows.rows(),
            Covariates(people, np.empty((len(people), 0))),
            rows.options(direct=False),
            problem.threads,
        )["coefficients"]
        data = Data(means, names, labels(series.labels)[used])
        fit, notes = _network(problem._replace(data=data, inspected=False), select, gamma)
    except (DataError, DegenerateDataError):
        return None, [Note("there is none, because the people's means are too much alike")]
    fit, noisy = with_notes(fit, about_noisy_means(found, sizes, means, fit.graph.n_edges * select))
    return fit, [note._replace(serious=False) for note in notes] + noisy
