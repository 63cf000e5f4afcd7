"""Where the vertices of a graph go."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from .. import Graph, GraphFit, LassoFit
from .._base.errors import import_extra
from .._base.types import Floats, GraphLike


def _push(offsets: Floats) -> Floats:
    """Return the move that lengthens each offset shorter than 1 to 1."""
    gaps = np.linalg.norm(offsets, axis=-1, keepdims=True)
    return np.asarray(offsets * np.maximum(1 - gaps, 0) / np.maximum(gaps, 1e-9))


def _spread(points: Floats, edges: Any) -> Floats:
    """Push vertices off each other, and off edges not theirs. Names need more room sideways."""
    room = np.array([1.4, 0.95]) * 1.55 / np.sqrt(len(points) + 4)
    foreign = (edges != np.arange(len(points))[:, None, None]).all(axis=2, keepdims=True)
    for _ in range(200):
        at = points / room
        start, along = at[edges[:, 0]], at[edges[:, 1]] - at[edges[:, 0]]
        offsets = at[:, None] - start
        share = np.clip((offsets * along).sum(axis=2) / ((along**2).sum(axis=1) + 1e-9), 0, 1)
        off_edges = (_push(2.5 * (offsets - share[..., None] * along)) * foreign).sum(axis=1)
        moves = 0.3 * _push(at[:, None] - at).sum(axis=1) + 0.05 * off_edges
        points = np.clip(points + room * moves, -1, 1)
    return points


def _crossings(points: Floats, edges: Any) -> int:
    a, b = (points[edges[:, end]] @ np.array([1, 1j]) for end in (0, 1))
    side_a, side_b = (((end[:, None] - a) * (b - a).conj()).imag for end in (a, b))
    straddles = side_a * side_b < -1e-9
    return int((straddles & straddles.T).sum())


def layout(source: GraphFit | LassoFit | GraphLike) -> dict[Hashable, tuple[float, float]]:
    """Return a place for each variable, so that several pictures can share them.

    It is the least tangled of several of networkx's Kamada-Kawai layouts, with crowded vertices
    pushed apart, or a circle for a dense graph. It is the same each time, whatever the order of
    the variables.

    Parameters
    ----------
    source : GraphFit, LassoFit or Graph

    Returns
    -------
    dict
        From each name to its (x, y), between -1 and 1.

    Examples
    --------
    >>> from robfitcongraph import Graph, plot
    >>> sorted(plot.layout(Graph.from_edges([("b", "a"), ("b", "c")])))
    ['a', 'b', 'c']
    """
    networkx = import_extra("networkx", "plot")
    given = Graph(source.graph if isinstance(source, (GraphFit, LassoFit)) else source)
    names = sorted(given.names, key=lambda name: (len(str(name)), str(name)))
    graph = Graph(given, names)
    network = graph.to_networkx()
    if graph.n_edges == 0 or (len(names) > 5 and graph.n_edges > graph.missing_edges):
        places = networkx.circular_layout(network)
        return {name: (float(places[name][0]), float(places[name][1])) for name in names}

    lengths = networkx.floyd_warshall_numpy(network, names)
    lengths[np.isinf(lengths)] = 1 + lengths[np.isfinite(lengths)].max() / 2  # Between components.
    wanted = {a: dict(zip(names, row, strict=True)) for a, row in zip(names, lengths, strict=True)}
    edges = np.argwhere(np.triu(graph.adjacency))
    seeds = range(min(1 + 240 // len(names), 20))
    starts = (networkx.random_layout(network, seed=seed) for seed in seeds)
    tries = (networkx.kamada_kawai_layout(network, wanted, start) for start in starts)
    points = min(
        (np.array(list(one.values())) for one in tries), key=lambda one: _crossings(one, edges)
    )
    # Turn the long way across, and fill the square.
    points = points @ np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2].T
    points -= (points.max(axis=0) + points.min(axis=0)) / 2
    points /= np.maximum(abs(points).max(axis=0), 0.4 * abs(points).max())
    return {
        name: (x, y) for name, (x, y) in zip(names, _spread(points, edges).tolist(), strict=True)
    }
