"""The distances and the intervals of a fit."""

import copy

import numpy as np

from .. import GraphFit
from .._base import arguments
from .._base.table import printable
from .._base.types import Axes
from ._style import (
    BLUE,
    GREY,
    ORDINARY,
    OUTLIER,
    PLAIN,
    check_fit,
    inches,
    name_ticks,
    names_along,
    new_axes,
    tick_size,
)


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
    if not isinstance(fit.distances, np.ndarray):
        fit = copy.copy(fit)  # That computes what Dask left lazy, in one run and so in one order.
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
        On axes with ``sharey=True``, an edge has the same row in every panel.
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
    pairs = [
        (printable(a), printable(b)) for a, b in zip(table["source"], table["target"], strict=True)
    ]
    if ax is None:
        longest = max((len(a) + len(b) + 3 for a, b in pairs), default=0)
        ax = new_axes(4.5 + 0.075 * longest, 1.1 + 0.21 * len(table))
    labels = names_along(ax.yaxis)
    earlier, rows = {label: row for row, label in enumerate(labels)}, []
    for a, b in pairs:
        rows.append(earlier.get(f"{a} - {b}", earlier.get(f"{b} - {a}", len(labels))))
        if rows[-1] == len(labels):
            labels.append(f"{a} - {b}")
    ax.axvline(0, color=GREY, linewidth=0.8, linestyle="--")
    ax.hlines(rows, table["lower"], table["upper"], color=BLUE)
    ax.plot(table["partial_correlation"], rows, "o", color=BLUE, markersize=4)
    name_ticks(ax, "y", labels, size=tick_size(inches(ax)[1], len(labels)))
    ax.set(
        ylim=(-0.7, len(labels) - 0.3),
        xlabel=f"partial correlation, with its {100 * level:g}% interval",
    )
    if len(table) < fit.graph.n_edges:
        ax.set_title(f"the strongest {len(table)} of {fit.graph.n_edges} edges", size=10)
    return ax
