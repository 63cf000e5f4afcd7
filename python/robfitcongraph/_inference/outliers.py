"""How far out the rows of a clean normal sample lie. docs/methods.md derives the law."""

import math
from typing import Any

import numpy as np
from scipy.special import betaincinv, chdtri

from .._base.frames import computed
from .._base.table import Table, labels
from .._base.types import Floats
from .constants import constants
from .evidence import Evidence
from .matrices import standardise


def row_weights(evidence: Evidence, distances: Floats) -> Floats:
    """Return (df + p) / (df + distance), and NaN for a dropped row."""
    assert evidence.df is not None
    if evidence.df == np.inf:
        return distances * 0 + 1
    df = max(evidence.df, 1e-14)  # As in the core, for a row exactly at Tyler's location.
    weights: Floats = (evidence.row_sizes + df * 1.0) / (df + distances)
    return weights


def _exceeded_by_squares(evidence: Evidence, direct: bool, tail: Any) -> Floats:
    """With few rows, a distance may be a sum of p squares with the mean 1 / eta.

    The direct estimator's are independent. Marginal ones are correlated as the columns are, and
    Pearson's law with the first three moments of their sum stands in for its own.
    """
    assert evidence.df is not None
    p, m = evidence.p, evidence.n - evidence.estimated_means
    second = third = float(p)  # The traces of the powers of the true correlations.
    if not direct:
        r = standardise(evidence.scatter)
        square = r @ r
        second = max((np.trace(square) - p * p / m) * m / (m + 1), p)
        third = np.sum(square * r) - 3 * p * second * (m + 1) / m**2 - p**3 / m**2
        third = np.clip(third * m * m / (m * m + 3 * m + 4), second**2 / p, second**1.5)
    # A row draws the variances towards itself, which narrows the spread. With t weights the near
    # rows draw the location instead, which widens it. Both terms were fitted by simulation.
    robust = p / (p + evidence.df)
    dof, scale = second**3 / third**2, third / second * (1 + (5.5 * robust - 1) / m)
    eta = constants(math.inf, evidence.df, round(p * p / second)).eta
    return np.asarray((p + scale * (chdtri(dof, tail) - dof)) / eta)


def _exceeded_left_out(evidence: Evidence, dof: float, tail: Any, dimension: Any) -> Floats:
    """Take the larger of a chi-square and a quarter of the marginal law, each over its median."""
    assert evidence.df is not None
    eta = constants(math.inf, evidence.df * dof / evidence.p, round(dof)).eta
    own = np.maximum(dof * dimension / evidence.p, 1)
    marginal = _exceeded_by_squares(evidence, False, np.append(tail, 0.5))
    least = chdtri(own, 0.5) / 4 * (marginal[:-1] / marginal[-1]).reshape(np.shape(tail))
    return np.asarray(np.maximum(chdtri(own, tail), least) * dimension / (own * eta))


def _exceeded_by(evidence: Evidence, n_edges: int | None, tail: Any, dimension: Any) -> Floats:
    """Return the distance that the share ``tail`` of clean rows with this many values exceed.

    A row's distance from the fit to the other rows is a multiple of an F variable. Its distance
    from the fit to all rows is smaller, because it draws the scatter towards itself. The multiple,
    which tends to 1 / eta, is the one that satisfies the estimating equations.
    ``n_edges`` is the graph's if its scatter set the distances, as the direct estimator's does.
    """
    from scipy.optimize import brentq  # Slow to import.

    assert evidence.df is not None
    df, p, n = evidence.df, evidence.p, evidence.n - evidence.estimated_means
    if evidence.distance_dof:
        return _exceeded_left_out(evidence, evidence.distance_dof, tail, dimension)
    if evidence.wide:
        return _exceeded_by_squares(evidence, n_edges is not None, tail + 0.0 * dimension)
    if n <= p:  # Then all the rows lie equally far out.
        return np.full(np.broadcast(tail, dimension).shape, np.inf)
    if n_edges is not None:  # Fewer parameters follow a row less, as more rows would.
        n *= p * (p + 1) / 2 / (p + n_edges)
    m = max(n / constants(math.inf, df, p).sigma1 ** (1 - p / n), p + 0.01)

    def hotelling(share: Any, k: Any) -> Floats:
        return np.asarray(m * (1 / np.maximum(betaincinv((m - k) / 2, k / 2, share), 1e-100) - 1))

    def distance(left_out: Floats, k: Any) -> Floats:
        if df > 1e12:
            return np.asarray(left_out / (1 + left_out / n))
        # The root r of left_out = r / (1 - r w(r) / n), in a form that does not cancel.
        half = (left_out * (1 - (df + k) / n) - df) / 2
        far = abs(half) + np.hypot(half, np.sqrt(df * left_out))
        return np.asarray(np.where(half > 0, far, df * left_out / far))

    # A grid over the law of a row: its number of values, and then its quantile.
    held = np.sort(np.maximum(evidence.row_sizes, 1), axis=None)
    sizes = held[np.arange(1, 32, 2) * len(held) // 32, None] if len(held) > 1 else held
    typical = hotelling(0.5 if df == 0 else (np.arange(400) + 0.5) / 400, sizes)

    def excess(log_multiple: float) -> float:
        r = distance(math.exp(log_multiple) * typical, sizes)
        # Tyler's size sets the median. Otherwise the mean of r w(r) is p, and that of w(r) is 1.
        return float(np.mean(r - chdtri(p, 0.5) if df == 0 else (r - sizes) / (df + r)))

    multiple = 1 if df > 1e12 else math.exp(brentq(excess, -300, 100))
    return distance(multiple * hotelling(tail, dimension), dimension)


def _counted(evidence: Evidence, distances: Floats) -> Floats:
    """Return the distances, with NaN for the rows that were given no weight."""
    if evidence.weightless is not None:
        distances = distances.copy()
        distances[evidence.weightless] = np.nan
    return distances


def quantiles_by_rank(evidence: Evidence, n_edges: int | None, distances: Floats) -> Floats:
    distances = _counted(evidence, np.asarray(distances))
    sizes = np.broadcast_to(evidence.row_sizes, distances.shape)
    used, tails = ~np.isnan(distances), np.full(len(distances), np.nan)
    for size in np.unique(sizes[used]):  # A row is ranked among those with as many values.
        peers = used & (sizes == size)
        tails[peers] = (np.argsort(np.argsort(-distances[peers])) + 0.5) / peers.sum()
    return np.where(used, _exceeded_by(evidence, n_edges, tails, sizes), np.nan)


def outliers(evidence: Evidence, n_edges: int | None, distances: Floats, share: float) -> Table:
    sizes, size_of_row = np.unique(evidence.row_sizes, return_inverse=True)
    cutoffs = _exceeded_by(evidence, n_edges, share, np.maximum(sizes, 1))[size_of_row.ravel()]
    if len(cutoffs) == 1:
        cutoffs = cutoffs[0]
    beyond, known = _counted(evidence, distances) > cutoffs, evidence.row_labels
    rows, far, weights, named = computed(  # On Dask, only these rows are gathered.
        np.flatnonzero(beyond),
        distances[beyond],
        row_weights(evidence, distances)[beyond],
        None if known is None else known[beyond],
    )
    table = Table(
        {
            "row": rows,
            "label": rows if named is None else labels(named),
            "distance": far,
            "weight": weights,
            "cutoff": np.broadcast_to(cutoffs, distances.shape)[rows],
        }
    )
    ordered: Table = table[np.argsort(-far, kind="stable")]
    return ordered
