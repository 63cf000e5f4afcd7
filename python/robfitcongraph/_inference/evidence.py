"""All that inference needs to know about a fit's data."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._base import core
from .._base.binding import Patterns
from .._base.frozen import fields_of
from .._base.types import Floats, Indices
from .matrices import standardise


class PairFactors(NamedTuple):
    """Each pair's variance, as a multiple of what elliptical rows would give it; as the core's."""

    intervals: Floats
    tests: Floats
    dof: float  # Student's, for the noise in one factor.
    design_effect: float
    leverage: float
    clusters: int  # 0 without any.
    allowance: float | None = None  # This and the next are None in pickles of format 2.
    kurtosis: Floats | None = None


class RegressionSums(NamedTuple):
    """What the rows say of the regressions that make up one graph's deviance."""

    order: Indices
    # For each place in that order, the sums over the rows of 1, e^2, h - g, e^2 (h - g) / (1 - g)
    # and 1 - B; as the core's. They are 0 where all the earlier variables are neighbours.
    sums: Floats


class Covariance(NamedTuple):
    """That of the polychoric correlations of all the pairs i < j; as the core's."""

    matrix: Floats
    units: float  # The independent rows or clusters behind it, were they of equal weight.


class MarginalDesign(NamedTuple):
    """What is known of survey weights and clusters when the rows are too few for PairFactors."""

    design_effect: float
    clusters: int  # 0 without any.


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """The unconstrained estimate, how precise it is, and how far it lies from one graph.

    The fields are part of the pickle format.
    """

    scatter: Floats
    location: Floats | None  # This and df are None for a given or a polychoric matrix.
    df: float | None
    tol: float

    n: float
    effective_n: float  # With missing values, the mean number of rows that have both of a pair.
    variance_factor: float  # s: the scatter is as precise as the covariance of n / s normal rows.
    curvature: float = 1  # kappa
    estimated_means: int = 1  # For each column: 0 with a known center.
    pair_factors: PairFactors | None = None  # None takes the rows to be elliptical.
    marginal_design: MarginalDesign | None = None
    counted: bool = False  # Whether the scatter holds polychoric correlations.
    covariance: Covariance | None = None
    thresholds: Floats | None = None  # Of ordinal columns: a row for each, padded with infinity.
    skewed: bool = False  # Whether the margins are too skewed for a test with few rows.
    serial_factor: float = 1  # How much autocorrelation raises the variances, beyond the above.
    survey: bool = False  # Whether the rows had sampling weights.
    fractional: bool = False  # Whether they had frequencies that are not whole numbers.
    adjusted_for: str = ""  # The covariates, in words, if the rows are residuals.
    worth: float = 1  # Each row of residuals counts for this much in n.

    dropped: int = 0
    row_labels: Any = None  # An array, lazy on Dask; None if the rows are just numbered.
    patterns: Patterns | None = None
    dimensions: Any = None  # The number of values in each row; None if the rows are complete.

    # The unconstrained correlations less the graph's; empty before there is a graph.
    residual: Floats = field(default_factory=lambda: np.empty((0, 0)))
    log_det_ratio: float = 0  # T: the plug-in deviance for each effective row.
    regressions: RegressionSums | None = None  # None takes the scatter for a Wishart matrix.
    selected: bool = False  # Whether these data chose the graph.
    search: tuple[str, float, float, float] | None = None  # Its method, gamma, alpha and threshold.
    chance_edges: float | None = None  # About how many that search finds among unrelated variables.
    notes: tuple[str, ...] = ()
    weightless: Indices | None = None  # The rows that were given the weight 0.
    # If the distances come from leaving each row out, clean ones are a multiple of this chi-square.
    distance_dof: float | None = None

    @property
    def p(self) -> int:
        return len(self.scatter)

    @property
    def rows(self) -> float:
        """The number of rows, before any coefficients were spent."""
        if self.worth == 1:
            return self.n
        rows = self.n / self.worth
        return rows if self.fractional else round(rows)

    @property
    def wide(self) -> bool:
        """Whether the rows are too few for a deviance. T is then known only up to a constant."""
        return core.is_wide(self.n, self.p)

    @property
    def row_sizes(self) -> Any:
        """The number of values in each row, or one number for all."""
        return self.p if self.dimensions is None else self.dimensions

    @property
    def has_latent_variances(self) -> bool:
        """Whether the correlations are polychoric, and no ``sigma1`` overrules their variances."""
        return self.counted and self.pair_factors is not None

    @property
    def clusters(self) -> int:
        design = self.pair_factors or self.marginal_design
        return design.clusters if design else 0

    @property
    def design_effect(self) -> float:
        """How much survey weights and clusters raise the variances, on average."""
        design = self.pair_factors or self.marginal_design
        return design.design_effect if design else 1.0

    @property
    def wishart_dof(self) -> float:
        """The degrees of freedom, m, of the Wishart matrix that the scatter is as precise as."""
        design = self.marginal_design.design_effect if self.marginal_design else 1
        return (self.effective_n - self.estimated_means) / (self.variance_factor * design)

    @property
    def test_dof(self) -> float:
        """What is left of m for a deviance, which gaps inflate."""
        return self.wishart_dof / self.gap_factor

    @property
    def test_rows(self) -> float:
        """The same, before any variance factor."""
        return (self.effective_n - self.estimated_means) / self.gap_factor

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
        if self.wide:  # There is no K, so the sum of the squared correlations serves.
            return np.asarray((standardise(self.scatter) ** 2).sum(axis=0))
        complete = np.ones(self.scatter.shape, dtype=bool)
        return np.diag(core.standardised_precision(self.scatter, complete)).copy()


_RECORDS = {
    "patterns": Patterns,
    "pair_factors": PairFactors,
    "marginal_design": MarginalDesign,
    "covariance": Covariance,
    "regressions": RegressionSums,
}


def to_stored(evidence: Evidence) -> dict[str, Any]:
    """Return the fields as arrays and built-in values."""
    return {
        name: value._asdict() if name in _RECORDS and value is not None else value
        for name, value in fields_of(evidence).items()
    }


def from_stored(fields: dict[str, Any]) -> Evidence:
    records = {name: kind(**fields[name]) for name, kind in _RECORDS.items() if fields.get(name)}
    return Evidence(**fields | records)
