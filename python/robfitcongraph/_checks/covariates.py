"""What may be wrong with the covariates of a regression."""

from __future__ import annotations

import math

import numpy as np

from .._base.errors import MissingDataWarning
from .._base.names import columns_named, listing, plain, plural
from .._base.notes import Note, warning
from .._base.types import Floats, Indices, Mask, Names
from .._input.covariates import Covariate

_FAR, _SWAY = 8, 0.25  # Spreads from the median, and the share of the variance that lies there.


def _named(names: list[object]) -> str:
    return f"{plural('covariate', len(names))} {listing(names)}"


def _rows(rows: Indices) -> str:
    return f"{plural('row', len(rows))} {listing(rows.tolist(), 5)}"


def floored(values: Floats) -> Mask:
    """Mark the columns in which a third of the rows have the lowest or the highest value."""
    ends = np.fmin.reduce(values), np.fmax.reduce(values)
    most = np.maximum(*((values == end).sum(axis=0) for end in ends))
    return np.asarray(3 * most > np.maximum((~np.isnan(values)).sum(axis=0), 9))


def about_missing(covariates: list[Covariate], known: Mask) -> list[Note]:
    if known.all():
        return []
    lacking = _named([one.name for one in covariates if np.isnan(one.values).any()])
    return warning(
        f"{np.count_nonzero(~known):,} of {len(known):,} rows lack a value of {lacking}, so their "
        "residuals are NaN, and fits leave them out",
        MissingDataWarning,
    )


def wild_rows(covariate: Covariate) -> Mask:
    """Mark the far values of a number, if they would decide much of its slope."""
    offsets = abs(covariate.values - np.median(covariate.values))
    if covariate.levels is not None or not offsets.any():
        return np.zeros(len(offsets), dtype=bool)
    far: Mask = offsets > _FAR * 1.4826 * np.median(offsets[offsets > 0])
    return far & (offsets[far] @ offsets[far] > _SWAY * offsets @ offsets)


def about_wild(covariate: Covariate, wild: Mask, rows: Indices, df: float) -> list[Note]:
    """``rows`` are the positions in X of the covariate's values."""
    if not wild.any():
        return []
    values = covariate.values[wild]
    effect = "That has no say in the coefficients" if df < math.inf else "That sways its slopes"
    text = (
        f"covariate {covariate.name!r} lies far from its other values in {_rows(rows[wild])}, as "
        f"far as {values[abs(values).argmax()]:g}. {effect}. If it is an error or a code, correct "
        "it or make it NaN; if the covariate is skewed, use its logarithm"
    )
    return [Note(text, serious=True)]


def about_redundant(names: list[object]) -> list[Note]:
    if not names:
        return []
    text = (
        f"the other covariates explain all or part of {_named(names)}. That costs nothing, and "
        "those coefficients are NaN"
    )
    return [Note(text)]


def about_exact_fits(
    covariates: list[Covariate], lost: Mask, held: Mask, rows: Indices, names: Names
) -> list[Note]:
    """``lost`` marks the cells that were ``held``, but have no residual."""
    notes, whole = [], lost.any(axis=1) & (lost == held).all(axis=1)
    if whole.any():
        alone = [
            f"{one.name!r} is {listing(plain(one.levels[k]) for k in one.codes[single])}"
            for one in covariates
            if one.levels and (single := np.bincount(one.codes)[one.codes] == 1).any()
        ]
        cause = f", as the only ones where {' or '.join(alone)}" if alone else ""
        text = (
            f"the covariates fit {_rows(rows[whole])} exactly{cause}. Such rows say nothing of "
            "the network, so their residuals are NaN"
        )
        notes.append(Note(text, serious=True))
    if (cells := lost & ~whole[:, None]).any():
        text = (
            f"{np.count_nonzero(cells):,} of the values in "
            f"{columns_named(names, np.flatnonzero(cells.any(axis=0)))} are the only ones of "
            "their level, so their residuals are NaN"
        )
        notes.append(Note(text))
    return notes


def about_labels(covariate: Covariate, residuals: Floats, weights: Floats) -> list[Note]:
    """Say if whole numbers leave differences between their values, as the labels of groups do."""
    if covariate.levels is not None or (covariate.values % 1).any():
        return []
    codes = np.unique(covariate.values, return_inverse=True)[1]
    count, n = codes.max() + 1, len(codes)
    if not 2 < count <= n / 2:
        return []
    e, shares = np.nan_to_num(residuals) * weights[:, None], []
    for column in e.T:
        between = np.bincount(codes, column) ** 2 @ (1 / np.bincount(codes))
        shares.append(between / (column @ column))
    excess = (np.mean(shares) - count / n) / (1 - count / n)
    if not excess > max(0.05, 4 * math.sqrt(2 * count) / (n - count) / len(shares) ** 0.25):
        return []
    text = (
        f"covariate {covariate.name!r} was taken as a number, but {excess:.0%} of the variance "
        f"that is left still lies between its {count:,} values. If it labels groups, or its effect "
        f"is not a straight line, pass categorical=[{covariate.name!r}]"
    )
    return [Note(text, serious=True)]
