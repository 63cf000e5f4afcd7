from collections.abc import Callable
from typing import TypeAlias, TypedDict

from ._errors import DataError as DataError
from ._types import Floats, Mask

available: list[str]
instruction_set: str
compiler: str
eigen_version: str
vector_bytes: int

class Fit(TypedDict):
    location: Floats
    scatter: Floats
    unconstrained: Floats
    unconstrained_location: Floats
    residual: Floats
    distances: Floats
    n: float
    effective_n: float
    patterns: tuple[Mask, Floats] | None
    dropped: int
    deviance: float
    log_det_ratio: float
    variance_factor: float
    passes: int
    sweeps: float
    converged: bool

# df, direct, center, median_distance, tol, max_iter
Options: TypeAlias = tuple[float, bool, Floats | None, float | None, float, int]

def fit_graph(
    table: Floats,
    frequencies: Floats | None,
    incomplete: bool,
    adjacency: Mask,
    options: Options,
    threads: int,
    /,
) -> Fit: ...
def fit_from_scatter(
    scatter: Floats, adjacency: Mask, n: float, tol: float, max_iter: int, /
) -> Fit: ...
def standardised_precision(scatter: Floats, adjacency: Mask, /) -> Floats: ...
def maximum_cardinality_order(adjacency: Mask, priority: Floats, /) -> list[int]: ...
def pair_variances(
    of_edges: bool, fitted: Floats, adjacency: Mask, observed: Mask, shares: Floats, /
) -> Floats: ...
def bootstrap_deviances(
    table: Floats,
    frequencies: Floats | None,
    adjacency: Mask,
    options: Options,
    of_rows: bool,
    seeds: list[int],
    progress: Callable[[int], object],
    threads: int,
    /,
) -> Floats: ...

# origin, scale, location, factor, df
Question: TypeAlias = tuple[Floats, Floats, Floats, Floats | None, float]

def weigh_block(
    question: Question, table: Floats, /
) -> tuple[Floats, Floats]: ...  # sums, distances
def fit_blocks(
    ask: Callable[[Question], Floats],
    origin: Floats,
    scale: Floats,
    adjacency: Mask,
    options: Options,
    /,
) -> Fit: ...

# method, gamma, alpha, threshold, required, forbidden, test
Rules: TypeAlias = tuple[
    str, float, float, float, Mask, Mask, Callable[[float, float, Floats, Mask], float]
]

def select_graph(
    scatter: Floats, size: float, wishart_dof: float, rules: Rules, threads: int, /
) -> tuple[Mask, float, list[tuple[int, int, float]], Mask]: ...  # start, its T, steps, graph
def edge_stability(
    table: Floats,
    frequencies: Floats | None,
    incomplete: bool,
    options: Options,
    rules: Rules,
    seeds: list[int],
    progress: Callable[[int], object],
    threads: int,
    /,
) -> tuple[Floats, int]: ...  # times chosen, resamples that succeeded
