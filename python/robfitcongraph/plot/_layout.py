"""Where the vertices of a network go."""

from collections.abc import Hashable, Iterable, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from .. import Graph, GroupComparison, Selection, TemporalNetwork
from .._base.types import Floats, GraphLike, Indices, Names
from .._fitting.network import Network
from ._style import is_network

_MOST_UNTANGLED = 150  # Edges. Among more, crossings cannot be avoided, and are costly to count.


def _networks(source: Any) -> list[Any]:
    """Return the fits in a source, or else the one graph that it is."""
    if isinstance(source, TemporalNetwork):
        sizes = (abs(source.standardised) + abs(source.standardised.T)) / 2
        return [
            source.contemporaneous,
            SimpleNamespace(names=source.names, partial_correlation=sizes),
        ]
    if isinstance(source, GroupComparison):
        source = source.fits
    several = list(source.values()) if isinstance(source, Mapping) else source
    if not isinstance(several, (list, tuple)):
        several = [source]
    if several and all(isinstance(one, TemporalNetwork) for one in several):
        return [network for one in several for network in _networks(one)]
    if several and all(is_network(one) or isinstance(one, Selection | Graph) for one in several):
        return [one.fit if isinstance(one, Selection) else one for one in several]
    return [Graph(source)]


def _weights(networks: list[Any]) -> tuple[Names, Floats]:
    """Return the names, sorted, and the mean size of each edge, with 1 for the largest."""
    known = {name: None for network in networks for name in network.names}
    names = sorted(known, key=lambda name: (len(str(name)), str(name)))
    place = {name: k for k, name in enumerate(names)}
    total = np.zeros((len(names), len(names)))
    for network in networks:
        own = [place[name] for name in network.names]
        sizes = network.adjacency if isinstance(network, Graph) else network.partial_correlation
        total[np.ix_(own, own)] += abs(sizes)
    np.fill_diagonal(total, 0)
    # The order of the columns shows in the last digits, so those are rounded off.
    return tuple(names), np.asarray(np.round(total / (total.max() or 1), 2))


def _classical_scaling(pull: Floats) -> Floats:
    """Return the points whose distances best match the shortest paths."""
    lengths = shortest_path(np.divide(1, np.sqrt(pull), out=0 * pull, where=pull > 0))
    squares = np.minimum(lengths, lengths[np.isfinite(lengths)].max()) ** 2
    squares -= squares.mean(axis=0)
    vectors = np.linalg.eigh(squares - squares.mean(axis=1, keepdims=True))[1][:, :2]
    return np.asarray(vectors * np.sign(np.sqrt(np.arange(len(pull))) @ vectors))


def _energy(flat: Floats, pull: Floats) -> tuple[float, Floats]:
    """Return the sum over the pairs of pull d^2 - log d^2, and its gradient."""
    points = flat.reshape(-1, 2)
    squares = cdist(points, points, "sqeuclidean") + 1e-2
    slopes = pull - 1 / squares
    gradient = 4 * (slopes.sum(axis=1, keepdims=True) * points - slopes @ points)
    return float((pull * squares).sum() - np.log(squares).sum()), gradient.ravel()


def _crossings(points: Floats, edges: Indices, sizes: Floats) -> float:
    a, b = (points[edges[:, end]] @ np.array([1, 1j]) for end in (0, 1))
    side_a, side_b = (((end[:, None] - a) * (b - a).conj()).imag for end in (a, b))
    straddles = side_a * side_b < -1e-9
    return float(sizes @ (straddles & straddles.T) @ sizes)


