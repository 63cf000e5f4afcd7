"""The distances, the intervals and the matrices of a fit."""

import numpy as np

from .. import GraphFit
from .._base import arguments
from .._base.errors import import_extra
from .._base.table import printable
from .._base.types import Axes
from ._style import (
    BLUE,
    GREY,
    ORDINARY,
    OUTLIER,
    PLAIN,
    VERMILION,
    check_fit,
    inches,
    legend_below,
    new_axes,
    tick_size,
)

_POSITIVE = {"facecolor": BLUE, "edgecolor": BLUE}
_NEGATIVE = {"facecolor": "white", "edgecolor": VERMILION}


def distances(fit: GraphFit, ax: Axes | None = None, *, level: float = 0.01) -> Axes:
    """Draw the robust distances against those of a clean normal sample, and name the furthest.

    Parameters
    ----------
    fit : GraphFit
    ax : matplotlib.axes.Axes, optional
    level : float, default 0.01
        As for `GraphFit.outliers`.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from robfitcongraph import datasets, fit_graph, plot
    >>> ax = plot.distances(fit_graph(datasets.load_marks()))
    """
    check_fit(fit)
    outliers = fit.outliers(level)
    x, y, flagged = (
        np.sqrt(fit.distance_quantiles),
        np.sqrt(np.asarray(fit.distances)),
        outliers["row"],
    )
    ax = new_axes(5, 4) if ax is None else ax
    ax.plot(np.delete(x, flagged), np.delete(y, flagged), **ORDINARY)
    ax.plot(x[flagged], y[flagged], **OUTLIER, label="outlier")
    ends = [np.nanmin(x), np.nanmax(x)]
    ax.plot(ends, ends, color=BLUE, linewidth=1, label="clean normal data")

    height = y
    if np.nanmax(y) > 10 * ends[1]:  # One gross value would flatten the rest.
        ax.set_yscale("log")
        height = np.log(np.maximum(y, 1e-3))
    line, last = 0.05 * (np.nanmax(height) - np.nanmin(height)), np.inf
    for row, label in zip(flagged[:5], outliers["label"], strict=False):
        reach = (ends[1] - ends[0]) * (0.15 + 0.075 * len(printable(label))) / inches(ax)[0]
        beside = (x < x[row]) & (x > x[row] - reach) & (abs(height - height[row]) < line / 2)
        if height[row] < last - line and not beside.any():  # Or it would cover a name or a row.
            last = height[row]
            ax.annotate(
                printable(label),
                (x[row], y[row]),
                (-7, 0),
                textcoords="offset points",
                ha="right",
                va="center",
                size=8,
                **PLAIN,
            )
    ax.set(xlabel="quantile for clean normal data", ylabel="robust distance, not squared")
    ax.legend(loc="upper left", frameon=False)
    return ax


def edges(fit: GraphFit, ax: Axes | None = None, *, level: float = 0.95, most: int = 60) -> Axes:
    """Draw the edges' partial correlations and their intervals, sorted.

    Parameters
    ----------
    fit : GraphFit
    ax : matplotlib.axes.Axes, optional
    level : float, default 0.95
        The confidence level.
    most : int, default 60
        Of a graph with more edges, the strongest are shown, and the title says so.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from robfitcongraph import datasets, fit_graph, plot
    >>> ax = plot.edges(fit_graph(datasets.load_marks()))
    """
    check_fit(fit)
    table = fit.edge_table(level)
    table = table[np.argsort(-abs(table["partial_correlation"]))[: arguments.count("most", most)]]
    table = table[np.argsort(table["partial_correlation"])]
    labels = [
        f"{printable(a)} - {printable(b)}"
        for a, b in zip(table["source"], table["target"], strict=True)
    ]
    if ax is None:
        ax = new_axes(4.5 + 0.075 * max(map(len, labels), default=0), 1.1 + 0.21 * len(table))
    rows = np.arange(len(table))
    ax.axvline(0, color=GREY, linewidth=0.8, linestyle="--")
    ax.hlines(rows, table["lower"], table["upper"], color=BLUE)
    ax.plot(table["partial_correlation"], rows, "o", color=BLUE, markersize=4)
    ax.set_yticks(rows, labels, size=tick_size(inches(ax)[1], len(rows)), **PLAIN)
    ax.set(
        ylim=(-0.7, len(table) - 0.3),
        xlabel=f"partial correlation, with its {100 * level:g}% interval",
    )
    if len(table) < fit.graph.n_edges:
        ax.set_title(f"the strongest {len(table)} of {fit.graph.n_edges} edges", size=10)
    return ax


def matrix(fit: GraphFit, ax: Axes | None = None) -> Axes:
    """Draw the correlations below the diagonal, and the partial correlations above it.

    A square's area is the size, and it is hollow if negative. Values are written for p up to 12.

    Parameters
    ----------
    fit : GraphFit
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from robfitcongraph import datasets, fit_graph, plot
    >>> ax = plot.matrix(fit_graph(datasets.load_marks()))
    """
    check_fit(fit)
    labels, p = list(map(printable, fit.names)), len(fit.names)
    written = p <= 12
    if ax is None:
        side = max(4, p * (0.55 if written else 0.19)) + 0.075 * max(map(len, labels))
        ax = new_axes(side + 0.4, side + 0.5)
    values = np.tril(fit.correlation, -1) + np.triu(fit.partial_correlation, 1)
    corners = np.array([[-1, -1], [-1, 1], [1, 1], [1, -1]]) * (0.32 if written else 0.46)
    squares = import_extra("matplotlib.collections", "plot").PolyCollection
    for chosen, style in ((values > 0, _POSITIVE), (values < 0, _NEGATIVE)):
        centres = np.argwhere(chosen)[:, None, ::-1] - (0, 0.13 * written)
        ax.add_collection(
            squares(centres + np.sqrt(abs(values[chosen]))[:, None, None] * corners, **style)
        )
    for i, j in np.argwhere(values * written):
        size = min(8, 22 * inches(ax).min() / p)
        ax.text(j, i + 0.35, f"{values[i, j]:.2f}", ha="center", va="center", size=size)

    ends = (-0.5, p - 0.5)
    ax.plot(ends, ends, color=GREY, linewidth=0.8)
    ax.set(xlim=ends, ylim=ends[::-1], aspect="equal")
    ax.xaxis.tick_top()
    size = tick_size(inches(ax).min(), p)
    ax.set_xticks(range(p), labels, rotation=90, size=size, **PLAIN)
    ax.set_yticks(range(p), labels, size=size, **PLAIN)
    keys = {"positive": _POSITIVE, "negative": _NEGATIVE}
    legend_below(
        ax,
        {
            label: {
                "marker": "s",
                "linestyle": "",
                "mfc": style["facecolor"],
                "mec": style["edgecolor"],
            }
            for label, style in keys.items()
        },
    )
    ax.get_legend().set_title("correlation below the diagonal, partial above", {"size": "small"})
    return ax
