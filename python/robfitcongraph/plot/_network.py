"""A fit as a network."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from .._base import arguments
from .._base.table import printable
from .._base.types import Axes, CenterLike, ColumnLike, Floats, TableLike
from .._fitting.network import Network
from ._edges import Scene, draw_edges, edge_zoom, line_style, write_values
from ._nodes import draw_nodes, fitted_geometry, looks_of, name_boxes, natural_size, node_texts
from ._places import read_places
from ._style import check_fit, inches, legend_below, make_room_below, new_axes, per_variable

_MOST_NAMED = 150  # Variables.


def _node_values(what: str, given: Any, fit: Network) -> Floats:
    """Read a column of the node table by its name, or a number for each variable."""
    if isinstance(given, str):
        table = fit.node_table()
        return np.asarray(abs(table[arguments.choice(what, given, table.columns[1:])]), dtype=float)
    values = np.array([arguments.real(what, x) for x in per_variable(what, given, fit.names)])
    if not (np.isfinite(values) & (values >= 0)).all():
        raise ValueError(f"{what} must be finite, and 0 or more")
    return values


def _read_rings(rings: Any, fit: Network) -> Floats | None:
    if rings is None or rings is False:
        return None
    shares = _node_values("rings", "predictability" if rings is True else rings, fit)
    if shares.max() > 1:
        raise ValueError(f"rings must be shares, from 0 to 1, but one is {shares.max():g}")
    return shares


def _radii(sizes: Any, fit: Network) -> Floats:
    """Return each vertex's radius, from 0.5 for the size 0 to 1 for the largest."""
    if sizes is None:
        return np.ones(len(fit.names))
    values = _node_values("sizes", sizes, fit)
    return np.asarray(np.sqrt(0.25 + 0.75 * values / (values.max() or 1)))


def _frame(ax: Axes, places: Floats, half: Floats) -> None:
    """Set the limits to those of the whole layout, with room for the vertices at its rim."""
    share, span = np.minimum(half / 72 / inches(ax), 0.3), np.ptp(places, axis=0)
    margin = np.where(span > 1e-6, span, 1) * share / (1 - 2 * share)
    limits = np.column_stack([places.min(axis=0) - margin, places.max(axis=0) + margin])
    ax.set(xlim=limits[0], ylim=limits[1])
    ax.set_axis_off()


class Vertices:
    """The vertices of a picture, checked. Several panels may draw the same."""

    def __init__(
        self,
        fit: Network,
        places: Mapping[Hashable, Floats],
        labels: Any = None,
        groups: Any = None,
        sizes: Any = None,
        rings: Any = None,
        reach: float = 1,
    ) -> None:
        """``reach`` is the room that a vertex needs around its centre, in radii."""
        names = fit.names
        self.texts = node_texts(len(names) <= _MOST_NAMED if labels is None else labels, names)
        self.looks, self.by_group = looks_of(groups, names)
        self.scale, self.shares = _radii(sizes, fit), _read_rings(rings, fit)
        self.rings = (
            "predictability" if rings is True else rings if isinstance(rings, str) else None
        )
        self.points = np.array([places[name] for name in names], dtype=float)
        self.everywhere = np.array(list(places.values()), dtype=float)
        self.reach = reach

    def natural_size(self) -> Floats:
        return natural_size(self.texts, self.shares is not None)

    def draw(self, ax: Axes) -> Scene:
        ringed = self.shares is not None
        geometry = fitted_geometry(ax, self.everywhere, self.texts, ringed)
        draw_nodes(ax, self.points, self.texts, self.looks, geometry, self.scale, self.shares)
        _frame(ax, self.everywhere, np.maximum(geometry.half, self.reach * geometry.radius + 2))
        radii = geometry.radius * self.scale * (1.3 if ringed else 1)
        zoom = edge_zoom(ax, len(self.everywhere))
        scene = Scene(ax, self.points, radii, max(0.8 * geometry.font, 5), zoom, np.empty((0, 4)))
        return scene._replace(names=name_boxes(scene.centres, radii, self.texts, geometry))