def _settle(weights: Floats, edges: Indices) -> Floats:
    """Return the best of a few minima of the energy, with a price on edges that cross."""
    p = len(weights)
    pull = weights**2.5  # So that a few strong edges outweigh many weak ones.
    # Each variable pulls about equally, or those with weak edges would drift to the rim.
    total = np.sqrt(pull.sum(axis=0) + 0.05 * pull.sum() / p)
    pull = pull / np.outer(total, total)
    start = _classical_scaling(pull) * p
    pull = pull + 0.05 / p  # This holds the components together.
    rng, minima = np.random.RandomState(0), []  # Its numbers never change.
    for k in range(min(1 + 240 // p, 12)):
        shaken = start + np.sqrt(p) * (2 if k else 0.05) * rng.standard_normal((p, 2))
        options: Any = {"maxiter": 150, "ftol": 1e-7}
        found = minimize(_energy, shaken.ravel(), (pull,), "L-BFGS-B", jac=True, options=options)
        points = found.x.reshape(p, 2)
        minima.append((found.fun + _crossings(points, edges, weights[tuple(edges.T)]), points))
    return np.asarray(min(minima, key=lambda minimum: minimum[0])[1])


def _fill_the_square(points: Floats) -> Floats:
    """Turn the long way across, and stretch."""
    points = points - points.mean(axis=0)
    turn = np.angle(((points @ np.array([1, 1j])) ** 2).sum()) / 2
    points = points @ np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
    points -= (points.max(axis=0) + points.min(axis=0)) / 2
    return np.asarray(points / np.maximum(abs(points).max(axis=0), 0.4 * abs(points).max()))


def _off_edges(at: Floats, edges: Indices) -> Floats:
    """Return the moves that take vertices 0.5 away from the edges that are not theirs."""
    foreign = (edges != np.arange(len(at))[:, None, None]).all(axis=2, keepdims=True)
    start, along = at[edges[:, 0]], at[edges[:, 1]] - at[edges[:, 0]]
    offsets = at[:, None] - start
    share = np.clip((offsets * along).sum(axis=2) / ((along**2).sum(axis=1) + 1e-9), 0, 1)
    offsets -= share[..., None] * along
    gaps = np.linalg.norm(offsets, axis=-1, keepdims=True)
    return np.asarray((foreign * offsets * np.maximum(0.5 / (gaps + 1e-9) - 1, 0)).sum(axis=1))


def _spread(points: Floats, edges: Indices) -> Floats:
    """Push vertices off each other, and off strong edges. Names need more room sideways."""
    room = np.array([1.1, 1]) * 1.35 / np.sqrt(len(points) + 4)
    for step in range(120):
        at = points / room
        push = np.maximum(1 / (cdist(at, at) + 1e-9) - 1, 0)
        np.fill_diagonal(push, 0)
        moves = 0.4 * (push.sum(axis=1, keepdims=True) * at - push @ at)
        if step < 100 and len(edges) and len(points) <= 60:
            moves += 0.2 * _off_edges(at, edges)
        points = np.clip(points + room * np.clip(moves, -0.2, 0.2), -1, 1)
    return points


def layout(
    source: Network
    | GroupComparison
    | TemporalNetwork
    | GraphLike
    | Iterable[Network]
    | Mapping[Any, Network],
) -> dict[Hashable, tuple[float, float]]:
    """Return a place for each variable, so that several pictures can share them.

    Edges pull, and strong ones far more than weak ones. All variables repel each other, and
    crowded ones are then pushed apart. The result is the same each time, whatever the order of the
    variables. Nearness in it is a hint, and no measure.

    Parameters
    ----------
    source : a fit, a graph, a list or dict of fits, a GroupComparison or a TemporalNetwork
        Several fits get one layout, from the mean size of each edge.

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
    names, weights = _weights(_networks(source))
    edges = np.argwhere(np.triu(weights))
    if len(edges):
        edges = edges[np.argsort(-weights[tuple(edges.T)], kind="stable")][:_MOST_UNTANGLED]
        strong = edges[: max(15, 3 * len(names) // 2)]
        points = _spread(_fill_the_square(_settle(weights, edges)), strong)
    else:
        angles = 2 * np.pi * np.arange(len(names)) / len(names)
        points = np.column_stack([np.cos(angles), np.sin(angles)])
    return {name: (x, y) for name, (x, y) in zip(names, points.tolist(), strict=True)}
