"""The vertices of a picture, at a size that fits its axes, and its legend."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from .._base import arguments
from .._base.errors import warn
from .._base.membership import per_variable
from .._base.table import printable
from .._base.types import Axes, Floats
from .._fitting.network import Network
from ._edges import Scene, edge_zoom, line_style
from ._nodes import (
    LEGIBLE,
    draw_nodes,
    geometry_at,
    looks_of,
    name_boxes,
    natural_size,
    node_texts,
    room_for,
)
from ._style import inches, key_lines, legend_below, make_room_below, node_table

_MOST_NAMED = 150  # Variables.


def _node_values(what: str, given: Any, fit: Network, groups: Any) -> Floats:
    """Read a column of the node table by its name, or a number for each variable."""
    if isinstance(given, str):
        table = node_table(fit, groups, [given])
        return np.asarray(abs(table[arguments.choice(what, given, table.columns[1:])]), dtype=float)
    values = np.array([arguments.real(what, x) for x in per_variable(what, given, fit.names)])
    if not (np.isfinite(values) & (values >= 0)).all():
        raise ValueError(f"{what} must be finite, and 0 or more")
    return values


def _read_rings(rings: Any, fit: Network, groups: Any) -> Floats | None:
    if rings is None or rings is False:
        return None
    shares = _node_values("rings", "predictability" if rings is True else rings, fit, groups)
    if shares.max() > 1:
        raise ValueError(f"rings must be shares, from 0 to 1, but one is {shares.max():g}")
    return shares


def _radii(sizes: Any, fit: Network, groups: Any) -> Floats:
    """Return each vertex's radius, from 0.5 for the size 0 to 1 for the largest."""
    if sizes is None:
        return np.ones(len(fit.names))
    values = _node_values("sizes", sizes, fit, groups)
    return np.asarray(np.sqrt(0.25 + 0.75 * values / (values.max() or 1)))


def _frame(ax: Axes, places: Floats, half: Floats) -> None:
    """Set the limits to those of the whole layout, with room for the vertices at its rim."""
    share, span = np.minimum(half / 72 / inches(ax), 0.3), np.ptp(places, axis=0)
    margin = np.where(span > 1e-6, span, 1) * share / (1 - 2 * share)
    limits = np.column_stack([places.min(axis=0) - margin, places.max(axis=0) + margin])
    ax.set(xlim=limits[0], ylim=limits[1])
    ax.set_axis_off()


def _covers(scene: Scene) -> bool:
    i, j = np.triu_indices(len(scene.radii), 1)
    apart = np.linalg.norm(scene.centres[i] - scene.centres[j], axis=1)
    return bool((apart < 0.9 * (scene.radii[i] + scene.radii[j])).any())


class Vertices:
    """The vertices of a picture, checked. Several panels may draw the same."""

    def __init__(
        self,
        fit: Network,
        places: Mapping[Hashable, Floats],
        *,
        labels: Any = None,
        groups: Any = None,
        sizes: Any = None,
        rings: Any = None,
        font_size: float | None = None,
        reach: float = 1,
    ) -> None:
        """``reach`` is the room that a vertex needs around its centre, in radii."""
        names = fit.names
        self._texts = node_texts(len(names) <= _MOST_NAMED if labels is None else labels, names)
        self._looks, self.by_group = looks_of(groups, names)
        self._scale, self._shares = _radii(sizes, fit, groups), _read_rings(rings, fit, groups)
        self._rings = (
            "predictability" if rings is True else rings if isinstance(rings, str) else None
        )
        self._points = np.array([places[name] for name in names], dtype=float)
        self._everywhere = np.array(list(places.values()), dtype=float)
        self._font_size = (
            font_size if font_size is None else arguments.positive("font_size", font_size)
        )
        self._reach, self._ringed = reach, self._shares is not None
        self.key: list[str] = []  # What the numbers stand for, once the names do not fit.

    def natural_size(self) -> Floats:
        return np.asarray(
            natural_size(self._texts, self._ringed) * max((self._font_size or 10) / 10, 0.8)
        )

    def fit_into(self, size: Floats) -> "Vertices":
        """Use numbers if the names would be too small in axes of so many inches."""
        short = max(map(len, self._texts)) <= 3
        if not (short or self.key or len(self._texts) > _MOST_NAMED) and self._room(size) < (
            self._font_size or LEGIBLE
        ):
            names = (text.replace("\n", " ") for text in self._texts)
            self.key = [f"{number} {name}" for number, name in enumerate(names, start=1) if name]
            self._texts = [
                str(number) * bool(text) for number, text in enumerate(self._texts, start=1)
            ]
        return self

    def draw(self, ax: Axes) -> Scene:
        size = inches(ax)
        geometry = geometry_at(self._font(size), self._room(size), self._texts, self._ringed)
        draw_nodes(ax, self._points, self._texts, self._looks, geometry, self._scale, self._shares)
        _frame(ax, self._everywhere, np.maximum(geometry.half, self._reach * geometry.radius + 2))
        radii = geometry.radius * self._scale * (1.3 if self._ringed else 1)
        small = max(0.8 * geometry.font, min(geometry.font, LEGIBLE))
        zoom = edge_zoom(ax, len(self._everywhere))
        scene = Scene(ax, self._points, radii, small, zoom, np.empty((0, 4)))
        if self._font_size and self._font_size > LEGIBLE and _covers(scene):
            warn(
                f"at font_size={self._font_size:g} some vertices cover others. Enlarge the figure, "
                "or leave font_size out",
            )
        return scene._replace(names=name_boxes(scene.centres, radii, self._texts, geometry))

    def explain(
        self, panel: Axes, under: Axes, minimum: float, legend: bool, measure: str = "partial r"
    ) -> None:
        """Put the legend of the network in ``panel``, and any key, ``under`` these axes."""
        entries = [(printable(label), look.key()) for label, look in self.by_group.items()]
        scale = {f"{measure} = 0.1": 0.1, "0.3": 0.3, "-0.2": -0.2}
        zoom = edge_zoom(panel, len(self._everywhere))
        entries += [(label, line_style(value, zoom)) for label, value in scale.items()]
        if self._rings:
            ring = {
                "marker": "o",
                "linestyle": "",
                "mfc": "0.25",
                "mec": "0.6",
                "fillstyle": "right",
            }
            entries.append((self._rings, ring))
        if minimum:
            entries.append((f"under {minimum:g}: hidden", {"linestyle": ""}))
        if legend or self.key:
            size = self._font_size or float(np.clip(self._font(0.85 * inches(panel)), LEGIBLE, 8))
            width, height = under.figure.bbox.size / under.figure.dpi
            while size > LEGIBLE and self.key_height(width, size) > height / 3:
                size = max(size - 0.5, LEGIBLE)
            legend_below(under, entries if legend else [], size, self.key)
            if under is panel:
                make_room_below(panel)

    def key_height(self, width: float, size: float | None = None) -> float:
        """Return about how many inches the key takes at this width."""
        size = size or self._font_size or 8
        return len(key_lines(self.key, width, size)) * 1.3 * size / 72

    def _room(self, size: Floats) -> float:
        return room_for(size, self._everywhere, self._texts, self._ringed)

    def _font(self, size: Floats) -> float:
        named = any(self._texts) and len(self._texts) <= _MOST_NAMED
        return self._font_size or float(np.clip(self._room(size), LEGIBLE * named, 10))
