"""How many edges a search finds where there are none."""

import math
from functools import partial

import numpy as np
from scipy.special import betainc, ndtri, stdtr

from .._base import core
from .._base.binding import Rows, Rules
from .._base.notes import Note
from .._base.types import Floats
from .._checks.serial import misleads
from .._fitting.result import GraphFit, evidence_of
from .._inference.doubts import too_few_answers
from .._inference.evidence import Evidence
from .._inference.outliers import row_weights
from .._inference.regressions import mean_factor
from .._input.blocks import Blocks
from .._input.problem import Problem
from .rules import reads_the_factors


def _even_moments(location: Floats, scale: Floats, rows: Floats) -> Floats:
    return core.even_moments(Rows(rows, None, incomplete=False), location, scale, None)


def column_kurtosis(
    problem: Problem, evidence: Evidence, rules: Rules, distances: Floats | None = None
) -> Floats | None:
    """Return each weighted column's excess kurtosis; None where it has no effect on chance."""
    # Searches by tests have no figure for chance, and counts of answers have no far values.
    if reads_the_factors(rules) or evidence.counted:
        return None
    assert evidence.location is not None
    weights, units = None, (evidence.location, np.sqrt(np.diag(evidence.scatter)))
    if problem.df < math.inf:
        if not (evidence.distance_dof and isinstance(distances, np.ndarray)):
            return None
        weights = row_weights(evidence, distances)
    if isinstance(blocks := problem.data.values, Blocks):
        second, fourth = blocks.total(partial(_even_moments, *units))
    else:
        second, fourth = core.even_moments(problem.rows(), *units, weights)
    return np.asarray(evidence.n * fourth / second**2 - 3)


def _with_far_values(share: float, kurtosis: Floats, n: float) -> float:
    """Return the share of the pairs that pass a cut-off which this share of normal pairs pass.

    If two shuffled columns have the excess kurtoses a and b, that of their correlation is a b / n.
    It gets Student's law with that kurtosis. Columns that are alike count together.
    """
    steps, counts = np.unique(np.round(4 * np.log2(np.maximum(kurtosis, 0.01))), return_counts=True)
    dof = 4 + 6 * n / 2 ** np.add.outer(steps / 4, steps / 4)
    tails = 2 * stdtr(dof, ndtri(share / 2) * np.sqrt(dof / (dof - 2)))
    return float(np.average(tails, weights=np.outer(counts, counts) - np.diag(counts)))


def chance_edges(
    evidence: Evidence, rules: Rules, size: float, kurtosis: Floats | None = None, noise: float = 1
) -> float | None:
    """Return how many of the free pairs would pass the rule, each alone, were they all unrelated.

    They are ``noise`` times as variable as the criterion's ``size`` says, and more if the rows are
    a series. A search by tests stops at the empty graph, except with the chance alpha, so it has
    None.
    """
    noise *= evidence.serial_factor
    p, dof = evidence.p, size * (1 - evidence.estimated_means / evidence.effective_n) / noise - 1
    if rules.method in ("bic", "lasso"):
        penalty = math.log(max(size, 1.01)) + 4 * rules.gamma * math.log(p)
        unexplained = math.exp(-penalty / size)
    elif rules.method == "threshold":  # Its partial correlations are given all the others.
        unexplained, dof = max(1 - rules.threshold**2, 0), dof - (p - 2)
    else:
        return None
    share = float(betainc(max(dof, 1) / 2, 0.5, unexplained))
    if kurtosis is not None:
        share = _with_far_values(share, kurtosis, evidence.n)
    return share * int(np.count_nonzero(np.triu(~(rules.required | rules.forbidden), 1)))


def _explains_much(chance: float, found: float, p: int) -> bool:
    """Whether chance gives every two variables an edge, and much of what was ``found``."""
    return chance >= max(p / 2, found / 4, 5) and found >= chance / 4


def about_chance(
    chance: float | None, found: float, rules: Rules, evidence: Evidence
) -> list[Note]:
    p = evidence.p
    if chance is None or not _explains_much(chance, found, p):
        return []
    if misleads(evidence.serial_factor, evidence.n, p) or too_few_answers(evidence):
        return []  # Those have their own warnings, and other remedies.
    remedy = "Raise threshold, or use the BIC with gamma=0.5"
    if rules.method != "threshold":
        remedy = "Use gamma=0.5, or more" if rules.gamma < 0.5 else "Raise gamma"
    text = (
        f"the search found {found:.0f} edges, but with so few rows for {p} variables chance alone "
        f"gives about {chance:.0f}. {remedy}"
    )
    return [Note(text, serious=rules.method != "threshold" or chance > 2 * p)]  # That is a choice.


def about_shared_tails(evidence: Evidence, fit: GraphFit, rules: Rules, size: float) -> list[Note]:
    """Say if the pairs that the fit lacks are far noisier than the criterion allows for."""
    if evidence.df != math.inf or rules.method not in ("bic", "lasso"):
        return []
    own, found = evidence_of(fit), fit.graph.n_edges
    factor = mean_factor(own, fit.graph.adjacency) / own.design_effect
    least = 1.5 if own.wide else 2  # The items of one scale reach 1.8 among themselves.
    noise = factor * evidence.design_effect * size / evidence.effective_n
    if noise < least or misleads(evidence.serial_factor, evidence.n, evidence.p):
        return []
    chance = chance_edges(evidence, rules, size, noise=noise)
    if chance is None or not _explains_much(chance, found, evidence.p):
        return []
    takes_none = own.survey or own.clusters or own.adjusted_for
    remedy = "raise gamma" if takes_none else f"pass sigma1={factor:.1f}"
    text = (
        f"large values come together in the same rows, which makes the correlations {factor:.1f} "
        f"times as variable as those of normal data. Up to {min(chance, found):.0f} of the {found} "
        "edges may come from that. For heavy tails or outliers, use df=3; for items on a bounded "
        f"scale, {remedy}"
    )
    return [Note(text, serious=True)]
