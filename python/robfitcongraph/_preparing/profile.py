"""The t likelihood as a function of 1 / df, which is smooth up to the normal law at 0."""

from __future__ import annotations

import math

import numpy as np

from .._base import core
from .._base.binding import DataError
from .._base.density import log_constant
from .._base.types import Floats
from .._input.groups import usable_rows
from .._input.problem import Problem

LEAST_DF = 0.1
_GRID = (0, 0.01, 0.03, 0.07, 0.15, 0.3, 0.5, 0.8, 1.3, 2, 3, 5, 1 / LEAST_DF)
_BARRIER = 1e6  # Optimisers get this, below the best log likelihood, where no estimate exists.


def df_of(inverse: float) -> float:
    return 1 / inverse if inverse > 1e-9 else math.inf


class Profile:
    """The log likelihood at its best location and scatter, plus an allowance for fitting them."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._starts: dict[float, tuple[Floats, Floats]] = {}
        self.values: dict[float, float] = {}  # They are -inf where no estimate was found.
        usable = usable_rows(problem)
        sizes = np.count_nonzero(~np.isnan(problem.data.values), axis=1)
        counts = np.bincount(
            sizes, usable * (1.0 if problem.frequencies is None else problem.frequencies)
        )
        self._sizes, self._counts = np.flatnonzero(counts), problem.worth * counts[counts > 0]

    def allowance(self, df: float) -> float:
        """Return what makes up for the fitted scatter, which hides some of the rows' tails.

        It is Cox and Reid's (1987) adjustment: half the log of the information on each fitted
        number, of which there are about p (p + 2) / 2. That frees the score of its bias at df=inf.
        """
        p = len(self._problem.data.names)
        return p * (p + 2) / 4 * math.log1p(2 / (df + p))

    def __call__(self, inverse: float) -> float:
        """Return the value at 1 / df. Each fit starts from the nearest."""
        if inverse not in self.values:
            problem = self._problem._replace(df=df_of(inverse))
            nearest = min(self._starts, key=lambda known: abs(known - inverse), default=None)
            start = None if nearest is None else self._starts[nearest]
            self.values[inverse] = -math.inf
            try:
                point = core.profile_point(
                    problem.rows(), problem.options(False), start, problem.threads
                )
            except DataError:
                return -math.inf
            if point["converged"] and math.isfinite(point["misfit"]):
                constant = float(self._counts @ log_constant(problem.df, self._sizes))
                self.values[inverse] = constant - point["misfit"] / 2 + self.allowance(problem.df)
                if inverse > 0:  # A gross value can put the normal estimate far from all others.
                    self._starts[inverse] = point["estimate"]
        return self.values[inverse]

    @property
    def rows(self) -> float:
        """What the rows count as, each by its share of the values."""
        return float(self._counts @ self._sizes) / len(self._problem.data.names)

    @property
    def best(self) -> float:
        return max(self.values, key=self.values.__getitem__)

    def loss(self, inverse: float, level: float) -> float:
        """Return how far the log likelihood lies below ``level``, as a finite number."""
        return min(level - self(inverse), _BARRIER)

    def maximise(self, drop: float) -> None:
        """Walk towards heavy tails until the likelihood is ``drop`` past a peak; refine that."""
        from scipy.optimize import minimize_scalar  # Slow to import.

        for inverse in _GRID:
            if self(inverse) < self(self.best) - drop:
                break
        tried, best = sorted(self.values), self.best
        if self(best) > -math.inf:
            place = tried.index(best)
            bounds = tried[max(place - 1, 0)], tried[min(place + 1, len(tried) - 1)]
            peak = self(best)
            minimize_scalar(
                lambda x: self.loss(float(x), peak),
                bounds=bounds,
                method="bounded",
                options={"xatol": 1e-5 * bounds[1]},
            )

    def crossing(self, best: float, drop: float, side: int) -> float | None:
        """Return where, on this side of ``best``, the likelihood has fallen by ``drop``."""
        from scipy.optimize import brentq

        level = self(best) - drop
        beyond = [x for x, value in self.values.items() if side * (x - best) > 0 and value < level]
        if not beyond:
            return None
        end = min(beyond, key=lambda x: abs(x - best))
        return float(brentq(self.loss, best, end, (level,), xtol=1e-8, rtol=1e-5))

    def is_cut_off(self, best: float) -> bool:
        """Tell whether the likelihood still rises where the estimates cease to exist."""
        return any(
            best < x < 1.02 * best and value == -math.inf for x, value in self.values.items()
        )
