from typing import TypedDict

from ._types import Floats, Mask

available: list[str]
instruction_set: str
compiler: str
eigen_version: str
vector_bytes: int

class DataError(ValueError):
    args: tuple[str, list[int], float, int]  # cause, columns, amount, dimension

class Fit(TypedDict):
    location: Floats
    scatter: Floats
    unconstrained: Floats
    distances: Floats
    n: float
    dropped: int
    deviance: float
    log_det_ratio: float
    variance_factor: float
    passes: int
    sweeps: float
    converged: bool

def fit_graph(
    table: Floats,
    frequencies: Floats | None,
    adjacency: Mask,
    df: float,
    direct: bool,
    center: Floats | None,
    median_distance: float | None,
    tol: float,
    max_iter: int,
    threads: int,
    /,
) -> Fit: ...
def fit_from_scatter(
    scatter: Floats, adjacency: Mask, n: float, tol: float, max_iter: int, /
) -> Fit: ...
def standardised_precision(scatter: Floats, adjacency: Mask, /) -> Floats: ...
