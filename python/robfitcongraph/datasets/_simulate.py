"""Data from a known graph."""

import math

import numpy as np

from .._base import arguments
from .._base.dataset import Dataset
from .._base.graph import Graph
from .._base.types import GraphLike, SeedLike


def simulate(
    graph: GraphLike,
    n: int,
    df: float = math.inf,
    *,
    strength: float = 0.8,
    rng: SeedLike | None = None,
) -> Dataset:
    """Draw rows from an elliptical t distribution whose precision has the graph's zeros.

    Parameters
    ----------
    graph : Graph, or anything that `Graph` takes
    n : int
        The number of rows.
    df : float, default inf
        The degrees of freedom of the data; ``inf`` for normal data.
    strength : float, default 0.8
        Every edge has the same partial correlation: this share of the largest that is possible.
    rng : int or numpy.random.Generator, optional
        The seed, or the generator.

    Returns
    -------
    Dataset
        With the graph's names, location 0, and a precision matrix with a unit diagonal.

    Examples
    --------
    >>> from robfitcongraph import Graph, datasets
    >>> datasets.simulate(Graph.from_edges([("a", "b"), ("b", "c")]), 100, df=5, rng=0)
    <Dataset: 100 rows of 'a', 'b' and 'c'>
    """
    graph = Graph(graph)
    n, p = arguments.count("n", n), len(graph.names)
    if not arguments.real("df", df) > 0:
        raise ValueError(f"df must be positive, or inf for normal data, not {df!r}")
    adjacency = np.asarray(graph, dtype=float)
    partial = arguments.fraction("strength", strength) / max(np.linalg.eigvalsh(adjacency)[-1], 1)
    scatter = np.linalg.inv(np.eye(p) - partial * adjacency)

    generator = np.random.default_rng(rng)
    rows = generator.standard_normal((n, p)) @ np.linalg.cholesky(scatter).T
    if df < math.inf:
        rows /= np.sqrt(generator.chisquare(df, (n, 1)) / df)
    return Dataset(rows, graph.names, f"Simulated, with df={df:g} and partials of {partial:.3g}.")
