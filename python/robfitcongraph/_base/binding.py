"""The records that Python hands to the core, and the error that the core hands back.

The bindings read each field by its name. ``core.pyi`` describes the functions and their results.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .types import Floats, Indices, Mask


class Rows(NamedTuple):
    """A table in memory."""

    table: Floats
    frequencies: Floats | None
    incomplete: bool  # Whether rows with gaps are used, by EM.
    survey: bool = False  # Whether the frequencies are sampling weights.
    clusters: Indices | None = None
    worth: float | None = None  # As in the core's Design.


class Options(NamedTuple):
    """As the core's FitOptions."""

    df: float
    direct: bool
    center: Floats | None
    median_distance: float | None
    tol: float
    max_iter: int
    by_pair: bool = False  # Whether to go on to the passes for data that are not elliptical.
    screened: bool = False  # Whether to look for groups of bad rows.
    searched: bool = False  # Whether to fit the graph to the scatter that a search reads.
    ordinal: bool = False
    for_tests: bool = False  # Whether other graphs are to be tested against this one later.


# The highest value of each of a column's levels but the last, and whether a level may hold several.
Scale = tuple[list[float], bool]


class Patterns(NamedTuple):
    """Which values the rows of an incomplete table hold; as the core's."""

    observed: Mask  # One column for each pattern.
    shares: Floats  # The number of rows that have each, over the effective n.

    @property
    def lacking(self) -> Floats:
        """For each column, the share of the rows that lack it."""
        return np.asarray(~self.observed @ (self.shares / self.shares.sum()))


class Searched(NamedTuple):
    """What a search reads: the core's Evidence, with the patterns behind its shares."""

    scatter: Floats
    size: float
    wishart_dof: float
    patterns: Patterns | None
    effective_n: float
    shares: Floats | None = None  # The core's pair_shares, if they do not follow from the patterns.


class Regressions(NamedTuple):
    """What the pass for a graph's test asks of the rows; as the core's."""

    location: Floats
    scatter: Floats
    n: float
    options: Options
    adjacency: Mask
    priority: Floats


# A graph's p-value, given T, the Wishart degrees of freedom, the priorities and the adjacency.
GraphTest = Callable[[float, float, Floats, Mask], float]


class Rules(NamedTuple):
    """As the core's SearchOptions."""

    method: str
    gamma: float
    alpha: float
    threshold: float
    required: Mask
    forbidden: Mask
    test: GraphTest
    screen: Callable[[Floats], Mask] = np.isfinite  # It keeps every pair.


class Recipe(NamedTuple):
    """How a resample is drawn, and a network made of it; as the core's."""

    options: Options
    rules: Rules
    design_effect: float
    kept: float | None = None  # The share drawn without replacement; None draws with replacement.
    shrunken: bool = False
    shares: Floats | None = None


class Grouping(NamedTuple):
    """Which rows keep together under permutations, and which may swap labels; as the core's."""

    unit_of_row: Indices
    label_of_unit: Indices
    block_of_unit: Indices


class Covariates(NamedTuple):
    """As the core's."""

    groups: Indices
    values: Floats


class Timeline(NamedTuple):
    """Where each pair of rows stands; as the core's."""

    people: Indices
    runs: Indices
    steps: Indices
    phases: Indices
    times: Floats


class TemporalOptions(NamedTuple):
    """As the core's."""

    fit: Options
    centred: bool
    clustered: bool
    trend: str
    select: bool
    gamma: float


class Fold(NamedTuple):
    """As the core's."""

    location: Floats
    scatter: Floats
    held_out: Floats
    shares: Floats


class LassoOptions(NamedTuple):
    """As the core's."""

    penalty: float | None
    multiples: Floats | None
    size: float
    gamma: float
    tol: float
    max_iter: int


class Question(NamedTuple):
    """What one pass asks of a block of rows; as the core's Pass."""

    origin: Floats
    scale: Floats
    location: Floats
    factor: Floats | None
    df: float


@dataclass(eq=False)
class DataError(ValueError):
    """As the core's: the facts about data without an estimate, still to be worded."""

    cause: str
    columns: Sequence[int] = ()
    amount: float = 0
    dimension: int = 0
    least_df: float = 0

    def __post_init__(self) -> None:
        super().__init__(self.cause)  # An exception is unpickled by calling it with its args.
