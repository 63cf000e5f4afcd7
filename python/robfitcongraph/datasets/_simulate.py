"""Data from a known graph, or from a fitted network."""

import math

import numpy as np

from .._base import arguments
from .._base.dataset import Dataset
from .._base.graph import Graph
from .._base.simulation import Population, population_of
from .._base.types import GraphLike, SeedLike
from .._fitting.network import Network
from .._search.selection import Selection


def simulate(
    graph: GraphLike | Network | Selection,
    n: int,
    df: float | None = None,
    *,
    strength: float = 0.8,
    rng: SeedLike | None = None,
) -> Dataset:
    """Draw rows in which a graph, or a fitted network, is true.

    A graph gives an elliptical t distribution. A fit gives its own kind of data: rows as far from
    its centre as its own were, in new directions. With ``ordinal=True`` it gives answers in the
    shares that its columns had, numbered from 0.

    Parameters
    ----------
    graph : Graph, anything that `Graph` takes, GraphFit, LassoFit or Selection
    n : int
        The number of rows.
    df : float, optional
        The degrees of freedom of the data. The default is ``inf``, or a fit's own tails.
    strength : float, default 0.8
        A graph's edges all have one partial correlation: this share of the largest possible.
    rng : int or numpy.random.Generator, optional
        The seed, or the generator.

    Returns
    -------
    Dataset
        With the variables' names. A graph has the location 0, and a precision with a unit diagonal.

    Examples
    --------
    >>> from robfitcongraph import Graph, datasets
    >>> datasets.simulate(Graph.from_edges([("a", "b"), ("b", "c")]), 100, df=5, rng=0)
    <Dataset: 100 rows of 'a', 'b' and 'c'>
    """
    n = arguments.count("n", n)
    if df is not None and not arguments.real("df", df) > 0:
        raise ValueError(f"df must be positive, or inf for normal data, not {df!r}")
    if (population := population_of(graph)) is None:
        graph = Graph(graph)  # type: ignore[arg-type]
        adjacency = np.asarray(graph, dtype=float)
        partial = arguments.fraction("strength", strength) / max(
            np.linalg.eigvalsh(adjacency)[-1], 1
        )
        population = Population(np.linalg.inv(np.eye(len(adjacency)) - partial * adjacency))
        names, source = graph.names, f"with df={df or math.inf:g} and partials of {partial:.3g}"
    else:
        if df is not None and population.thresholds is not None:
            raise ValueError(
                "df has no meaning for an ordinal fit: its latent variables are normal"
            )
        names, source = graph.graph.names, "from a fit"  # type: ignore[union-attr]
    if df is not None:
        population = population._replace(df=df, distances=None)
    return Dataset(population.draw(n, np.random.default_rng(rng)), names, f"Simulated, {source}.")
