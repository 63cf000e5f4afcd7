"""A fit as a network."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from .._base import arguments
from .._base.types import Axes, CenterLike, ColumnLike, TableLike
from .._fitting.network import Network
from ._edges import Scene, draw_edges, write_values
from ._places import read_places
from ._style import check_fit, inches, new_axes, settle
from ._vertices import Vertices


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
    font_size: float | None = None,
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
        What a vertex's area grows with: a column of ``fit.node_table(groups)``, or numbers.
    rings : bool, sequence or mapping, default False
        True shows each variable's predictability as the dark part of a ring. Or give the shares.
    legend : bool, default True
    font_size : float, optional
        Of the names and the legend, in points. By default they shrink to fit, but not below 6.
        Names that do not fit are replaced by numbers, with a key under the picture. A key that
        would take over a third of the figure is set smaller.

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
    looks: dict[str, Any] = {"labels": labels, "groups": groups, "sizes": sizes, "rings": rings}
    vertices = Vertices(fit, read_places(layout, fit, fit.names), **looks, font_size=font_size)
    if ax is None:
        width, height = vertices.natural_size()
        circle = isinstance(layout, str) and layout == "circle"
        ax = new_axes(width, width + 0.4 * legend if circle else height)
    ax.set_axis_off()
    settle(ax)
    vertices.fit_into(inches(ax) - (0, 0.3 * legend)).explain(ax, ax, minimum, legend)
    settle(ax)
    draw_network(vertices.draw(ax), fit, minimum, values)
    return ax
