"""All that inference needs to know about a fit's data."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._base import core
from .._base.frozen import fields_of
from .._base.types import Floats, Mask


class Patterns(NamedTuple):
    """Which values the rows of an incomplete table hold; as the core's."""

    observed: Mask  # One column for each pattern.
    shares: Floats  # The number of rows that have each, over the effective n.


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """The unconstrained estimate, how precise it is, and how far it lies from one graph.

    The fields are part of the pickle format.
    """

    scatter: Floats
    location: Floats | None  # This and df are None for a given scatter matrix.
    df: float | None
    tol: float

    n: float
    effective_n: float  # With missing values, the mean number of rows that have both of a pair.
    variance_factor: float  # s: the scatter is as precise as the covariance of n / s normal rows.
    estimated_means: int = 1  # For each column: 0 with a known center.

    dropped: int = 0
    row_labels: Any = None  # An array, lazy on Dask; None if the rows are just numbered.
    patterns: Patterns | None = None
    dimensions: Any = None  # The number of values in each row; None if the rows are complete.

    residual: Floats  # The unconstrained correlations less the graph's.
    log_det_ratio: float  # T: the plug-in deviance for each effective row.
    selected: bool = False  # Whether these data chose the graph.

    @property
    def p(self) -> int:
        return len(self.scatter)

    @property
    def row_sizes(self) -> Any:
        """The number of values in each row, or one number for all."""
        return self.p if self.dimensions is None else self.dimensions

    @property
    def wishart_dof(self) -> float:
        """The degrees of freedom, m, of the Wishart matrix that the scatter is as precise as."""
        return (self.effective_n - self.estimated_means) / self.variance_factor

    @property
    def test_dof(self) -> float:
        """What is left of m for a deviance, which gaps inflate."""
        return self.wishart_dof / self.gap_factor

    @cached_property
    def gap_factor(self) -> float:
        """How much more the gaps inflate a deviance than their number of pairs would suggest.

        It is 3 t - 2 t^2, where t is the share of the rows with a pair of values that have a third.
        """
        if self.patterns is None or self.p == 2:
            return 1.0
        held = self.patterns.observed.sum(axis=0)
        pairs = self.patterns.shares * held * (held - 1)
        t = float(np.average((held - 2) / (self.p - 2), weights=pairs))
        return max(3 * t - 2 * t * t, 1.0)

    @cached_property
    def priority(self) -> Floats:
        """K_jj S_jj, which orders the variables without regard to their places or units."""
        complete = np.ones(self.scatter.shape, dtype=bool)
        return np.diag(core.standardised_precision(self.scatter, complete)).copy()


def to_stored(evidence: Evidence) -> dict[str, Any]:
    """Return the fields as arrays and built-in values."""
    return {
        name: value._asdict() if isinstance(value, Patterns) else value
        for name, value in fields_of(evidence).items()
    }


def from_stored(fields: dict[str, Any]) -> Evidence:
    if fields["patterns"]:
        fields = fields | {"patterns": Patterns(**fields["patterns"])}
    return Evidence(**fields)
