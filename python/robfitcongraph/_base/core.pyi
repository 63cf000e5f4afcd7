from collections.abc import Callable
from typing import Any, Protocol, TypedDict

from numpy.typing import NDArray

from .binding import (
    Covariates,
    DataError,
    Fold,
    Grouping,
    LassoOptions,
    Options,
    Patterns,
    Question,
    Recipe,
    Regressions,
    Rows,
    Rules,
    Scale,
    Searched,
    TemporalOptions,
    Timeline,
)
from .types import Floats, Indices, Mask

available: list[str]
instruction_set: str
compiler: str
eigen_version: str
vector_bytes: int
path_length: int
search_steps: int

class FoundPatterns(TypedDict):
    observed: Mask
    shares: Floats

class PairFactors(TypedDict):
    intervals: Floats
    tests: Floats
    dof: float
    design_effect: float
    leverage: float
    clusters: int
    allowance: float
    kurtosis: Floats

class RegressionSums(TypedDict):
    order: Indices
    sums: Floats

class Covariance(TypedDict):
    matrix: Floats
    units: float

class Finding(TypedDict):
    kind: str
    columns: list[int]
    value: float
    share: float
    size: float

class Fit(TypedDict):
    location: Floats
    scatter: Floats
    unconstrained: Floats
    unconstrained_location: Floats
    residual: Floats
    distances: Floats
    n: float
    effective_n: float
    patterns: FoundPatterns | None
    pair_factors: PairFactors | None
    regressions: RegressionSums | None
    covariance: Covariance | None
    thresholds: Floats | None
    dropped: int
    deviance: float
    log_det_ratio: float
    variance_factor: float
    curvature: float
    passes: int
    sweeps: float
    converged: bool
    marginal: bool  # Whether the weights are those for few rows, and not the M-estimate's.
    distance_dof: float | None
    design_effect: float | None  # Where there are no pair_factors to give it.
    findings: list[Finding]

fewest_rows: int

def is_wide(n: float, p: int, /) -> bool: ...
def count_rows(rows: Rows, enough: float, /) -> float: ...
def few_for_search(p: int, /) -> float: ...
def criterion_size(
    rows: float, variance_factor: float, df: float | None, design_effect: float, /
) -> float: ...

# Without a graph, the fit holds the scatter for a lasso.
def fit_graph(rows: Rows, adjacency: Mask | None, options: Options, threads: int, /) -> Fit: ...
def fit_from_scatter(
    scatter: Floats, adjacency: Mask, n: float, tol: float, max_iter: int, /
) -> Fit: ...
def inspect_scatter(scatter: Floats, n: float, /) -> list[Finding]: ...
def inspect_raw_values(table: Floats, /) -> list[Finding]: ...
def symmetrised(matrix: Floats, tol: float, largest: float, /) -> Floats | None: ...
def standardised_precision(scatter: Floats, adjacency: Mask, /) -> Floats: ...
def maximum_cardinality_order(adjacency: Mask, priority: Floats, /) -> list[int]: ...

# A row for each place in the order, and a column for each kind of the core's RegressionSums.
def sum_regressions(rows: Rows, regressions: Regressions, threads: int, /) -> Floats: ...
def unseen_share(noise: float, /) -> float: ...
def even_moments(
    rows: Rows, location: Floats, scale: Floats, weights: Floats | None, /
) -> Floats: ...
def pair_variances(
    of_edges: bool, fitted: Floats, adjacency: Mask, patterns: Patterns | None, /
) -> Floats: ...

class InformationCost(TypedDict):
    side: int
    flops: float

def information_cost(
    of_edges: bool, adjacency: Mask, patterns: Patterns | None, /
) -> InformationCost: ...
def missing_partials(scatter: Floats, adjacency: Mask, /) -> Floats: ...

class Deviances(TypedDict):
    deviances: Floats  # NaN where the fit failed.
    errors: list[DataError]  # Of the resamples that have no estimate.

def bootstrap_deviances(
    rows: Rows,
    adjacency: Mask,
    options: Options,
    of_rows: bool,
    seeds: list[int],
    progress: Callable[[int], object],
    threads: int,
    /,
) -> Deviances: ...

class GroupTest(TypedDict):
    statistics: Floats
    mean_statistics: Floats
    reached: Floats
    reached_by_any: Floats
    strengths: Floats
    strength_reached: int
    errors: list[DataError]
    succeeded: int

def compare_groups(
    rows: Rows,
    grouping: Grouping,
    adjacency: Mask,
    tested: Mask,
    options: Options,
    seeds: list[int],
    progress: Callable[[int], object],
    threads: int,
    /,
) -> GroupTest: ...

class PathCentrality(TypedDict):
    closeness: Floats
    betweenness: Floats

def path_centrality(weights: Floats, /) -> PathCentrality: ...

class BadCells(TypedDict):
    rows: Indices
    columns: Indices
    expected: Floats
    scores: Floats
    lowest: Floats  # This and the next are the ends of each item's scale; NaN for other columns.
    highest: Floats
    judge: str

