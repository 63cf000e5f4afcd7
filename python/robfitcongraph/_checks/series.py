"""What may mislead a network over time. docs/simulations.md shows where the limits come from."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import chdtri, stdtr

from .._base import core
from .._base.binding import TemporalOptions, Timeline
from .._base.errors import MissingDataWarning
from .._base.names import columns_named, listing
from .._base.notes import Note, warning
from .._base.types import Floats, Indices, Names
from .._input.residuals import FEW_CLUSTERS, small_groups
from .._input.series import Series

_TREND = 0.05  # Of a variance. That raises an autoregression by about as much.
_RHYTHM = 0.02  # Unlike a slow trend, it makes effects between variables of either sign.
_PERSISTENT = 0.92
_UNCORRECTED = 0.02
_FEWEST_CHANGES = 10
LONG_ENOUGH = 10  # Pairs of the median person, for each to have a trend.


def about_lost_pairs(series: Series, possible: int, complete: int) -> list[Note]:
    notes, gaps = [], np.isnan(series.data.values[series.rows]).sum(axis=0)
    if complete < possible:
        worst = columns_named(series.data.names, [int(gaps.argmax())])
        text = (
            f"dropped {possible - complete:,} of {possible:,} pairs of rows for missing values, "
            f"of which {worst} has the most"
        )
        notes += warning(text, MissingDataWarning)
    if possible < (neighbours := np.count_nonzero(np.diff(series.runs) == 0)) / 4:
        text = (
            f"only {possible:,} of {neighbours:,} rows come one step of time after the row before. "
            "If time is a clock time, pass the number of each beep in its place"
        )
        notes.append(Note(text, serious=True))
    return notes


def about_order(series: Series, unused: list[str]) -> list[Note]:
    """``unused`` are those of a data set's covariates that seem to say when its rows were taken."""
    if series.scattered:
        text = (
            "some rows of one person's day lie apart, among those of other days, and yet are taken "
            "to follow each other. Pass time=, and give each date a label of its own"
        )
        return [Note(text, serious=True)]
    if unused:
        text = (
            "the rows are taken to follow each other evenly, across nights and skipped beeps. The "
            f"data set has {listing(unused)}: pass day='day' and time='beep'"
        )
        return [Note(text, serious=True)]
    return []


def about_adjustment(series: Series) -> list[Note]:
    """Say if short stretches lost their means, which only the people's own are corrected for."""
    adjustment = series.data.adjustment
    if adjustment is None or (groups := small_groups(adjustment)) is None:
        return []
    later = series.pairs()
    groups = groups[series.rows]
    by_person = len(np.unique([groups, series.people], axis=1)[0]) == len(np.unique(series.people))
    if by_person or (groups[later] == groups[later - 1]).mean() < 0.5:
        return []
    text = (
        f"the means of {adjustment.grouped_by} were taken over few rows, which makes the "
        "autoregressions too low. Leave that covariate out, and pass it as person= here"
    )
    return [Note(text, serious=True)]


def about_people(people: int, options: TemporalOptions) -> list[Note]:
    if people == 1:
        return []
    if not options.centred:
        text = (
            "with two waves there are no means to remove, so this is the cross-lagged panel model. "
            "Its effects mix change within people with stable differences between them: traits "
            "that go together look like effects. Three or more waves tell the two apart"
        )
        return [Note(text)]
    if options.clustered:
        return []
    text = (
        f"with fewer than {FEW_CLUSTERS} people, the intervals and the search are about these "
        f"{people} alone. They do not allow for effects that differ from person to person"
    )
    return [Note(text)]


def about_still_items(pairs: Floats, names: Names) -> list[Note]:
    p = len(names)
    changes = np.count_nonzero(pairs[:, :p] != pairs[:, p:], axis=0)
    if not (still := np.flatnonzero(changes < min(2 * _FEWEST_CHANGES, len(pairs) / 5))).size:
        return []
    text = (
        f"there is hardly any change in {columns_named(names, still)}: in as few as "
        f"{changes.min()} of the {len(pairs):,} pairs of rows. Those few decide its effects and "
        "its edges. Leave it out"
    )
    return [Note(text, serious=True)]


