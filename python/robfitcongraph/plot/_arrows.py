"""Lagged effects, as arrows and loops."""

import numpy as np

from .._base.errors import import_extra
from .._base.types import Floats, Indices
from ._curves import curve
from ._edges import Scene, line_style

LOOP = 1.6  # How far a loop reaches beyond its vertex, in that vertex's radii.


def _head(width: float) -> float:
    """Return the length of an arrow's head, in points."""
    return 4 + 1.6 * width


def _stop(scene: Scene, i: int, j: int, bend: float) -> float:
    """Return how far from its target's centre an arrow ends: short of a name in its way."""
    start, end = scene.centres[[i, j]]
    if not len(scene.names):
        return float(scene.radii[j] + 1)
    path, box = curve(start, end, bend, np.linspace(0.45, 1, 120)), scene.names[j]
    covered = path[(abs(path - box[:2]) < box[2:] + 1).all(axis=1)]
    return float(np.linalg.norm(covered - end, axis=1).max(initial=scene.radii[j]) + 1)


def draw_arrows(scene: Scene, edges: Indices, weights: Floats) -> Floats:
    """Draw an arrow from the first of each pair to the second, and return their bends.

    The head is drawn apart from the shaft, so that it stays whole and sharp on a dashed one.
    """
    patch = import_extra("matplotlib.patches", "plot").FancyArrowPatch
    bent = scene.bends(edges, weights, mutual=True)
    for (i, j), bend, weight in zip(edges, bent, weights, strict=True):
        style = line_style(weight, scene.zoom)
        head, tip = _head(style["linewidth"]), _stop(scene, i, j, bend)
        shared = {
            "posA": scene.places[i],
            "posB": scene.places[j],
            "connectionstyle": f"arc3,rad={bend}",
            "shrinkA": scene.radii[i],
            "zorder": 1 + abs(weight),
            "clip_on": False,
            "in_layout": False,
        }
        shaft = patch(arrowstyle="-", shrinkB=tip + 0.9 * head, capstyle="butt", **style, **shared)
        shape = f"-|>,head_length={head},head_width={0.42 * head}"
        solid = {"color": style["color"], "alpha": max(style["alpha"], 0.5), "linewidth": 0}
        scene.ax.add_patch(shaft)
        scene.ax.add_patch(patch(arrowstyle=shape, shrinkB=tip, **solid, **shared))
    return bent


def _free_direction(scene: Scene, j: int, neighbours: Indices) -> float:
    """Return the angle at which a loop is furthest from a vertex's arrows, name and fellows."""
    centres, angles = scene.centres, np.linspace(0, 2 * np.pi, 24, endpoint=False)
    units = np.column_stack([np.cos(angles), np.sin(angles)])
    ways = centres[neighbours] - centres[j]
    ways = ways / (np.linalg.norm(ways, axis=1, keepdims=True) + 1e-9)
    if len(scene.names):
        ways = np.vstack([ways, [[0, -1], [0.6, -0.8], [-0.6, -0.8]] * 2])
    spots = centres[j] + (1 + LOOP / 2) * scene.radii[j] * units
    gaps = np.linalg.norm(spots[:, None] - np.delete(centres, j, axis=0), axis=2) / scene.radii[j]
    crowding = (np.maximum(units @ ways.T, 0) ** 4).sum(axis=1) + np.maximum(3 - gaps, 0).sum(
        axis=1
    )
    return float(angles[(crowding - 0.05 * units[:, 1]).argmin()])


def draw_loop(scene: Scene, j: int, weight: float, neighbours: Indices, size: float | None) -> None:
    """Draw a variable's effect on itself, and with a font ``size`` its value."""
    transforms = import_extra("matplotlib.transforms", "plot")
    patches, ax = import_extra("matplotlib.patches", "plot"), scene.ax
    angle, radius = _free_direction(scene, j, neighbours), scene.radii[j]
    style = line_style(weight, 0.6 * scene.zoom)
    # A circle that leaves the vertex and comes back to it, as complex numbers of points.
    own = 0.62 * LOOP * radius
    centre = (1 + LOOP) * radius - own
    reach = np.pi - np.arccos((centre**2 + own**2 - radius**2) / (2 * centre * own))
    head = min(_head(style["linewidth"]) * 0.8, 0.9 * own)
    ring = np.exp(1j * angle) * (
        centre + own * np.exp(1j * np.linspace(reach, head / own - reach, 40))
    )
    tip = np.exp(1j * angle) * (centre + own * np.exp(-1j * reach))
    corners = np.append(ring[-1] + np.array([0.48j, -0.48j]) * (tip - ring[-1]), tip)
    at = transforms.ScaledTranslation(*scene.places[j], ax.transData)
    shared = {
        "transform": transforms.Affine2D().scale(1 / 72) + ax.figure.dpi_scale_trans + at,
        "clip_on": False,
        "in_layout": False,
        "zorder": 2,
    }
    outline, triangle = (np.column_stack([z.real, z.imag]) for z in (ring, corners))
    ax.add_artist(patches.Polygon(outline, closed=False, fill=False, **style, **shared))
    solid = {"color": style["color"], "alpha": max(style["alpha"], 0.5), "linewidth": 0}
    ax.add_artist(patches.Polygon(triangle, **solid, **shared))
    if size:
        spot = np.exp(1j * angle) * (1 + LOOP) * radius
        box = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none"}
        look = {"ha": "center", "va": "center", "size": size, "color": "black", "bbox": box}
        ax.text(spot.real, spot.imag, f"{weight:.2f}", **look, **shared | {"zorder": 5})
