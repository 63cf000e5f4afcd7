"""From covariates to the columns of a regression, and from its coefficients back to their terms."""

from collections.abc import Hashable

import numpy as np

from .._base.binding import Covariates
from .._base.machine import require_memory
from .._base.types import Floats
from .._input.covariates import Covariate


def _terms_of(covariate: Covariate) -> list[str]:
    name = covariate.name if isinstance(covariate.name, str) else f"x{covariate.name}"
    if covariate.levels is None:
        return [name]
    return [f"{name}[{level}]" for level in covariate.levels[1:]]


class Terms:
    """The categorical covariate with the most levels needs no columns: it gives the groups."""

    def __init__(self, covariates: list[Covariate]) -> None:
        self._covariates = covariates
        factors = [one for one in covariates if one.levels is not None]
        self.grouping = max(factors, key=lambda one: len(one.levels or ()), default=None)
        # Numbers are centred, or one with a large offset would pass for the intercept.
        self._centres = {
            one.name: np.median(one.values) for one in covariates if one.levels is None
        }
        self.names = ("intercept", *(term for one in covariates for term in _terms_of(one)))

    def for_core(self) -> Covariates:
        n = len(self._covariates[0].values)
        others = [one for one in self._covariates if one is not self.grouping]
        width = sum(len(_terms_of(one)) for one in others)
        require_memory(
            4 * (n + width) * width,
            f"a regression on {width:,} columns of covariates",
            "Only the covariate with the most levels is free of cost. Merge levels of the others.",
        )
        columns = [
            one.values[:, None] - self._centres[one.name]
            if one.levels is None
            else one.codes[:, None] == np.arange(1, len(one.levels))
            for one in others
        ]
        groups = np.zeros(n, np.intp) if self.grouping is None else self.grouping.codes
        return Covariates(groups, np.hstack([np.empty((n, 0)), *columns]))

    def arranged(self, found: Floats) -> tuple[Floats, list[Hashable]]:
        """Put the core's coefficients in the terms' order. Also name the redundant covariates."""
        start = 1 if self.grouping is None else len(self.grouping.levels or ())
        parts, redundant = [found[:1]], []
        for one in self._covariates:
            if one is self.grouping:
                parts.append(found[1 : len(one.levels or ())] - found[0])
                continue
            parts.append(found[start : start + len(_terms_of(one))])
            start += len(parts[-1])
            if one.levels is None:
                parts[0] = parts[0] - self._centres[one.name] * np.nan_to_num(parts[-1])
            if np.isnan(parts[-1]).all(axis=1).any():
                redundant.append(one.name)
        return np.vstack(parts), redundant
