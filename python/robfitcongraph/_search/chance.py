"""How many edges a search finds where there are none."""

import math

import numpy as np
from scipy.special import betainc

from .._base.binding import Rules
from .._inference.evidence import Evidence
from .._input.notes import Note


def criterion_variance(evidence: Evidence, sigma1: float | None = None) -> float:
    """Return the s of the information criterion. The sample covariance has the classical one."""
    return 1 if evidence.df == math.inf and sigma1 is None else evidence.variance_factor


def criterion_size(evidence: Evidence, s: float) -> float:
    """Return the n of the information criterion, given the variance factor."""
    return evidence.effective_n / (s * evidence.design_effect)


def chance_edges(evidence: Evidence, rules: Rules, size: float) -> float | None:
    """Return how many of the free pairs would pass the rule, each alone, were they all unrelated.

    A search by tests stops at the empty graph, except with the chance alpha, so it has None.
    """
    rows = evidence.effective_n - evidence.estimated_means
    p, dof = evidence.p, rows / (evidence.variance_factor * evidence.design_effect) - 1
    if rules.method in ("bic", "lasso"):
        penalty = math.log(max(size, 1.01)) + 4 * rules.gamma * math.log(p)
        unexplained = math.exp(-penalty / size)
    elif rules.method == "threshold":  # Its partial correlations are given all the others.
        unexplained, dof = max(1 - rules.threshold**2, 0), dof - (p - 2)
    else:
        return None
    free = np.count_nonzero(np.triu(~(rules.required | rules.forbidden), 1))
    return float(free * betainc(max(dof, 1) / 2, 0.5, unexplained))


def about_chance(chance: float | None, found: float, rules: Rules) -> list[Note]:
    """Warn if chance gives each variable a neighbour, and explains much of what was ``found``."""
    p = len(rules.required)
    if chance is None or chance < max(p / 2, found / 4, 5) or found < chance / 4:
        return []
    remedy = "Raise threshold, or use the BIC with gamma=0.5"
    if rules.method != "threshold":
        remedy = "Use gamma=0.5, or more" if rules.gamma < 0.5 else "Raise gamma"
    text = (
        f"the search found {found:.0f} edges, but with so few rows for {p} variables chance alone "
        f"gives about {chance:.0f}. {remedy}"
    )
    return [Note(text, serious=rules.method != "threshold" or chance > 2 * p)]  # That is a choice.
