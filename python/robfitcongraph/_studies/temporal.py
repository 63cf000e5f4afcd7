"""Networks over time: what predicts what a step later, in one person's series or in many."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable

import numpy as np

from .._base import arguments, core
from .._base.binding import DataError, TemporalOptions, Timeline
from .._base.dataset import Dataset
from .._base.errors import DegenerateDataError
from .._base.machine import require_memory
from .._base.names import columns_named
from .._base.notes import Note, announce, carried, sentences
from .._base.types import ColumnLike, Floats, Indices, TableLike
from .._checks import series as checks
from .._checks.findings import about_hidden_ties
from .._checks.losses import about_convergence
from .._checks.raw import about_raw_values
from .._checks.regression import explain_regression
from .._input.problem import Problem, check_size
from .._input.residuals import FEW_CLUSTERS
from .._input.series import Series, read_series
from .._search.rules import read_gamma
from .temporal_result import TemporalNetwork
from .undirected import between, contemporaneous


def _usable_pairs(series: Series, missing: str) -> tuple[Indices, list[Note]]:
    """Return the places of the later rows of the pairs that lack no value."""
    gaps, later = np.isnan(series.data.values)[series.rows], series.pairs()
    if missing == "raise" and gaps.any():
        lacking = columns_named(series.data.names, np.flatnonzero(gaps.any(axis=0)))
        raise ValueError(f'there are missing values in {lacking}, and missing="raise"')
    complete = ~gaps.any(axis=1)
    usable = later[complete[later] & complete[later - 1]]
    return usable, checks.about_lost_pairs(series, len(later), len(usable))


def _plan(
    problem: Problem, series: Series, later: Indices, select: bool, gamma: float, detrend: bool
) -> tuple[Indices, TemporalOptions]:
    """Decide what is taken out of the pairs, and leave out those of which nothing would remain."""
    sizes = np.bincount(series.people[later])
    several = np.count_nonzero(sizes) > 1
    centred = bool(several and 2 * np.count_nonzero(sizes == 1) <= len(later))
    trend = "none"
    if detrend and len(later):
        if not series.dated:
            raise ValueError(
                "detrend=True needs the order of the days. Pass dates or numbers as day"
            )
        own = centred and np.median(sizes[sizes > 0]) >= checks.LONG_ENOUGH
        trend = "own" if own else "common"
    if centred:
        later = later[sizes[series.people[later]] > 1 + (trend == "own")]
    clustered = len(np.unique(series.people[later])) >= FEW_CLUSTERS and sizes.max() > 1
    options = problem.options(direct=False)
    return later, TemporalOptions(options, centred, bool(clustered), trend, select, gamma)


def _require_enough(series: Series, later: Indices, options: TemporalOptions) -> None:
    p, people = len(series.data.names), len(np.unique(series.people[later]))
    means = people if options.centred else 1
    needed = 2 * p + 2 + means * (1 + (options.trend == "own")) + (options.trend == "common")
    if len(later) >= needed:
        return
    remedy = "Use fewer variables"
    if not (neighbours := np.count_nonzero(np.diff(series.runs) == 0)) and len(series.rows) > 1:
        remedy = "No person has two rows in a day. If there is one a day, pass the day as time="
    elif len(series.pairs()) < neighbours / 4:
        remedy = "One step is the least difference of two times, and most are larger. Check time"
    elif len(later) < len(series.pairs()) / 2:
        worst = int(np.isnan(series.data.values[series.rows]).sum(axis=0).argmax())
        remedy = f"Most lack a value, above all in {columns_named(series.data.names, [worst])}"
    raise DegenerateDataError(
        f"only {len(later):,} pairs of rows follow each other and are usable, but {p} variables "
        f"need {needed:,}. {remedy}"
    )


def _run_core(
    problem: Problem, pairs: Floats, timeline: Timeline, options: TemporalOptions
) -> core.Temporal:
    names = problem.data.names

    def run(problem: Problem) -> core.Temporal:
        own = options._replace(fit=problem.options(direct=False))
        try:
            return core.fit_temporal(pairs, timeline, own, problem.threads)
        except DataError as error:
            error.columns = sorted({j % len(names) for j in error.columns})
            raise

    try:
        return run(problem)
    except DataError as error:
        named = columns_named(names, error.columns)
        if error.cause == "constant_column":
            raise DegenerateDataError(
                f"there is no change within a person in {named}, so it has no effects. Leave it out"
            ) from None
        if error.cause == "collinear_columns" and len(error.columns) == 1:
            raise DegenerateDataError(
                f"{named} follows exactly from its last value, as a counter or a time does. Leave "
                "it out, or pass it as time="
            ) from None
        raise explain_regression(error, problem, run) from None


def _method(
    found: core.Temporal, options: TemporalOptions, chance: float, phased: bool
) -> tuple[str, ...]:
    lines = []
    if options.centred:
        lines.append("Each person's means are taken out, and the effects are corrected for that")
    if options.trend != "none":
        whose = "Each person's own" if options.trend == "own" else "A"
        lines.append(f"{whose} linear trend is taken out" + ", and each beep's means" * phased)
    if options.select:
        lines.append(
            f"Chosen by the least BIC, with gamma={options.gamma:g}. Chance alone would give about "
            f"{chance:.1f} effects between variables"
        )
    elif found["classical"]:
        lines.append("The standard errors are those of least squares")
    else:
        units = "people" if options.clustered else "runs of rows"
        lines.append(f"The standard errors come from leaving out {units} in turn")
    return tuple(lines)


def _prefixed(title: str, notes: list[Note]) -> list[Note]:
    return [note._replace(text=f"{title}: {note.text}") for note in notes]


def temporal_network(
    X: TableLike,
    df: float = 3,
    *,
    person: ColumnLike | Hashable | None = None,
    day: ColumnLike | Hashable | None = None,
    time: ColumnLike | Hashable | None = None,
    select: bool = True,
    gamma: float | None = None,
    detrend: bool = False,
    names: Iterable[Hashable] | None = None,
    missing: str = "auto",
    tol: float = 1e-5,
    max_iter: int = 1000,
    n_threads: int | None = None,
) -> TemporalNetwork:
    """Estimate which variables predict which a step later, and which move together within a step.

    It is a robust vector autoregression of order 1, for a diary, a panel or a time series. Several
    people share the effects, and each has their own means. No lag crosses from one person to
    another, a night, or a skipped beep.

    Parameters
    ----------
    X : array_like or DataFrame, shape (n, p)
        As for `fit_graph`, but not a Dask table. A row without any value is a skipped beep.
    df : float, default 3
        Degrees of freedom of the t weights. ``inf`` gives least squares, which suits items with a
        floor.
    person, day : array_like of shape (n,), or name, optional
        A label for each row. A name is that of a column of X, which then leaves it, or of a data
        set's covariate. With one row a day, pass the day as ``time``.
    time : array_like of shape (n,), or name, optional
        The number of each beep or wave, or evenly spaced dates. The least difference is one step.
        With it the rows may be in any order; without it, those of a person's day are consecutive.
    select : bool, default True
        Whether the BIC chooses the effects and the edges. False estimates them all, with intervals
        and p-values.
    gamma : float, optional
        The extended BIC's parameter, by default 0. Larger values give fewer effects and edges.
    detrend : bool, default False
        Whether to take out a linear trend over the study, and the means of each beep of the day or
        of each wave. Each person has their own trend, unless most have under ten pairs of rows.
    missing : {"auto", "drop", "raise"}, default "auto"
        A pair of rows that lacks some of its values is dropped, with a warning, or refused.
    names, tol, max_iter, n_threads
        As for `fit_graph`.

    Returns
    -------
    TemporalNetwork

    Examples
    --------
    >>> import numpy as np
    >>> from robfitcongraph import temporal_network
    >>> X = np.random.default_rng(0).standard_normal((200, 3))
    >>> X[1:, 1] += 0.5 * X[:-1, 0]
    >>> found = temporal_network(X, names=["stress", "sleep", "mood"], day=np.arange(200) // 10)
    >>> found.n, found.effect_table()[0]["source"], found.effect_table()[0]["target"]
    (180, 'stress', 'sleep')
    """
    if not arguments.real("df", df) > 0:
        raise ValueError(f"df must be positive, or inf for least squares, not {df!r}")
    select, detrend = arguments.flag("select", select), arguments.flag("detrend", detrend)
    penalty = 0.0 if gamma is None else read_gamma(gamma)
    stopping = arguments.positive("tol", tol), arguments.count("max_iter", max_iter)
    arguments.choice("missing", missing, ("auto", "drop", "raise"))
    series = read_series(X, names, person=person, day=day, time=time)
    data, threads = series.data, arguments.threads(n_threads)
    if data.adjustment is not None and data.adjustment.weights is not None:
        raise ValueError("temporal_network takes no weights. Leave them out of adjust_for")
    n, p = data.values.shape
    check_size(n, p, threads)
    require_memory(
        16 * n * p + 1100 * p * p, f"a temporal network of {p:,} variables", "Use fewer."
    )
    problem = Problem(data, None, None, float(df), *stopping, threads)

    later, early = _usable_pairs(series, missing)
    later, options = _plan(problem, series, later, select, penalty, detrend)
    _require_enough(series, later, options)
    pairs = np.hstack([data.values[series.rows[later - 1]], data.values[series.rows[later]]])
    beside = X.covariates if isinstance(X, Dataset) and day is None and time is None else None
    early += checks.about_order(
        series, [name for name in ("day", "beep") if name in tuple(beside or ())]
    )
    early += about_raw_values(data) + checks.about_adjustment(series)
    announce(early)
    timeline = series.timeline(later)
    found = _run_core(problem, pairs, timeline, options)

    people, chance = int(timeline.people[-1]) + 1, checks.chance_effects(found, penalty)
    notes = about_convergence(found["converged"], max_iter) + checks.about_people(people, options)
    given = data.values if data.adjustment is None else data.adjustment.given
    if given is not None and df < math.inf:
        both = np.hstack([given[series.rows[later]], given[series.rows[later - 1]]])
        notes += about_hidden_ties(problem, both, found["distances"])
    notes += checks.about_still_items(pairs, data.names)
    notes += checks.about_drift(found, timeline, data.names, options)
    notes += checks.about_chance(chance, found["effects"], penalty) if select else []
    within, own = contemporaneous(problem, series, later, found, options)
    notes += _prefixed("the contemporaneous network", own)
    means, own = between(problem, series, found, select, gamma) if options.centred else (None, [])
    notes += _prefixed("the network of the means", own)
    announce(notes)
    return TemporalNetwork(
        effects=found["effects"],
        contemporaneous=within,
        between=means,
        n=len(later),
        n_people=people,
        df=float(df),
        converged=found["converged"] and within.converged,
        notes=sentences(carried(data.notes, early) + early + notes),
        _spreads=found["spreads"],
        _explained=found["explained"],
        _errors=None if select else np.sqrt(found["variances"]),
        _dof=found["dof"],
        _method=_method(found, options, chance, bool(timeline.phases.any())),
    )
