"""When the rows are too few for the tests. docs/simulations.md shows where the limits come from."""

import math

import numpy as np

from .._base.names import columns_named
from .._base.types import Names
from .._input.notes import Note
from .evidence import Evidence

_FEW_CLUSTERS = 20
_EM_ROWS_PER_VARIABLE = 2.4


def _about_em(evidence: Evidence, names: Names) -> list[str]:
    """Count, for each column, the rows that hold it and three others taken at random."""
    if evidence.patterns is None:
        return []
    observed, p = evidence.patterns.observed, evidence.p
    rows = evidence.patterns.shares * evidence.effective_n
    if rows[observed.all(axis=0)].sum() >= 0.9 * rows.sum():
        return []
    others = np.maximum(observed.sum(axis=0) - 1, 0) / (p - 1)
    worth, needed = observed @ (rows * others**3), _EM_ROWS_PER_VARIABLE * p
    if not (short := np.flatnonzero(worth < needed)).size:
        return []
    where = "" if len(short) > p / 2 else f" for {columns_named(names, short)}"
    return [
        f"EM cannot be trusted here: with their gaps, the rows count as {worth.min():.0f}{where}, "
        f"and {p} variables need {math.ceil(needed)}. A true graph may be rejected far too often. "
        "Use fewer variables, leaving out those with the most gaps"
    ]


def _clusters(evidence: Evidence) -> tuple[float, str]:
    """Return how many clusters of equal size those of the rows are worth, and that in words."""
    factors, count = evidence.pair_factors, evidence.clusters
    worth = factors.dof + 1 if factors else count
    uneven = f", worth {worth:.0f} of equal size" if worth < count - 0.5 else ""
    return worth, f"{count}{uneven}"


def about_few_clusters(evidence: Evidence) -> list[str]:
    worth, count = _clusters(evidence)
    if not evidence.clusters or worth >= _FEW_CLUSTERS - 0.5:
        return []
    return [
        f"there are too few clusters: {count}. Tests, intervals and the choice of a graph need "
        f"{_FEW_CLUSTERS} or more"
    ]


def _about_leverage(evidence: Evidence) -> list[str]:
    factors = evidence.pair_factors
    # The factors fall short by about the leverage squared, and a test of p^2 pairs sees 1 / p.
    if factors is None or factors.leverage**2 * evidence.p < 0.25:
        return []
    if evidence.clusters:
        cause = f"there are too few clusters, {_clusters(evidence)[1]},"
        remedy = "Use fewer variables"
    else:
        cause, remedy = "a few rows have too much of the survey weight", "Trim the largest weights"
    return [
        f"{cause} for {evidence.p} variables. Single edges may be found too often, and "
        f"intervals may be too short. {remedy}"
    ]


def about_gaps(evidence: Evidence, names: Names, marginal: bool) -> list[Note]:
    """Say what missing values do to a lasso's scatter, which is EM's unless it is ``marginal``."""
    if evidence.patterns is None:
        return []
    lacking = evidence.patterns.lacking
    worst = columns_named(names, [int(lacking.argmax())])
    if marginal and lacking.max() > 0.05:
        loss = 1 - np.mean((1 - lacking) / np.sqrt(np.maximum(1 - lacking, 0.8))) ** 2
        text = (
            "the rows are too few for EM, so each gap counts as its column's mean. That "
            f"understates the correlations, by about {loss:.1%} on average, and most "
            f"for {worst}, which lacks {lacking.max():.0%} of its values"
        )
        return [Note(text, serious=loss > 0.1)]
    if not marginal and 1 - lacking.max() < np.median(1 - lacking) / 2:
        text = (
            f"{worst} lacks {lacking.max():.0%} of its values, so its correlations are noisier "
            "than one penalty allows for, and it may get false edges. select_graph allows for that"
        )
        return [Note(text, serious=True)]
    return []


def doubts(evidence: Evidence, names: Names) -> list[str]:
    """Return the reasons not to rely on this fit's tests."""
    return _about_em(evidence, names) + (about_few_clusters(evidence) or _about_leverage(evidence))
