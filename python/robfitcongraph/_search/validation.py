"""Choosing the lasso's penalty by the likelihood of rows that were held out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base import core
from .._base.binding import DataError, Fold, Rows
from .._base.density import log_constant
from .._base.errors import DegenerateDataError
from .._base.machine import require_memory
from .._base.notes import Note, announce
from .._base.types import Floats, GraphLike, Indices
from .._checks.causes import explain_cause
from .._fitting.estimate import estimate
from .._inference.matrices import standardise
from .._input.groups import subproblem
from .._input.penalty import read_penalty
from .._input.problem import Problem
from .factor import FEW_TO_WARN, LOST
from .lasso_fit import LassoFit
from .rules import read_pairs

_FEWEST_TO_SCORE = 20  # Rows of ordinal columns.
_DECADES = 3  # That the penalties span at most.
_ROUGH_TOL = 1e-2  # A score needs few digits, and the likelihood is flat where it matters.


class Validation(NamedTuple):
    penalties: Floats  # Those that were tried, from the largest down.
    scores: Floats  # The mean log likelihood, for each penalty and fold.

    @property
    def best(self) -> float:
        return float(self.penalties[self.scores.mean(axis=1).argmax()])


def _correlations(rows: Rows, whose: str) -> Floats:
    if (n := len(rows.table)) < _FEWEST_TO_SCORE:
        raise DegenerateDataError(
            f"with ordinal=True a score needs the correlations of {_FEWEST_TO_SCORE} rows or more, "
            f"but {whose} {n}. Score more rows at a time"
        )
    return core.polychoric(rows._replace(incomplete=True))


def _fold(problem: Problem, number: int, train: Indices, test: Indices) -> tuple[Fold, float]:
    """Fit the training rows. Also return the part of the score that no penalty changes."""
    rows = problem.data.values[test]
    sizes = (~np.isnan(rows)).sum(axis=1)
    weights = (sizes > 0) * (1.0 if problem.frequencies is None else problem.frequencies[test])
    if not weights.any():
        raise DegenerateDataError(f"split {number} holds out no row with values and weight")
    used = weights > 0
    shares = weights[used] / weights.sum()
    constant = float(shares @ log_constant(problem.df, sizes[used]))
    # The scatter does not depend on the design.
    part = subproblem(problem, train)._replace(clusters=None, survey=False, screened=False)
    try:
        evidence = estimate(part, None, sigma1=1).evidence
    except DegenerateDataError as error:
        estimate(problem, None)  # If all the rows have no estimate either, that is the error.
        raise DegenerateDataError(
            f"in the {len(train):,} training rows of split {number}, {error}. All the rows "
            "together have an estimate, so you can pass a cv whose training sets are larger"
        ) from None
    if problem.ordinal:
        held_out = _correlations(subproblem(problem, test).rows(), f"split {number} holds out")
        # A normal likelihood reads the rows only through their scatter, so its axes serve as rows.
        variances, axes = np.linalg.eigh(held_out)
        p = len(axes)
        fold = Fold(np.zeros(p), evidence.scatter, math.sqrt(p) * axes, variances / p)
        return fold, float(log_constant(math.inf, np.array([p]))[0])
    assert evidence.location is not None
    return Fold(evidence.location, evidence.scatter, rows[used].T, shares), constant


def validate(
    problem: Problem,
    splits: Sequence[tuple[Indices, Indices]],
    penalties: Floats | int,
    required: GraphLike | None,
    forbidden: GraphLike | None,
) -> Validation:
    """Score these ``penalties``; or so many in each decade, until the score has turned."""
    names = problem.data.names
    multiples = read_penalty(None, names, *read_pairs(names, required, forbidden)).multiples
    what = f"{len(splits):,} splits of {len(names):,} variables"
    require_memory((4 * len(splits) + 8) * len(names) ** 2, what, "Use fewer splits.")
    made = [_fold(problem, k, train, test) for k, (train, test) in enumerate(splits)]
    folds, constants = zip(*made, strict=True)
    if isinstance(penalties, int):
        penalised = ~np.eye(len(names), dtype=bool)
        if multiples is not None:
            penalised &= multiples == 1
        top = max(abs(standardise(fold.scatter)[penalised]).max(initial=1e-3) for fold in folds)
        grid = top * np.logspace(0, -_DECADES, _DECADES * penalties + 1)
    else:
        grid = np.unique(penalties)[::-1]
    try:
        scores = core.validate_penalties(
            list(folds),
            grid,
            multiples,
            isinstance(penalties, int),
            problem.df,
            max(problem.tol, _ROUGH_TOL),
            problem.max_iter,
            problem.threads,
        )
    except DataError as error:
        raise explain_cause(error, names) from None
    return Validation(grid[: len(scores)], scores + constants)


def latent_score(rows: Floats, precision: Floats) -> float:
    """Return the mean normal log likelihood of latent rows with these answers' correlations."""
    misfit = np.sum(precision * _correlations(Rows(rows, None, incomplete=True), "X has"))
    constant = log_constant(math.inf, np.array([len(precision)]))[0]
    return float(constant + (np.linalg.slogdet(precision)[1] - misfit) / 2)


def announce_lost_factor(fit: LassoFit) -> None:
    """Make a warning of that note. Nobody chose the penalty, so the loss is a surprise."""
    if len(fit.names) > FEW_TO_WARN:
        announce(
            Note(text.rstrip("."), True) for text in fit.notes if text.lower().startswith(LOST)
        )
