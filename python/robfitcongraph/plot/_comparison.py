"""Several groups' networks side by side, and the edges in which they differ most."""

from typing import Any

import numpy as np

from .. import GroupComparison
from .._base import arguments
from .._base.errors import import_extra
from .._base.table import printable
from .._base.types import Axes
from ._network import draw_network, read_minimum
from ._places import read_places
from ._style import (
    GREY,
    PLAIN,
    axes_row,
    inches,
    name_rows,
    pair_names,
    series_style,
    settle,
)
from ._vertices import Vertices

_WIDTH = 7.0  # Inches: two columns of a journal.


def _columns(count: int) -> int:
    return 2 if count in (2, 4) else 3


def _new_panels(
    count: int, edges: list[str], groups: int, vertices: Vertices
) -> tuple[list[Axes], Axes]:
    """Return axes for the networks and the chart, and a strip for the networks' legend."""
    columns = _columns(count)
    rows = -(-count // columns)
    key = vertices.fit_into(np.full(2, 0.93 * _WIDTH / columns)).key_height(0.89 * _WIDTH)
    heights = [rows * (_WIDTH / columns + 0.1), 0.55 + 0.06 * groups + key, 1.0 + 0.16 * len(edges)]
    pyplot = import_extra("matplotlib.pyplot", "plot")
    figure = pyplot.figure(figsize=(_WIDTH, sum(heights)))
    networks, strip_top, chart = np.cumsum(heights[::-1])[::-1] / sum(heights)
    gap = 0.28 / sum(heights)
    grid = figure.add_gridspec(
        rows,
        columns,
        left=0.01,
        right=0.99,
        top=networks - gap,
        bottom=strip_top,
        wspace=0.06,
        hspace=0.15,
    )
    axes = [figure.add_subplot(grid[k]) for k in range(count)]
    left = min((0.3 + 0.07 * max(map(len, edges))) / _WIDTH, 0.6)
    axes.append(figure.add_axes((left, 1.7 * gap, 0.88 - left, chart - 2.9 * gap)))
    strip = figure.add_axes((0.03, strip_top, 0.94, 1e-6))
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
    fits = list(result.fits.values())
    places = read_places(options.pop("layout", None), result, fits[0].names)
    explained, values = options.pop("legend", True), options.pop("values", False)
    minimum = read_minimum(options.pop("minimum", 0))
    each = [Vertices(fit, places, **options) for fit in fits]
    panels, strip = ax, None
    if ax is None:
        panels, strip = _new_panels(
            count, pair_names(result.edges[:most]), len(each[0].by_group), each[0]
        )
    axes = axes_row(panels, count + 1)
    size = inches(axes[0]) - (0, 0.3 * (explained and strip is None))
    for vertices in each:
        vertices.fit_into(np.full(2, 0.93 * _WIDTH / _columns(count)) if strip else size)
    each[0].explain(axes[0], strip or axes[0], minimum, explained)
    _draw_differences(axes[-1], result, most)
    for panel, label, fit in zip(axes, result.groups, fits, strict=False):
        panel.set_axis_off()
        panel.set_title(f"{printable(label)}, n = {fit.n:,.10g}", size=10, **PLAIN)
    settle(axes[0])
    for panel, vertices, fit in zip(axes, each, fits, strict=False):
        draw_network(vertices.draw(panel), fit, minimum, values)
    return axes
