"""The edges of a network: their lines, and the values that are written on them."""

from typing import Any, NamedTuple

import numpy as np

from .._base.errors import import_extra
from .._base.types import Axes, Floats, Indices
from ._curves import bends, curve
from ._style import BLUE, VERMILION, inches

_MOST_LINES = 500  # Each edge is a line that can be restyled, until that would take seconds.


class Scene(NamedTuple):
    """Axes whose vertices are drawn. Its sizes are in points."""

    ax: Axes
    places: Floats  # In the axes' own coordinates.
    radii: Floats
    small_font: float  # For the values of edges.
    zoom: float  # Of the edges' widths.
    names: Floats  # The boxes of the names under the vertices: centre, and half the size.

    @property
    def frame(self) -> Floats:
        return np.asarray(72 * inches(self.ax))

    @property
    def centres(self) -> Floats:
        return np.asarray((self.places - self.ax.viewLim.min) / self.ax.viewLim.size * self.frame)

    def to_data(self, points: Floats) -> Floats:
        return np.asarray(self.ax.viewLim.min + points / self.frame * self.ax.viewLim.size)

    def bends(self, edges: Indices, weights: Floats, mutual: bool = False) -> Floats:
        widths = np.array([line_style(weight, self.zoom)["linewidth"] for weight in weights])
        return bends(self.centres, self.radii, edges, widths, self.frame, mutual)


def line_style(weight: float, zoom: float) -> dict[str, Any]:
    """Return an edge's style. It depends on no other edge, so that pictures share a scale."""
    size = abs(weight)
    width = zoom * (0.3 + 17 * size / (1 + size))
    style = {"linewidth": width, "alpha": min(0.08 + (size / 0.22) ** 1.3, 1)}
    if weight >= 0:
        return style | {"color": BLUE, "linestyle": "-"}
    dash = 3 + 1.5 * width  # Matplotlib scales dashes by the width.
    return style | {"color": VERMILION, "linestyle": (0, (dash / width, 0.25 * dash / width))}


def edge_zoom(ax: Axes, p: int) -> float:
    return min(1, 1.2 * float(inches(ax).min()) / (p + 4) ** 0.5)


def draw_edges(scene: Scene, edges: Indices, partials: Floats) -> Floats:
    """Draw the edges, and return their bends. Among very many, none is bent."""
    ax, ends = scene.ax, scene.places[edges]
    if len(edges) <= _MOST_LINES:
        bent, centres = scene.bends(edges, partials), scene.centres
        for (i, j), straight, bend, partial in zip(edges, ends, bent, partials, strict=True):
            line = scene.to_data(curve(centres[i], centres[j], bend)) if bend else straight
            style = line_style(partial, scene.zoom)
            ax.plot(*line.T, **style, solid_capstyle="butt", zorder=1 + abs(partial))
        return bent
    collection = import_extra("matplotlib.collections", "plot").LineCollection
    steps = np.copysign(
        np.round(abs(partials) / 0.005) * 0.005 + 1e-9, partials
    )  # Finer than an eye.
    for partial in np.unique(steps):
        style = line_style(partial, scene.zoom)
        ax.add_collection(
            collection(ends[steps == partial], **style, zorder=1 + abs(partial)), autolim=False
        )
    return np.zeros(len(edges))


def _room(spots: Floats, half: Floats, boxes: Floats) -> Floats:
    """Return how far a box of this ``half`` size at each spot stays from the nearest box."""
    gaps = abs(spots[:, None] - boxes[:, :2]) - boxes[:, 2:] - half
    return np.asarray(gaps.max(axis=2).min(axis=1, initial=np.inf))


def write_values(scene: Scene, edges: Indices, bent: Floats, values: Floats, size: float) -> None:
    """Write each value on its edge, near the middle. Without room there, it stands beside it."""
    centres, shares = scene.centres, np.linspace(0.14, 0.86, 25)
    taken = np.vstack([np.column_stack([centres, scene.radii, scene.radii]), scene.names])
    box = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none"}
    for k in np.argsort(np.linalg.norm(np.diff(centres[edges], axis=1), axis=(1, 2))):
        (a, b), text = centres[edges[k]], f"{values[k]:.2f}"
        half = size * np.array([0.3 * len(text) + 0.1, 0.65])
        across = np.array([b[1] - a[1], a[0] - b[0]]) / (np.linalg.norm(b - a) + 1e-9)
        shifts = size * np.array([0, 0.8, -0.8, 1.1, -1.1, 1.6, -1.6, 2.3, -2.3])
        spots = (curve(a, b, bent[k], shares) + shifts[:, None, None] * across).reshape(-1, 2)
        costs = (abs(shifts)[:, None] / 2 + 3 * abs(shares - 0.5)).ravel()
        visible = np.linalg.norm(b - a) - scene.radii[edges[k]].sum()
        if visible < 2 * half @ abs(across[::-1]) + size:  # On its edge, the value would hide it.
            costs += 8 * np.repeat(abs(shifts) < half @ abs(across), len(shares))
        room = _room(spots, half, taken)
        spot = spots[(10 * np.minimum(room, 0.5) + np.minimum(room, 3) / 2 - costs).argmax()]
        taken = np.vstack([taken, [*spot, *half]])
        scene.ax.text(
            *scene.to_data(spot),
            text,
            ha="center",
            va="center",
            size=size,
            color="black",
            bbox=box,
            zorder=5,
            in_layout=False,
        )
