"""A fit as a network."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from .._base import arguments
from .._base.errors import import_extra
from .._base.table import printable
from .._base.types import Axes, CenterLike, ColumnLike, Floats, Indices, TableLike
from .._fitting.network import Network
from ._nodes import Look, draw_nodes, fitted_geometry, looks_of, natural_size, node_texts
from ._places import read_places
from ._style import (
    BLUE,
    VERMILION,
    check_fit,
    inches,
    legend_below,
    make_room_below,
    new_axes,
    per_variable,
)

_MOST_LINES = 500  # Each edge is a line that can be restyled, until that would take seconds.
_MOST_NAMED = 150  # Variables.


def _line(partial: float, zoom: float) -> dict[str, Any]:
    """Return an edge's style. It depends on no other edge, so that pictures share a scale."""
    size = abs(partial)
    width = zoom * (0.3 + 17 * size / (1 + size))
    style = {"linewidth": width, "alpha": min(0.08 + (size / 0.22) ** 1.3, 1)}
    if partial >= 0:
        return style | {"color": BLUE, "linestyle": "-"}
    dash = 3 + 1.5 * width  # Matplotlib scales dashes by the width.
    return style | {"color": VERMILION, "linestyle": (0, (dash / width, 0.25 * dash / width))}


def edge_zoom(ax: Axes, p: int) -> float:
    return min(1, 1.2 * float(inches(ax).min()) / (p + 4) ** 0.5)


def _draw_edges(ax: Axes, ends: Floats, partials: Floats, zoom: float) -> None:
    if len(ends) <= _MOST_LINES:
        for segment, partial in zip(ends, partials, strict=True):
            ax.plot(
                *segment.T, **_line(partial, zoom), solid_capstyle="butt", zorder=1 + abs(partial)
            )
        return
    collection = import_extra("matplotlib.collections", "plot").LineCollection
    steps = np.copysign(
        np.round(abs(partials) / 0.005) * 0.005 + 1e-9, partials
    )  # Finer than an eye.
    for partial in np.unique(steps):
        lines = collection(ends[steps == partial], **_line(partial, zoom), zorder=1 + abs(partial))
        ax.add_collection(lines, autolim=False)


def _clearest(a: Floats, b: Floats, taken: list[Floats]) -> Floats:
    """Return the point of an edge that is furthest from the labels so far, favouring its middle."""
    shares = np.linspace(0.2, 0.8, 13)
    spots = a + shares[:, None] * (b - a)
    room = np.linalg.norm((spots[:, None] - np.array(taken)) / (1.4, 1), axis=2).min(axis=1)
    return np.asarray(spots[(room * (1 - abs(shares - 0.5) / 2)).argmax()])


def _write_values(ax: Axes, points: Floats, edges: Indices, partials: Floats, size: float) -> None:
    taken = list(points)
    box = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none"}
    for (i, j), partial in zip(edges, partials, strict=True):
        taken.append(_clearest(points[i], points[j], taken))
        ax.text(
            *taken[-1],
            f"{partial:.2f}",
            ha="center",
            va="center",
            size=size,
            color="black",
            bbox=box,
        )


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


def legend_entries(
    looks: Mapping[Hashable, Look], zoom: float, minimum: float, rings: object
) -> list[tuple[str, dict[str, Any]]]:
    entries = [(printable(label), look.key()) for label, look in looks.items()]
    scale = {"partial r = 0.1": 0.1, "0.3": 0.3, "-0.2": -0.2}
    entries += [(label, _line(value, zoom)) for label, value in scale.items()]
    if rings is True or isinstance(rings, str):
        ring = {"marker": "o", "linestyle": "", "mfc": "0.25", "mec": "0.6", "fillstyle": "right"}
        entries.append(("predictability" if rings is True else rings, ring))
    if minimum:
        entries.append((f"under {minimum:g}: hidden", {"linestyle": ""}))
    return entries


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
    if not 0 <= arguments.real("minimum", minimum) <= 1:
        raise ValueError(f"minimum must lie between 0 and 1, not {minimum!r}")
    texts = node_texts(len(fit.names) <= _MOST_NAMED if labels is None else labels, fit.names)
    looks, by_group = looks_of(groups, fit.names)
    radii, shares = _radii(sizes, fit), _read_rings(rings, fit)
    places = read_places(layout, fit, fit.names)
    points = np.array([places[name] for name in fit.names], dtype=float)
    everywhere = np.array(list(places.values()), dtype=float)

    if ax is None:
        width, height = natural_size(texts, shares is not None)
        circle = isinstance(layout, str) and layout == "circle"
        ax = new_axes(width, width + 0.4 * legend if circle else height)
    zoom = edge_zoom(ax, len(everywhere))
    if legend:
        legend_below(ax, legend_entries(by_group, zoom, minimum, rings))
        make_room_below(ax)
    geometry = fitted_geometry(ax, everywhere, texts, shares is not None)
    edges = np.argwhere(np.triu(fit.graph.adjacency & (abs(fit.partial_correlation) >= minimum)))
    partials = fit.partial_correlation[tuple(edges.T)]
    _draw_edges(ax, points[edges], partials, zoom)
    if values:
        _write_values(ax, points, edges, partials, 0.8 * geometry.font)
    draw_nodes(ax, points, texts, looks, geometry, radii, shares)
    _frame(ax, everywhere, geometry.half)
    return ax
