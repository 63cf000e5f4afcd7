"""A population to draw rows from."""

import math
from typing import Any, NamedTuple

import numpy as np

from .types import Floats

_QUANTILES = 500


class Population(NamedTuple):
    """Elliptical rows, which may be cut into answers."""

    scatter: Floats
    location: Floats | None = None
    df: float = math.inf
    distances: Floats | None = None  # Squared. If given, they are drawn in place of the t law's.
    thresholds: Floats | None = None  # A row for each variable, padded with infinity.

    def draw(self, n: int, rng: np.random.Generator) -> Floats:
        rows = rng.standard_normal((n, len(self.scatter)))
        if self.distances is not None:
            rows *= np.sqrt(rng.choice(self.distances, n) / (rows**2).sum(axis=1))[:, None]
        rows = rows @ np.linalg.cholesky(self.scatter).T
        if self.df < math.inf:
            rows /= np.sqrt(rng.chisquare(self.df, (n, 1)) / self.df)
        if self.thresholds is not None:
            pairs = zip(self.thresholds, rows.T, strict=True)
            return np.column_stack([np.searchsorted(at, x) for at, x in pairs]).astype(float)
        return rows if self.location is None else rows + self.location


def typical_distances(distances: Any, sizes: Any, p: int, weightless: Any = None) -> Floats | None:
    """Return evenly spaced quantiles of a fit's distances, as if each row had all p values."""
    if distances is None or not np.size(distances):
        return None
    whole = np.array(distances) * p / np.maximum(sizes, 1)
    if weightless is not None:
        whole[weightless] = np.nan
    whole = np.sort(whole[np.isfinite(whole)])
    count = min(len(whole), _QUANTILES)
    return np.asarray(whole[(2 * np.arange(count) + 1) * len(whole) // (2 * count)])


def population_of(fit: Any) -> Population | None:
    """Return the population that a fit describes, or None if it is no fit."""
    describe = getattr(getattr(fit, "fit", fit), "_population", None)
    return describe() if describe else None