def _trending(shares: Floats, slopes: int, found: core.Temporal, n: int) -> Indices:
    """Return the variables in which a trend explains much more than their persistence would."""
    excess = np.clip(shares - slopes / n, 0, 1 - 1e-9)
    rho = np.clip((found["autocorrelation"] - excess) / (1 - excess), 0, 0.99)
    unit = (1 + rho) / (1 - rho) * (1 - shares) / max(n - found["spent"] - slopes, 1)
    beyond_chance = shares > unit * chdtri(slopes, 0.002 / len(shares))
    return np.flatnonzero(beyond_chance & (shares - slopes * unit > _TREND))


def _about_trends(found: core.Temporal, timeline: Timeline, names: Names) -> list[Note]:
    sizes, n, notes = np.bincount(timeline.people), len(timeline.people), []
    trending = _trending(found["common_trend"], 1, found, n)
    if len(sizes) > 1 and np.median(sizes) >= LONG_ENOUGH:
        trending = np.union1d(trending, _trending(found["own_trends"], len(sizes), found, n))
    if trending.size:
        text = (
            f"there is a trend over time in {columns_named(names, trending)}. It raises the "
            "autoregressions, and makes variables that drift look related. Pass detrend=True"
        )
        notes.append(Note(text, serious=True))
    phases, left = max(int(timeline.phases.max()), 1), n - found["spent"]
    least = max(_RHYTHM + phases / left, 1.3 * chdtri(phases, 0.001 / len(names)) / left)
    if (waving := np.setdiff1d(np.flatnonzero(found["rhythm"] > least), trending)).size:
        text = (
            f"the means of {columns_named(names, waving)} change with the time of day, or from "
            "wave to wave. That makes variables look related. Pass detrend=True"
        )
        notes.append(Note(text, serious=True))
    return notes


def about_drift(
    found: core.Temporal, timeline: Timeline, names: Names, options: TemporalOptions
) -> list[Note]:
    """Name what keeps the series from settling around their means. A trend explains the rest."""
    if timeline.people[-1] > 0 and not options.centred:  # Two waves.
        return []
    if options.trend == "none" and (notes := _about_trends(found, timeline, names)):
        return notes
    if found["uncorrected"] > _UNCORRECTED:
        text = (
            "the series are too short, or the people too few, to tell persistence from their "
            "own means. The autoregressions and the intervals may be off. Fewer variables "
            "help. If the series wander, fit their differences"
        )
        return [Note(text, serious=True)]
    if (slow := np.flatnonzero(found["autocorrelation"] > _PERSISTENT)).size:
        text = (
            f"each row is close to the one before it in {columns_named(names, slow)}, as with "
            "prices. The intervals and the search do not hold for series that wander. Fit their "
            "differences or log returns"
        )
        return [Note(text, serious=True)]
    return []


def chance_effects(found: core.Temporal, gamma: float) -> float:
    """Return how many effects between variables the BIC would find, were there none."""
    p, size = len(found["effects"]), max(found["size"], 2)
    cutoff = math.sqrt(math.log(size) + 4 * gamma * math.log(p))
    return float(2 * stdtr(size, -cutoff)) * p * (p - 1)


def about_chance(chance: float, effects: Floats, gamma: float) -> list[Note]:
    p, found = len(effects), np.count_nonzero(effects) - np.count_nonzero(np.diag(effects))
    if not (chance >= max(p / 2, found / 2, 5) and found >= chance / 4):
        return []
    text = (
        f"the search found {found} lagged effects between variables, but with so few rows for {p} "
        f"variables chance alone gives about {chance:.0f}. "
    )
    return [Note(text + ("Use gamma=0.5" if gamma < 0.5 else "Raise gamma"), serious=True)]


def about_noisy_means(
    found: core.Temporal, sizes: Indices, means: Floats, edges: int
) -> list[Note]:
    """Say if the means of few rows hold much of their noise, and with it their network."""
    rho = np.clip(found["autocorrelation"], -0.9, 0.9)
    noise = found["spreads"] ** 2 * (1 + rho) / (1 - rho) * np.mean(1 / sizes)
    if (share := float(np.minimum(noise / means.var(axis=0), 1).mean())) < 0.2:
        return []
    text = (
        f"about {share:.0%} of the variance of the means is noise, from having few rows of each "
        "person. So their network partly repeats the one within people"
    )
    return [Note(text, serious=share > 0.6 and edges > 0)]