def legend_entries(
    vertices: Vertices, ax: Axes, minimum: float, measure: str = "partial r"
) -> list[tuple[str, dict[str, Any]]]:
    """Return the entries for the network in these axes."""
    entries = [(printable(label), look.key()) for label, look in vertices.by_group.items()]
    scale, zoom = (
        {f"{measure} = 0.1": 0.1, "0.3": 0.3, "-0.2": -0.2},
        edge_zoom(ax, len(vertices.everywhere)),
    )
    entries += [(label, line_style(value, zoom)) for label, value in scale.items()]
    if vertices.rings:
        ring = {"marker": "o", "linestyle": "", "mfc": "0.25", "mec": "0.6", "fillstyle": "right"}
        entries.append((vertices.rings, ring))
    if minimum:
        entries.append((f"under {minimum:g}: hidden", {"linestyle": ""}))
    return entries


def read_minimum(minimum: float) -> float:
    if not 0 <= arguments.real("minimum", minimum) <= 1:
        raise ValueError(f"minimum must lie between 0 and 1, not {minimum!r}")
    return minimum


def draw_network(scene: Scene, fit: Network, minimum: float, values: bool) -> None:
    edges = np.argwhere(np.triu(fit.graph.adjacency & (abs(fit.partial_correlation) >= minimum)))
    partials = fit.partial_correlation[tuple(edges.T)]
    bent = draw_edges(scene, edges, partials)
    if values:
        write_values(scene, edges, bent, partials, scene.small_font)


def graph(
    fit: Network,
    ax: Axes | None = None,
    *,
    layout: Mapping[Hashable, Any] | TableLike | str | None = None,
    values: bool = False,
    groups: ColumnLike | Mapping[Any, Any] | None = None,
    labels: ColumnLike | Mapping[Any, Any] | bool | None = None,
    minimum: float = 0,
    sizes: str | CenterLike | None = None,
    rings: bool | CenterLike = False,
    legend: bool = True,
) -> Axes:
    """Draw the network. A stronger edge is wider and darker, and a negative one is dashed.

    The scale is absolute, so panels of one size that share a layout can be compared.

    Parameters
    ----------
    fit : GraphFit or LassoFit
    ax : matplotlib.axes.Axes, optional
    layout : mapping, array_like of shape (p, 2), "spring" or "circle", optional
        From each name to its (x, y), or a row for each variable: in order, or by name if a pandas
        frame labels them. ``"circle"`` runs clockwise from the top. The default, ``"spring"``, is
        ``plot.layout(fit)``.
    values : bool, default False
        Whether to write the partial correlations on the edges.
    groups : sequence or mapping, optional
        Each variable's group, in order or by name. Or each group's variables, by name or by index
        from 0, as in ``{"closed": ["mechanics", "vectors"]}``; any others stay grey. A group sets
        the colour, and beyond five the shape.
    labels : sequence, mapping or bool, optional
        What to call the variables. Up to five letters fit inside a vertex, and longer labels go
        under it. The default is their names, or nothing beyond 150 variables.
    minimum : float, default 0
        Edges smaller than this are not drawn.
    sizes : str, sequence or mapping, optional
        What a vertex's area grows with: a column of ``fit.node_table()``, or numbers.
    rings : bool, sequence or mapping, default False
        True shows each variable's predictability as the dark part of a ring. Or give the shares.
    legend : bool, default True

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from robfitcongraph import datasets, plot, select_graph
    >>> fit = select_graph(datasets.load_marks()).fit
    >>> ax = plot.graph(fit, groups=["closed"] * 2 + ["open"] * 3, rings=True, values=True)
    """
    check_fit(fit, or_network=True)
    minimum = read_minimum(minimum)
    vertices = Vertices(fit, read_places(layout, fit, fit.names), labels, groups, sizes, rings)
    if ax is None:
        width, height = vertices.natural_size()
        circle = isinstance(layout, str) and layout == "circle"
        ax = new_axes(width, width + 0.4 * legend if circle else height)
    if legend:
        legend_below(ax, legend_entries(vertices, ax, minimum))
        make_room_below(ax)
    draw_network(vertices.draw(ax), fit, minimum, values)
    return ax
