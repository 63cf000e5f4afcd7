"""Taking the effects of covariates out of a table."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from .._base import arguments, core
from .._base.adjustment import Adjustment
from .._base.binding import DataError
from .._base.dataset import Dataset
from .._base.errors import DegenerateDataError
from .._base.machine import require_memory
from .._base.names import columns_named, listing
from .._base.notes import Note, announce, sentences
from .._base.types import ColumnLike, Floats, Indices, Mask, TableLike
from .._checks import covariates as checks
from .._checks.findings import about_hidden_ties
from .._checks.losses import about_convergence
from .._checks.raw import about_raw_values
from .._checks.regression import explain_regression
from .._input.covariates import Covariate, read_covariates
from .._input.forms import form_of
from .._input.problem import Problem, check_size
from .._input.sampling import read_weights, scaled_to_count
from .._input.tables import Data
from .adjusted import Adjusted
from .selective_gaps import about_selective_gaps
from .terms import Terms


def _read_either(
    weights: ColumnLike | None, survey_weights: ColumnLike | None, X: TableLike, n: int
) -> Floats | None:
    if survey_weights is None:
        return None if weights is None else read_weights("weights", weights, X, n)
    if weights is not None:
        raise ValueError("give weights, which count repeated rows, or survey_weights, but not both")
    return read_weights("survey_weights", survey_weights, X, n)


def _known_rows(covariates: list[Covariate], data: Data) -> Mask:
    known = np.asarray(~np.isnan([one.values for one in covariates]).any(axis=0))
    if (count := (known & ~np.isnan(data.values).all(axis=1)).sum()) < core.fewest_rows:
        worst = max(covariates, key=lambda one: np.isnan(one.values).sum())
        cause = f"; {worst.name!r} has the most missing values" if not known.all() else ""
        raise DegenerateDataError(f"only {count} rows have values and all the covariates{cause}")
    return known


def _without_wild(
    problem: Problem, covariates: list[Covariate], rows: Indices
) -> tuple[Problem, list[Note]]:
    """Distrust far covariates. They draw their residuals to 0, where t weights cannot see them."""
    notes, trusted = [], np.ones(len(rows), dtype=bool)
    for one in covariates:
        wild = checks.wild_rows(one)
        notes += checks.about_wild(one, wild, rows, problem.df)
        trusted &= ~wild
    if problem.df == math.inf or trusted.all():
        return problem, notes
    given = 1.0 if problem.frequencies is None else problem.frequencies
    return problem._replace(frequencies=trusted * given), notes


def _regress(problem: Problem, terms: Terms, described: str) -> core.Adjustment:
    design, n = terms.for_core(), len(problem.data.values)

    def run(problem: Problem) -> core.Adjustment:
        return core.adjust(problem.rows(), design, problem.options(direct=False), problem.threads)

    if terms.grouping is not None and n - len(terms.grouping.levels or ()) < core.fewest_rows - 1:
        raise DegenerateDataError(
            f"covariate {terms.grouping.name!r} has {len(terms.grouping.levels or ())} levels in "
            f"{n} rows, so a mean for each leaves nothing to fit. Leave it out"
        )
    try:
        return run(problem)
    except DataError as error:
        if error.cause != "constant_column" or np.isnan(problem.data.values).all(axis=0).any():
            raise explain_regression(error, problem, run) from None
        raise DegenerateDataError(
            f"nothing is left of {columns_named(problem.data.names, error.columns)} after "
            f"adjusting for {described}. Leave that out of X, unless the {len(terms.names)} terms "
            f"are just too many for {n} rows"
        ) from None


def _in_all_rows(part: Any, known: Mask, filling: float) -> Any:
    whole = np.full((len(known), *part.shape[1:]), filling, dtype=part.dtype)
    whole[known] = part
    return whole


def _groups_of(X: TableLike, data: Data, names: object) -> Any:
    """Return a data set's groups of the columns that are left."""
    if not isinstance(X, Dataset) or X.groups is None:
        return None
    own = dict(zip(X.names if names is None else tuple(names), X.groups, strict=True))  # type: ignore[arg-type]
    return tuple(own[name] for name in data.names)


