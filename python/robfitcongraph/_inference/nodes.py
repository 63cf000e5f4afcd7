"""What a network of partial correlations says about each of its variables."""

import numpy as np

from .._base import core
from .._base.graph import Graph
from .._base.table import Table, labels
from .._base.types import Floats, Indices, NetworkxGraph


def _bridges(weights: Floats, groups: Indices | None) -> dict[str, Floats]:
    """Return those of Jones, Ma and McNally (2021): the sums over the edges that leave a group."""
    if groups is None:
        return {}
    across = weights * (groups[:, None] != groups)
    return {"bridge_strength": abs(across).sum(axis=0), "bridge_influence": across.sum(axis=0)}


def centralities(partials: Floats, groups: Indices | None = None) -> dict[str, Floats]:
    """Return the measures that need no more than the edges. The diagonal is ignored."""
    weights = partials - np.diag(np.diag(partials))
    paths = core.path_centrality(weights)
    return {
        "strength": abs(weights).sum(axis=0),
        "expected_influence": weights.sum(axis=0),
        "closeness": paths["closeness"],
        "betweenness": paths["betweenness"],
    } | _bridges(weights, groups)


def residual_shares(precision: Floats, scatter: Floats) -> Floats:
    """Return the share of each variance in ``scatter`` that this precision's regression leaves."""
    shares = np.empty(len(scatter))
    for j, row in enumerate(precision):
        used = np.flatnonzero(row)
        residual = row[used] / row[j]  # Its coefficients: 1, and minus those of the neighbours.
        shares[j] = residual @ scatter[np.ix_(used, used)] @ residual / scatter[j, j]
    return shares


def node_table(
    graph: Graph, partials: Floats, unexplained: Floats, groups: Indices | None
) -> Table:
    degree = graph.adjacency.sum(axis=0)
    explained = np.clip(1 - unexplained, 0, 1)
    return Table(
        {
            "name": labels(graph.names),
            "degree": degree,
            **centralities(partials),
            "predictability": np.where(degree > 0, explained, 0.0),
            **_bridges(partials, groups),
        }
    )


def weighted_network(graph: Graph, partials: Floats) -> NetworkxGraph:
    network = graph.to_networkx()
    for (a, b), rho in zip(graph.edges, partials[np.triu(graph.adjacency)].tolist(), strict=True):
        network.edges[a, b].update(
            weight=rho, abs_weight=abs(rho), distance=1 / abs(rho) if rho else np.inf
        )
    return network
