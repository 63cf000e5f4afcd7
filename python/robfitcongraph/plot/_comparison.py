"""Several groups' networks side by side, and the edges in which they differ most."""

from typing import Any

import numpy as np

from .. import GroupComparison
from .._base import arguments
from .._base.errors import import_extra
from .._base.table import printable
from .._base.types import Axes
from ._network import Vertices, graph, legend_entries
from ._nodes import looks_of
from ._places import read_places
from ._style import GREY, PLAIN, axes_row, legend_below, name_rows, pair_names, series_style

_WIDTH = 7.0  # Inches: two columns of a journal.


def _new_panels(count: int, edges: list[str], groups: int) -> tuple[list[Axes], Axes]:
    """Return axes for the networks and the chart, and a strip for the networks' legend."""
    columns = 2 if count in (2, 4) else 3
    rows = -(-count // columns)
    heights = [rows * (_WIDTH / columns + 0.1), 0.55 + 0.06 * groups, 1.0 + 0.16 * len(edges)]
    pyplot = import_extra("matplotlib.pyplot", "plot")
    figure = pyplot.figure(figsize=(_WIDTH, sum(heights)))
    networks, key, chart = np.cumsum(heights[::-1])[::-1] / sum(heights)
    gap = 0.28 / sum(heights)
    grid = figure.add_gridspec(
        rows,
        columns,
        left=0.01,
        right=0.99,
        top=networks - gap,
        bottom=key,
        wspace=0.06,
        hspace=0.15,
    )
    axes = [figure.add_subplot(grid[k]) for k in range(count)]
    left = min((0.3 + 0.07 * max(map(len, edges))) / _WIDTH, 0.6)
    axes.append(figure.add_axes((left, 1.7 * gap, 0.88 - left, chart - 2.9 * gap)))
    strip = figure.add_axes((0.03, key, 0.94, 1e-6))
    strip.set_axis_off()
    return axes, strip


def _draw_differences(ax: Axes, result: GroupComparison, most: int) -> None:
    table, count = result.edges[:most], len(result.groups)
    rows = np.arange(len(table))
    values = np.array([table[name] for name in table.columns[2 : 2 + count]])
    ax.axvline(0, color=GREY, linewidth=0.8, linestyle="--")
    ax.hlines(rows, values.min(axis=0), values.max(axis=0), "0.7", linewidth=1)
    keys = [ax.plot(own, rows, linestyle="", **series_style(k))[0] for k, own in enumerate(values)]
    name_rows(ax, pair_names(table))
    right = ax.secondary_yaxis("right")
    right.set_ticks(rows, [f"{pval:.3f}" for pval in table["pval_adjusted"]])
    right.tick_params(length=0, labelsize=8)
    right.set_ylabel("adjusted p", size=9)
    ax.tick_params(labelsize=8)
    ax.set_xlabel(
        f"partial correlation: the {len(table)} most unequal of {len(result.edges):,} edges", size=9
    )
    legend = ax.legend(
        keys,
        ["-"] * count,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=count,
        frameon=False,
        fontsize=8,
        borderaxespad=0.1,
    )
    for text, label in zip(legend.get_texts(), result.groups, strict=True):
        text.set(text=printable(label), **PLAIN)


def comparison(
    result: GroupComparison, ax: Axes | None = None, *, most: int = 10, **options: Any
) -> Axes:
    """Draw each group's network on one layout and one scale, and the most unequal edges.

    Parameters
    ----------
    result : GroupComparison
    ax : array of matplotlib.axes.Axes, optional
        One for each group, and one more for the edges. The default is a figure 7 inches wide.
    most : int, default 10
        The number of edges to list.
    **options
        For `plot.graph`, such as ``groups``, ``layout`` and ``minimum``.

    Returns
    -------
    ndarray of matplotlib.axes.Axes

    Examples
    --------
    >>> from robfitcongraph import compare_groups, datasets, plot
    >>> halves = compare_groups(datasets.load_marks(), ["odd", "even"] * 44, rng=0)
    >>> plot.comparison(halves, minimum=0.1).shape
    (3,)
    """
    if not isinstance(result, GroupComparison):
        raise TypeError(f"result must be one of compare_groups, not {type(result).__name__}")
    most, count = min(arguments.count("most", most), len(result.edges)), len(result.groups)
    names = result.fits[result.groups[0]].names
    looks = looks_of(options.get("groups"), names)[1]
    places = read_places(options.pop("layout", None), result, names)
    panels, strip = ax, None
    if ax is None:
        panels, strip = _new_panels(count, pair_names(result.edges[:most]), len(looks))
    axes, explained = axes_row(panels, count + 1), options.pop("legend", True)
    for panel, (label, fit) in zip(axes, result.fits.items(), strict=False):
        own_legend = explained and strip is None and panel is axes[0]
        graph(fit, panel, layout=places, legend=own_legend, **options)
        panel.set_title(f"{printable(label)}, n = {fit.n:,.10g}", size=10, **PLAIN)
    if explained and strip is not None:
        shown = Vertices(fit, places, groups=options.get("groups"), rings=options.get("rings"))
        legend_below(strip, legend_entries(shown, axes[0], options.get("minimum", 0)))
    _draw_differences(axes[-1], result, most)
    return axes
