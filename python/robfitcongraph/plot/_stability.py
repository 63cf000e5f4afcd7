"""How the edges and the centralities hold up under resampling."""

import numpy as np

from .. import CentralityStability, NetworkBootstrap, Table
from .._base import arguments
from .._base.types import Axes
from ._style import BLUE, GREY, inches, name_rows, new_axes, pair_names, series_style, tick_size

_MOST_NAMED = 80  # Pairs.


def edge_stability(
    table: Table | NetworkBootstrap, ax: Axes | None = None, *, most: int | None = 40
) -> Axes:
    """Draw each pair's estimate, with its mean and its interval over the resamples.

    On the right is the share of the resamples that chose the edge.

    Parameters
    ----------
    table : Table or NetworkBootstrap
        What `edge_stability` returned, some of its rows, or the result of `bootstrap_network`.
    ax : matplotlib.axes.Axes, optional
    most : int or None, default 40
        The number of pairs to show, the strongest. None shows all; beyond 80 they are not named.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from robfitcongraph import datasets, edge_stability, plot
    >>> ax = plot.edge_stability(edge_stability(datasets.load_marks(), rng=0))
    """
    table = table.edge_table() if isinstance(table, NetworkBootstrap) else table
    if not (isinstance(table, Table) and {"frequency", "estimate"} <= set(table.columns)):
        raise TypeError("table must be a result of edge_stability, with all its columns")
    total = len(table)
    count = total if most is None else arguments.count("most", most)
    table = table[np.lexsort([-abs(table["mean"]), -abs(table["estimate"])])[:count]]
    table = table[np.lexsort([-table["mean"], -table["estimate"]])]
    names, rows, named = pair_names(table), np.arange(len(table)), len(table) <= _MOST_NAMED
    if ax is None and named:
        ax = new_axes(4.8 + 0.075 * max(map(len, names), default=0), 1.7 + 0.17 * len(table))
    ax = new_axes(5, 5.5) if ax is None else ax

    size = 4 if named else 1.5
    ax.axvline(0, color=GREY, linewidth=0.8, linestyle="--")
    ax.hlines(
        rows, table["lower"], table["upper"], "#9ecae1", linewidth=0.75 * size, label="interval"
    )
    ax.plot(table["mean"], rows, "|", color=BLUE, markersize=2 * size, label="mean")
    ax.plot(table["estimate"], rows, "o", color="black", markersize=0.8 * size, label="estimate")
    if named:
        name_rows(ax, names)
        right = ax.secondary_yaxis("right")
        right.set_ticks(rows, [f"{share:.0%}" for share in table["frequency"]])
        right.tick_params(length=0, labelsize=tick_size(inches(ax)[1], len(rows)))
        right.set_ylabel("resamples with the edge")
    else:
        ax.set(yticks=[], ylim=(1.01 * len(rows), -0.01 * len(rows)), ylabel=f"{len(rows):,} pairs")
    part = f": the strongest {len(table)} of {total:,} pairs" if len(table) < total else ""
    ax.set_xlabel(f"partial correlation{part}")
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False, fontsize=9)
    return ax


def centrality_stability(stability: CentralityStability, ax: Axes | None = None) -> Axes:
    """Draw how each centrality's correlation with the whole sample falls as rows are dropped.

    A band holds 95% of the subsamples, and the dashed line is the CS coefficient's 0.7.

    Parameters
    ----------
    stability : CentralityStability
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from robfitcongraph import centrality_stability, datasets, plot
    >>> found = centrality_stability(datasets.load_marks(), n_resamples=200, rng=0)
    >>> ax = plot.centrality_stability(found)
    """
    if not isinstance(stability, CentralityStability):
        kind = type(stability).__name__
        raise TypeError(f"stability must be a result of centrality_stability, not {kind}")
    ax = new_axes(5.5, 4) if ax is None else ax
    for k, (measure, cs) in enumerate(stability.cs.items()):
        own, style = stability.table[stability.table["measure"] == measure], series_style(k)
        percent, label = 100 * own["dropped"], f"{measure.replace('_', ' ')}: CS = {cs:.2f}"
        ax.fill_between(percent, own["lower"], own["upper"], color=style["color"], alpha=0.13, lw=0)
        ax.plot(percent, own["mean"], **style, label=label)
    ax.axhline(0.7, color=GREY, linewidth=0.8, linestyle="--")
    ax.set(
        xlabel="rows dropped, %",
        ylabel="correlation with the whole sample",
        ylim=(min(stability.table["lower"].min(), 0) - 0.02, 1.02),
    )
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False, fontsize=9)
    return ax
