"""The fit indices of structural equation modelling. docs/methods.md defines them."""

import math

import numpy as np
from scipy.special import chndtr, ndtri

from .._base import core
from .._base.graph import Graph
from .._base.types import Floats
from .evidence import Evidence
from .matrices import standardise
from .regressions import largest_factor, mean_factor

_NEARLY_NORMAL = 1e6  # From this statistic on, so is the noncentral chi-square law.


def _noncentrality(statistic: float, dof: int, share_below: float) -> float:
    """Return the noncentrality that puts this share of the chi-square law below the statistic."""
    from scipy.optimize import brentq  # Slow to import.

    excess = max(statistic - dof, 0)
    spread = math.sqrt(2 * dof + 4 * excess)
    if statistic > _NEARLY_NORMAL:
        return max(statistic - dof - spread * float(ndtri(share_below)), 0)
    if chndtr(statistic, dof, 0) <= share_below:
        return 0.0
    most = excess + 4 * spread + 20
    return float(brentq(lambda shift: chndtr(statistic, dof, shift) - share_below, 0, most))


def _summed_log_det(evidence: Evidence, matrix: Floats) -> float:
    """Return the sum, over the rows, of the log determinant of the part that each one holds."""
    scale, correlations = np.log(np.diag(matrix)), standardise(matrix)
    if evidence.patterns is None:
        return evidence.n * float(np.linalg.slogdet(correlations)[1] + scale.sum())
    each = [
        np.linalg.slogdet(correlations[np.ix_(held, held)])[1] + scale[held].sum()
        for held in evidence.patterns.observed.T
    ]
    return evidence.effective_n * float(evidence.patterns.shares @ each)


def _saturated_misfit(evidence: Evidence) -> float:
    """Return -2 times the normal log likelihood of the complete graph."""
    n, patterns, scatter = evidence.n, evidence.patterns, evidence.scatter
    values = n * evidence.p
    if patterns is not None:
        values = evidence.effective_n * float(patterns.observed.sum(axis=0) @ patterns.shares)
    elif evidence.df in (None, math.inf):
        scatter = scatter * (1 - evidence.estimated_means / n)
    return _summed_log_det(evidence, scatter) + values * (1 + math.log(2 * math.pi))


def _srmr(evidence: Evidence, fitted: Floats, location: Floats | None) -> float:
    p, scale = evidence.p, np.sqrt(np.diag(evidence.scatter))
    if evidence.patterns is None or evidence.location is None or location is None:
        return math.sqrt((np.triu(evidence.residual) ** 2).sum() / (p * (p + 1) / 2))
    # With gaps the graph moves the variances and the means too.
    squares = (np.triu((evidence.scatter - fitted) / scale / scale[:, None]) ** 2).sum()
    squares += (((evidence.location - location) / scale) ** 2).sum()
    return math.sqrt(squares / (p * (p + 3) / 2))


def fit_indices(
    evidence: Evidence, graph: Graph, fitted: Floats, location: Floats | None, s: float
) -> dict[str, float]:
    """Return the indices for the variance factor s."""
    if evidence.wide:
        raise ValueError("fit indices need a deviance, and so more rows than columns")
    if evidence.has_latent_variances and evidence.covariance is None and graph.missing_edges:
        raise ValueError(
            f"with ordinal=True, fit indices take at most {core.most_for_covariance} variables"
        )
    p, q, inflation = evidence.p, graph.missing_edges, s * evidence.design_effect
    deviance = evidence.effective_n * evidence.log_det_ratio
    # On skewed columns s can be far too large for the missing pairs, and would hide their misfit.
    divisor = inflation
    if evidence.df != math.inf:
        divisor = min(inflation, largest_factor(evidence, graph.adjacency))
    statistic = deviance / divisor
    empty = -_summed_log_det(evidence, standardise(evidence.scatter)) / divisor
    q0, n, scale = p * (p - 1) // 2, evidence.n / evidence.design_effect, 1.0
    if evidence.counted:  # As in Savalei (2021), each deviance loses its own mean under chance.
        own = mean_factor(evidence, graph.adjacency)
        of_empty = mean_factor(evidence, np.zeros((p, p), bool))
        statistic, n, scale = deviance / own, evidence.effective_n / own, of_empty / own
        empty *= divisor / of_empty * evidence.effective_n / evidence.n
    excess = max(statistic - q, 0)
    worst = max(scale * (empty - q0), excess)

    def rmsea(noncentrality: float) -> float:
        return math.sqrt(noncentrality / (n * q)) if q else 0.0

    misfit = math.nan if evidence.counted else _saturated_misfit(evidence) + deviance / inflation
    parameters = p + graph.n_edges + (p * evidence.estimated_means if evidence.patterns else 0)
    indices = {
        "rmsea": rmsea(excess),
        "rmsea_lower": rmsea(_noncentrality(statistic, q, 0.95)) if q else 0,
        "rmsea_upper": rmsea(_noncentrality(statistic, q, 0.05)) if q else 0,
        "cfi": 1 - excess / worst if worst else 1,
        "tli": 1 - (statistic / q - 1) / (scale * (empty / q0 - 1)) if q and empty != q0 else 1,
        "srmr": _srmr(evidence, fitted, location),
        "aic": misfit + 2 * parameters,
        "bic": misfit + math.log(n / s) * parameters,
    }
    return {name: float(value) for name, value in indices.items()}