def adjust_for(
    X: TableLike,
    covariates: TableLike | ColumnLike | Hashable,
    df: float = 3,
    *,
    categorical: bool | Iterable[Hashable] = False,
    weights: ColumnLike | None = None,
    survey_weights: ColumnLike | None = None,
    names: Iterable[Hashable] | None = None,
    tol: float = 1e-5,
    max_iter: int = 1000,
    n_threads: int | None = None,
) -> Adjusted:
    """Take the effects of age, sex, site, the market or each person's mean out of every column.

    It is a linear regression of all the columns on the covariates, in which outlying rows count
    less. The network of its result is that of the variables with the covariates held fixed.

    Parameters
    ----------
    X : array_like or DataFrame, shape (n, p)
        As for `fit_graph`, but not a Dask table. A gap stays a gap, and each column's regression
        uses the rows that have it.
    covariates : table, column, name or list of names
        Numbers and booleans get a slope. Text and categorical columns get a mean for each level,
        and one of them may have any number of levels. Names are those of columns of X, which then
        leave it, or of a data set's ``covariates``. A row that lacks a covariate gets NaN.
    df : float, default 3
        Degrees of freedom of the t weights. ``inf`` gives least squares, which suits items with a
        floor. Give the fit the same.
    categorical : bool or list of names, default False
        The covariates whose numbers only label groups, such as people or sites. True means all.
    weights, survey_weights : array_like, shape (n,), optional
        As for `fit_graph`. The result keeps them for its fits.
    names, tol, max_iter, n_threads
        As for `fit_graph`.

    Returns
    -------
    Adjusted
        Every function that takes rows takes it as ``X``, but not with ``ordinal=True``.

    Examples
    --------
    >>> from robfitcongraph import adjust_for, datasets, select_graph
    >>> adjusted = adjust_for(datasets.load_marks(), "algebra")
    >>> select_graph(adjusted).graph.edges
    [('mechanics', 'vectors'), ('analysis', 'statistics')]
    """
    if not arguments.real("df", df) > 0:
        raise ValueError(f"df must be positive, or inf for least squares, not {df!r}")
    stopping = arguments.positive("tol", tol), arguments.count("max_iter", max_iter)
    threads, names = (
        arguments.threads(n_threads),
        names if names is None or isinstance(names, str) else tuple(names),
    )
    data, read = read_covariates(X, covariates, categorical, names)
    if data.adjustment is not None:
        raise ValueError("X is adjusted already. Give all the covariates to one call of adjust_for")
    n, p = data.values.shape
    check_size(n, p, threads)
    require_memory(6 * n * p, f"adjusting {n:,} rows", "Use fewer rows or columns.")
    given, survey = _read_either(weights, survey_weights, X, n), survey_weights is not None

    known = _known_rows(read, data)
    rows, values, used = np.flatnonzero(known), data.values[known], [c.in_rows(known) for c in read]
    counts = None if given is None else given[known]
    if counts is not None and survey:
        counts = scaled_to_count(counts, counts > 0)
    problem = Problem(
        data._replace(values=values), counts, None, df, *stopping, threads, survey=survey
    )
    raw = about_raw_values(data)
    announce(raw + checks.about_missing(read, known))
    problem, notes = _without_wild(problem, used, rows)
    terms, described = Terms(used), listing(one.name for one in read)
    if not any(isinstance(one.name, str) for one in read):
        described = "the covariates"
    found = _regress(problem, terms, described)

    residuals, held = found["residuals"], ~np.isnan(values)
    coefficients, redundant = terms.arranged(found["coefficients"])
    notes += checks.about_redundant(list(redundant))
    notes += checks.about_exact_fits(used, held & np.isnan(residuals), held, rows, data.names)
    for one in used:
        notes += checks.about_labels(one, residuals, found["weights"])
    notes += about_hidden_ties(problem, values, found["distances"])
    notes += about_selective_gaps(problem, terms, found)
    announce(notes + about_convergence(found["converged"], max_iter))

    paying = ~np.isnan(residuals).all(axis=1)
    adjustment = Adjustment(
        covariates=described,
        df=float(df),
        rows=float(
            paying.sum() if counts is None else (counts > 0 if survey else counts)[paying].sum()
        ),
        spent=found["spent"],
        groups=terms.grouping and _in_all_rows(terms.grouping.codes, known, 0),
        grouped_by=terms.grouping.title if terms.grouping else "",
        weights=given,
        survey=survey,
        row_labels=data.row_labels,
        given=np.array(data.values) if checks.floored(data.values).any() else None,
    )
    return Adjusted(
        _in_all_rows(residuals, known, np.nan),
        data.names,
        (f"{X.description} " if isinstance(X, Dataset) else "") + f"Adjusted for {described}.",
        _groups_of(X, data, names),
        X.covariates if isinstance(X, Dataset) else None,
        tuple(dict.fromkeys(data.notes + sentences(raw + notes))),
        coefficients=coefficients,
        terms=terms.names,
        converged=found["converged"],
        _adjustment=adjustment,
        _form=form_of(X, data) | {"labels": None},
    )
