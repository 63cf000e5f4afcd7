"""The vertices of a network: their colours, sizes, rings and names."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import import_extra
from .._base.membership import per_variable, read_groups
from .._base.types import Axes, Floats, Names
from ._style import PLAIN, wrapped

# Five of Okabe and Ito's colours, which leave blue and vermilion to the edges, and five of Tol's.
# Each five have a shape of their own, so a hue need only be told from four others.
_COLOURS = (
    *("#e69f00", "#56b4e9", "#009e73", "#f0e442", "#cc79a7"),
    *("#332288", "#dddddd", "#882255", "#999933", "#99ddff"),
)
_DARK = {"#332288", "#882255"}
_SHAPES = {"o": 1.0, "s": 0.9, "H": 1.1, "D": 0.8, "p": 1.15, "^": 1.15}  # And their widths.
LEGIBLE = 6  # Points.
_LONGEST_INSIDE = 5  # Letters.


class Look(NamedTuple):
    colour: str = "#e4e9ee"
    shape: str = "o"

    def key(self) -> dict[str, Any]:
        """Return its style in a legend."""
        return {"marker": self.shape, "linestyle": "", "mfc": self.colour, "mec": "0.2", "mew": 0.6}


def looks_of(groups: Any, names: Names) -> tuple[list[Look], dict[Hashable, Look]]:
    """Return each variable's look, and each group's. A group's does not depend on the order."""
    members = read_groups(groups, names)
    if len(members) > 5 * len(_SHAPES):
        raise ValueError(f"{len(members)} groups are too many to tell apart; 30 is the most")
    by_group = {
        label: Look(_COLOURS[k % len(_COLOURS)], list(_SHAPES)[k // 5])
        for k, (label, own) in enumerate(members.items())
        if own
    }
    looks = {j: look for label, look in by_group.items() for j in members[label]}
    return [looks.get(j, Look()) for j in range(len(names))], by_group


class Geometry(NamedTuple):
    """How large things are, in points."""

    radius: float
    font: float
    inside: bool  # Whether the names lie in their vertices, or under them.
    half: Floats  # The width and the height that a vertex takes from its centre, with its name.


def _natural(texts: list[str], ringed: bool) -> Geometry:
    lines = [text.split("\n") for text in texts]
    longest = max(len(line) for text in lines for line in text)
    tallest, ring = max(map(len, lines)), 1.3 if ringed else 1
    if longest <= _LONGEST_INSIDE and tallest == 1:
        radius = max(13, 4 + 3.7 * longest)
        return Geometry(radius, 10, True, np.full(2, radius * ring + 2))
    return Geometry(
        9, 10, False, np.array([max(3.2 * longest, 9 * ring) + 2, 9 * ring + 13 * tallest])
    )


def natural_size(texts: list[str], ringed: bool) -> Floats:
    """Return the width and the height, in inches, at which the names are easy to read."""
    spacing = 2 * _natural(texts, ringed).half / 72 + (0.25, 0.2)
    return np.asarray(np.clip(1.45 * np.sqrt(len(texts) + 4) * spacing, (4.2, 3.2), (13, 11)))


def room_for(size: Floats, places: Floats, texts: list[str], ringed: bool) -> float:
    """Return the largest font at which no vertex touches another, in axes of so many inches."""
    _, font, inside, half = _natural(texts, ringed)
    span = np.ptp(places, axis=0)
    i, j = np.triu_indices(len(places), 1)
    shares = abs(places[i] - places[j]) / np.where(span > 1e-6, span, 1)
    # At the zoom z, the layout spans the axes less 2 z half.
    room = shares * 72 * size / (2 * half * (1 + shares))
    if not inside:  # A name hangs below its vertex, and needs no room above it.
        room[:, 1] *= 1.5
    apart = np.linalg.norm(room, axis=1) / 1.25 if inside else room.max(axis=1)
    crowded = np.quantile(apart, min(1 / len(apart), 1)) / 2  # One close pair may touch.
    return font * float(max(apart.min(), crowded, 0.05))


def geometry_at(font: float, room: float, texts: list[str], ringed: bool) -> Geometry:
    """Scale the natural sizes to this font. Without ``room``, the vertices fit it tightly."""
    radius, natural, inside, half = _natural(texts, ringed)
    zoom = font / natural
    if inside and room < font:
        tight = font * max(0.8, 0.25 + 0.33 * max(map(len, texts)))
        zoom = max(room / natural, tight / radius)
    return Geometry(radius * zoom, font, inside, half * zoom)


def _draw_rings(ax: Axes, points: Floats, radii: Floats, shares: Floats) -> None:
    """Draw a pale ring around each vertex, and fill its share of that, clockwise from the top."""
    areas = (2.6 * radii) ** 2
    ax.scatter(*points.T, areas, "white", edgecolors="0.6", linewidths=0.4, zorder=3)
    path = import_extra("matplotlib.path", "plot").Path
    wedges = [path.wedge(90 - 360 * share, 90) for share in np.clip(shares, 1e-6, 1 - 1e-6)]
    filled = ax.scatter(*points.T, areas / 4, "0.25", linewidths=0, zorder=3)
    filled.set_paths(wedges)


def draw_nodes(
    ax: Axes,
    points: Floats,
    texts: list[str],
    looks: list[Look],
    geometry: Geometry,
    scale: Floats,
    rings: Floats | None,
) -> None:
    """``scale`` is each vertex's radius, as a share of the geometry's."""
    radii, edge = geometry.radius * scale, min(0.8, geometry.radius / 12)
    if rings is not None:
        _draw_rings(ax, points, radii, rings)
    for look in dict.fromkeys(looks):
        own = np.array([one == look for one in looks])
        width = (
            2
            * radii[own]
            * _SHAPES[look.shape]
            * (1 if rings is None or look.shape == "o" else 0.85)
        )
        ax.scatter(
            *points[own].T,
            width**2,
            look.colour,
            marker=look.shape,
            edgecolors="0.2",
            linewidths=edge,
            zorder=3,
        )

    offset = import_extra("matplotlib.transforms", "plot").offset_copy
    halo = {"boxstyle": "round,pad=0.1", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}
    for point, text, look, radius in zip(points, texts, looks, radii, strict=True):
        if geometry.inside:
            colour = "white" if look.colour in _DARK else "black"
            size = max(
                geometry.font * min(1, 1.2 * radius / geometry.radius), min(geometry.font, LEGIBLE)
            )
            style = {"va": "center_baseline", "color": colour, "size": size}
        else:
            drop = radius * (1 if rings is None else 1.3) + 0.2 * geometry.font
            below = offset(ax.transData, ax.figure, y=-drop, units="points")
            style = {
                "va": "top",
                "color": "black",
                "size": geometry.font,
                "bbox": halo,
                "transform": below,
            }
        if text:
            ax.text(*point, text, ha="center", zorder=4, in_layout=False, **style, **PLAIN)


def name_boxes(centres: Floats, radii: Floats, texts: list[str], geometry: Geometry) -> Floats:
    """Return the centre and half the size of each name that hangs under its vertex."""
    if geometry.inside:
        return np.empty((0, 4))
    boxes, font = [], geometry.font
    for (x, y), radius, text in zip(centres, radii, texts, strict=True):
        lines = text.split("\n")
        half = font * np.array([0.3 * max(map(len, lines)), 0.6 * len(lines)])
        boxes.append([x, y - radius - 0.2 * font - half[1], *half])
    return np.reshape(boxes, (-1, 4))


def node_texts(labels: Any, names: Names) -> list[str]:
    if labels is False:
        return [""] * len(names)
    if labels is None or labels is True:
        return list(map(wrapped, names))
    if isinstance(labels, Mapping):  # It may rename just a few.
        labels = [labels.get(name, name) for name in names]
    return list(map(wrapped, per_variable("labels", labels, names)))
