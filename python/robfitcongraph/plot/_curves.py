"""Bending edges around the vertices that they do not join. All lengths are in points."""

import numpy as np

from .._base.types import Floats, Indices

_BENDS = (0, 0.1, -0.1, 0.18, -0.18, 0.27, -0.27, 0.38, -0.38, 0.5, -0.5)
_APART = (0.16, 0.24, 0.1, 0.33, 0.44)  # For the two arrows between one pair.
_SHARES = np.linspace(0, 1, 49)


def curve(a: Floats, b: Floats, bend: float, shares: Floats = _SHARES) -> Floats:
    """Return points of matplotlib's "arc3". It bulges to the right by bend |b - a| / 2."""
    t, across = shares[:, None], np.array([b[1] - a[1], a[0] - b[0]])
    return np.asarray(a + t * (b - a) + 2 * t * (1 - t) * bend * across)


def bends(
    centres: Floats,
    radii: Floats,
    edges: Indices,
    widths: Floats,
    frame: Floats,
    mutual: bool = False,
) -> Floats:
    """Return the least bend of each edge that clears the vertices, or else the most of them.

    ``frame`` is the width and the height of the axes. With ``mutual``, an edge that is also given
    in reverse keeps to its own side.
    """
    known, chosen = {(i, j) for i, j in edges.tolist()}, np.zeros(len(edges))
    for k, (i, j) in enumerate(edges):
        others, least = np.delete(np.arange(len(centres)), [i, j]), np.inf
        for bend in _APART if mutual and (j, i) in known else _BENDS:
            path = curve(centres[i], centres[j], bend)
            gaps = np.linalg.norm(path[:, None] - centres[others], axis=2).min(axis=0)
            depths = np.maximum(radii[others] + widths[k] / 2 + 1.5 - gaps, 0)
            outside = max(-path.min(), (path - frame).max(), 0)
            cost = depths.sum() + 3 * np.count_nonzero(depths) + 10 * outside
            if cost + 4 * abs(bend) < least:
                least, chosen[k] = cost + 4 * abs(bend), bend
            if cost == 0:
                break
    return chosen
