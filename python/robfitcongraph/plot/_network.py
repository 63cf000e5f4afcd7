"""A fit as a network."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from .. import GraphFit, LassoFit
from .._base.names import listing
from .._base.types import Axes, Floats
from . import _layout
from ._style import BLUE, PLAIN, VERMILION, check_fit, inches, legend_below, new_axes, wrapped


def _line(partial: float) -> dict[str, Any]:
    width = 0.5 + 8 * abs(partial)
    if partial >= 0:
        return {"color": BLUE, "linewidth": width}
    # Matplotlib scales dashes by the width.
    return {"color": VERMILION, "linewidth": width, "linestyle": (0, (7 / width, 3 / width))}


def _clearest(a: Floats, b: Floats, taken: list[Floats]) -> Floats:
    """Return the point of an edge that is furthest from the labels so far, favouring its middle."""
    shares = np.linspace(0.2, 0.8, 13)
    spots = a + shares[:, None] * (b - a)
    room = np.linalg.norm((spots[:, None] - np.array(taken)) / (1.4, 1), axis=2).min(axis=1)
    return np.asarray(spots[(room * (1 - abs(shares - 0.5) / 2)).argmax()])


def graph(
    fit: GraphFit | LassoFit,
    ax: Axes | None = None,
    *,
    layout: Mapping[Hashable, Any] | None = None,
    values: bool = False,
) -> Axes:
    """Draw the network. An edge is as wide as its partial correlation, and dashed if negative.

    Parameters
    ----------
    fit : GraphFit or LassoFit
    ax : matplotlib.axes.Axes, optional
    layout : mapping, optional
        From each name to its (x, y). The default is ``plot.layout(fit)``.
    values : bool, default False
        Whether to write the partial correlations on the edges.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from robfitcongraph import datasets, plot, select_graph
    >>> ax = plot.graph(select_graph(datasets.load_marks()).fit, values=True)
    """
    check_fit(fit, or_lasso=True)
    places = _layout.layout(fit) if layout is None else layout
    if absent := [name for name in fit.names if name not in places]:
        raise ValueError(f"layout has no place for {listing(absent)}")
    points = np.array([places[name] for name in fit.names], dtype=float)
    labels, root = [wrapped(name) for name in fit.names], np.sqrt(len(points) + 4)
    longest = max(len(line) for label in labels for line in label.split("\n"))
    tallest = max(label.count("\n") + 1 for label in labels)
    roomy = root * np.array([max(1.5, 0.6 + 0.09 * longest), max(1.15, 0.75 + 0.2 * tallest)])
    ax = new_axes(*roomy) if ax is None else ax
    zoom = min(1, *(inches(ax) / (0.75 * roomy)))  # The text shrinks to fit small axes.

    taken, partial = list(points), fit.partial_correlation
    for i, j in np.argwhere(np.triu(fit.graph.adjacency)):
        ax.plot(*points[[i, j]].T, **_line(partial[i, j]), zorder=1)
        if values:
            taken.append(_clearest(points[i], points[j], taken))
            box = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none"}
            ax.text(
                *taken[-1],
                f"{partial[i, j]:.2f}",
                ha="center",
                va="center",
                size=8 * zoom,
                color="black",
                bbox=box,
            )
    box = {"boxstyle": "round,pad=0.35", "facecolor": "white", "edgecolor": "0.2"}
    for point, label in zip(points, labels, strict=True):
        ax.text(
            *point,
            label,
            ha="center",
            va="center",
            size=10 * zoom,
            color="black",
            bbox=box,
            zorder=4,
            **PLAIN,
        )

    # The limits are those of the whole layout, with room for half a label on each side.
    everywhere = np.array(list(places.values()), dtype=float)
    half = zoom * np.array([0.15 + 0.045 * longest, 0.2 + 0.1 * tallest])
    share = np.minimum(half / inches(ax), 0.3)
    span = np.ptp(everywhere, axis=0)
    margin = np.where(span > 1e-6, span, 1) * share / (1 - 2 * share)
    limits = np.column_stack([everywhere.min(axis=0) - margin, everywhere.max(axis=0) + margin])
    ax.set(xlim=limits[0], ylim=limits[1])
    ax.set_axis_off()
    legend_below(
        ax, {"partial correlation 0.1": _line(0.1), "0.4": _line(0.4), "-0.2": _line(-0.2)}
    )
    return ax