def find_bad_cells(
    table: Floats, df: float, cutoffs: Floats, marginal_cutoffs: Floats, threads: int, /
) -> BadCells: ...

class RowGroup(TypedDict):
    rows: Indices
    pair: tuple[int, int]  # The correlation that the rows move most.
    change: float
    columns: list[int]  # The few that explain how they depart; none if it takes many.

class BadRows(TypedDict):
    groups: list[RowGroup]
    scores: Floats
    along: Floats
    across: Floats
    judged: int
    at_floor: int
    medians: Floats
    spreads: Floats
    steps: Floats  # Of an item's scale; 0 for other columns.
    mostly_tied: Mask

fewest_values: int

def fewest_for_groups(p: int, /) -> int: ...
def find_bad_rows(table: Floats, level: float, threads: int, /) -> BadRows: ...

class Adjustment(TypedDict):
    residuals: Floats
    coefficients: Floats
    weights: Floats
    distances: Floats
    spent: float
    converged: bool

def adjust(rows: Rows, covariates: Covariates, options: Options, threads: int, /) -> Adjustment: ...
def inspect_ties(rows: Rows, distances: Floats, df: float, /) -> list[Finding]: ...

class Temporal(TypedDict):
    effects: Floats
    variances: Floats
    dof: float
    classical: bool
    noise_factor: float
    size: float
    spreads: Floats
    explained: Floats
    autocorrelation: Floats
    common_trend: Floats
    own_trends: Floats
    rhythm: Floats
    residuals: Floats
    distances: Floats
    spent: float
    uncorrected: float
    converged: bool

def fit_temporal(
    pairs: Floats, timeline: Timeline, options: TemporalOptions, threads: int, /
) -> Temporal: ...

class ProfilePoint(TypedDict):
    misfit: float
    converged: bool
    estimate: tuple[Floats, Floats]

def profile_point(
    rows: Rows, options: Options, start: tuple[Floats, Floats] | None, threads: int, /
) -> ProfilePoint: ...

class Answer(TypedDict):
    sums: Floats
    distances: Floats

class Ask(Protocol):
    def __call__(
        self, *, origin: Floats, scale: Floats, location: Floats, factor: Floats | None, df: float
    ) -> Floats: ...

def weigh_block(question: Question, table: Floats, /) -> Answer: ...
def block_moments(
    location: Floats, scatter: Floats, n: float, df: float, table: Floats, /
) -> Floats: ...
def inspect_block(
    location: Floats,
    scatter: Floats,
    distances: Floats,
    df: float,
    invertible: bool,
    screened: bool,
    table: Floats,
    /,
) -> list[Finding]: ...
def fit_blocks(
    ask: Ask,
    ask_moments: Callable[[Floats, Floats, float, float], Floats],
    origin: Floats,
    scale: Floats,
    count: float,
    adjacency: Mask | None,
    options: Options,
    /,
) -> Fit: ...

most_levels: int
most_for_covariance: int

def scales_of(rows: Rows, /) -> list[Scale]: ...
def count_answers(rows: Rows, scales: list[Scale], /) -> Floats: ...
def polychoric(rows: Rows, /) -> Floats: ...
def sum_influence(
    rows: Rows, scales: list[Scale], cells: Floats, precision: Floats, covariance: bool, /
) -> Floats: ...
def fit_counts(
    scales: list[Scale],
    counts: Floats,
    ask: Callable[[Floats, Floats, bool], Floats],
    adjacency: Mask | None,
    options: Options,
    /,
) -> Fit: ...
def propagated_variances(
    of_edges: bool, fitted: Floats, adjacency: Mask, covariance: Floats, /
) -> Floats: ...
def deviance_form(
    fitted: Floats, smaller: Mask, larger: Mask, covariance: Floats, /
) -> tuple[float, float]: ...

class Step(TypedDict):
    i: int
    j: int
    log_det_ratio: float

class Selection(TypedDict):
    start: Mask
    start_ratio: float
    steps: list[Step]
    adjacency: Mask
    penalties: Floats

def select_graph(
    searched: Searched, rules: Rules, progress: Callable[[int], object], threads: int, /
) -> Selection: ...

class Entries(TypedDict):
    rows: Indices
    columns: Indices
    values: Floats

# The edges i < j, with their partial correlations.
class Network(Entries):
    constant: list[int]

class Resampled(TypedDict):
    networks: list[Network]  # Of those that succeeded.
    errors: list[DataError]

def resample_networks(
    rows: Rows, recipe: Recipe, seeds: list[int], progress: Callable[[int], object], threads: int, /
) -> Resampled: ...

class Lasso(TypedDict):
    scatter: Floats
    precision: Entries
    penalty: float
    sweeps: int
    converged: bool
    path: dict[str, NDArray[Any]]

def fit_lasso(
    scatter: Floats, options: LassoOptions, progress: Callable[[int], object], threads: int, /
) -> Lasso: ...
def validate_penalties(
    folds: list[Fold],
    penalties: Floats,
    multiples: Floats | None,
    may_stop: bool,
    df: float,
    tol: float,
    max_iter: int,
    threads: int,
    /,
) -> Floats: ...
