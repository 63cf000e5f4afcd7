"""A map of the bad cells."""

import numpy as np

from .. import BadCells
from .._base import arguments
from .._base.errors import import_extra
from .._base.table import printable
from .._base.types import Axes, Floats, Indices
from ._style import (
    BLUE,
    VERMILION,
    inches,
    legend_below,
    name_rows,
    name_ticks,
    new_axes,
    tick_size,
)

_HIGH = {"marker": "^", "color": VERMILION, "linestyle": ""}
_LOW = {"marker": "v", "color": BLUE, "linestyle": ""}
_GAP = "0.85"
_MOST_WRITTEN = 12  # Columns.


def _worst(places: Indices, scores: Floats, most: int) -> Indices:
    """Return, in order, the rows or the columns whose cells have the highest scores."""
    by_score = places[np.argsort(-scores, kind="stable")]
    return np.sort(np.array(list(dict.fromkeys(by_score))[:most], dtype=np.intp))


def cells(found: BadCells, ax: Axes | None = None, *, most: int = 40) -> Axes:
    """Draw the rows that hold bad cells, with a triangle that points up if a value is too high.

    A larger triangle has a higher score. Values are written for up to 12 columns.

    Parameters
    ----------
    found : BadCells
    ax : matplotlib.axes.Axes, optional
    most : int, default 40
        Of more rows, or more columns, those with the worst cells are shown, and the title says so.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from robfitcongraph import datasets, find_bad_cells, plot
    >>> ax = plot.cells(find_bad_cells(datasets.load_marks(), level=0.02))
    """
    if not isinstance(found, BadCells):
        raise TypeError(f"found must be a result of find_bad_cells, not {type(found).__name__}")
    table, most, p = found.table, arguments.count("most", most), len(found.names)
    place = {name: j for j, name in enumerate(found.names)}
    across = np.array([place[name] for name in table["column"]], dtype=np.intp)
    columns = np.arange(p) if p <= most else _worst(across, table["score"], most)
    visible = np.isin(across, columns)
    rows = _worst(table["row"][visible], table["score"][visible], most)
    visible &= np.isin(table["row"], rows)
    shown, x = table[visible], np.searchsorted(columns, across[visible])
    y = np.searchsorted(rows, shown["row"])
    label_of = dict(zip(table["row"], table["label"], strict=True))
    down, names = (
        [printable(label_of[i]) for i in rows],
        [printable(found.names[j]) for j in columns],
    )
    written = len(columns) <= _MOST_WRITTEN
    if ax is None:
        room = [0.075 * max(map(len, texts), default=0) for texts in (down, names)]
        width = len(columns) * (0.65 if written else 0.2) + room[0] + 0.5
        ax = new_axes(max(width, 4), 1.1 + room[1] + 0.2 * max(len(rows), 3))

    gaps = np.isnan(np.asarray(found.cleaned, dtype=float)[np.ix_(rows, columns)])
    gaps &= ~found.mask[np.ix_(rows, columns)]
    corners = np.array([[-0.5, -0.5], [-0.5, 0.5], [0.5, 0.5], [0.5, -0.5]])
    squares = import_extra("matplotlib.collections", "plot").PolyCollection
    ax.add_collection(squares(np.argwhere(gaps)[:, None, ::-1] + corners, color=_GAP, linewidth=0))
    side = min(72 * (inches(ax) / (len(columns) + 1, len(rows) + 1)).min(), 12)
    areas = side**2 * np.clip(0.3 * np.log(shown["score"]), 0.1, 1)
    high = shown["value"] > shown["expected"]
    for own, style in ((high, _HIGH), (~high, _LOW)):
        ax.scatter(
            x[own] - 0.33 * written,
            y[own],
            areas[own],
            style["color"],
            marker=style["marker"],
            linewidths=0,
            zorder=3,
        )
    for k in range(len(shown) * written):
        ax.text(
            x[k] - 0.17, y[k], f"{shown['value'][k]:.3g}", size=min(8, 0.75 * side), va="center"
        )

    name_rows(ax, down)
    ax.xaxis.tick_top()
    name_ticks(ax, "x", names, rotation=90, size=tick_size(inches(ax)[0], len(names)))
    ax.set(xlim=(-0.5, max(len(names), 1) - 0.5), ylim=(max(len(rows), 1) - 0.5, -0.5))
    for axis, count in ((ax.xaxis, len(names)), (ax.yaxis, len(rows))):
        axis.set_ticks(np.arange(count) + 0.5, minor=True)
    ax.grid(which="minor", color="0.92", linewidth=0.5)
    ax.tick_params(which="minor", length=0)
    part = f"{len(shown):,} of " if len(shown) < len(table) else ""
    ax.set_title(f"{part}{len(table):,} bad cells", size=10)
    missing = {"marker": "s", "color": _GAP, "linestyle": ""}
    legend_below(ax, [("too high", _HIGH), ("too low", _LOW), ("missing", missing)])
    return ax
