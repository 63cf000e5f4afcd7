"""What the pictures share."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np

from .. import GraphFit, Table
from .._base.errors import import_extra
from .._base.table import printable
from .._base.types import Axes

BLUE, VERMILION, GREY = "#0072b2", "#d55e00", "0.45"  # Okabe and Ito's, for the colour-blind.

PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
ORDINARY: dict[str, Any] = {
    "marker": "o",
    "markersize": 3,
    "color": GREY,
    "linestyle": "",
    "markeredgewidth": 0,
}
OUTLIER: dict[str, Any] = {
    "marker": "x",
    "markersize": 6,
    "color": VERMILION,
    "linestyle": "",
    "markeredgewidth": 1.5,
}


def new_axes(width: float, height: float, **grid: Any) -> Any:
    pyplot = import_extra("matplotlib.pyplot", "plot")
    return pyplot.subplots(figsize=(width, height), layout="constrained", **grid)[1]


def is_network(thing: object) -> bool:
    """Tell whether it has as much of a network's face as the plots read."""
    return all(hasattr(thing, name) for name in ("names", "graph", "partial_correlation"))


def check_fit(fit: object, *, or_network: bool = False) -> None:
    if not (is_network(fit) if or_network else isinstance(fit, GraphFit)):
        hint = ". Pass its .fit" if hasattr(fit, "steps") else ""
        makers = "fit_graph or lasso_graph" if or_network else "fit_graph"
        raise TypeError(f"fit must be a result of {makers}, not {type(fit).__name__}{hint}")


def wrapped(name: object, width: int = 16) -> str:
    """Return a name, with a long one broken after its spaces, underscores, hyphens and dots."""
    lines = [""]
    for piece in re.findall(rf"[^ _.-]{{0,{width + 4}}}[ _.-]?", printable(name)):
        if lines[-1] and len((lines[-1] + piece).rstrip()) > width and piece:
            lines.append("")
        lines[-1] += piece
    return "\n".join(line.rstrip() for line in lines)


def inches(ax: Axes) -> Any:
    """Return the width and the height of the axes."""
    return ax.get_position().size * ax.figure.bbox.size / ax.figure.dpi


def tick_size(length: float, count: int) -> float:
    """Return the size in points, at most 9, at which this many lines fit in so many inches."""
    return min(9, 72 * length / (1.15 * (count + 0.5)))


def key_lines(key: Sequence[str], width: float, size: float) -> list[str]:
    """Return the entries of a key, run on in lines of so many inches."""
    lines: list[str] = []
    for entry in key:
        if lines and (len(lines[-1]) + 3 + len(entry)) * 0.54 * size <= 72 * width:
            lines[-1] += f"   {entry}"
        else:
            lines.append(entry)
    return lines


def legend_below(
    ax: Axes,
    entries: Collection[tuple[str, dict[str, Any]]],
    size: float = 8,
    key: Sequence[str] = (),
) -> None:
    """Explain the styles of lines and markers, in as many rows under the axes as that needs."""
    line = import_extra("matplotlib.lines", "plot").Line2D
    labels, styles = [label for label, _ in entries], [style for _, style in entries]

    def fits(columns: int) -> bool:
        widest = (max(map(len, labels[k::columns])) for k in range(columns))
        return bool(sum(0.45 + 0.062 * letters for letters in widest) * size / 8 <= inches(ax)[0])

    columns = next(filter(fits, range(len(labels), 1, -1)), 1)
    # Matplotlib fills a legend column by column.
    order = [k for first in range(columns) for k in range(first, len(labels), columns)]
    legend = ax.legend(
        [line([], [], **styles[k]) for k in order],
        ["-"] * len(order),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=columns,
        frameon=False,
        fontsize=size,
        columnspacing=1.2,
        handletextpad=0.5,
    )
    for text, k in zip(legend.get_texts(), order, strict=True):  # Or "_a" would be left out.
        text.set(text=labels[k], **PLAIN)
    if key:
        legend.set_title("\n".join(key_lines(key, 0.95 * inches(ax)[0], size)))
        legend.get_title().set(size=size, multialignment="center", **PLAIN)


def settle(ax: Axes) -> None:
    """Let a layout engine give the axes their size now, since what is drawn must fit it."""
    if (engine := ax.figure.get_layout_engine()) is not None:
        engine.execute(getattr(ax.figure, "figure", ax.figure))


def node_table(fit: Any, groups: Any, measures: Iterable[str]) -> Any:
    """Return a network's node table, with the bridge centralities if any is wanted."""
    if not any(str(name).startswith("bridge_") for name in measures):
        return fit.node_table()
    if groups is None:
        raise ValueError("the bridge centralities need groups, such as fit.communities()")
    return fit.node_table(groups)


def make_room_below(ax: Axes) -> None:
    """Shrink the axes by the height of their legend, unless a layout engine will see to that."""
    if ax.figure.get_layout_engine() is None:
        box = ax.get_position()
        room = min(
            ax.get_legend().get_window_extent().height / ax.figure.bbox.height, box.height / 2
        )
        ax.set_position([box.x0, box.y0 + room, box.width, box.height - room])
        ax.set_in_layout(True)  # For a later tight_layout.


class _Names(list[str]):
    """The names at 0, 1, ... along an axis, as its formatter."""

    def __call__(self, place: float, _: object = None) -> str:
        return self[round(place)] if 0 <= round(place) < len(self) else ""


def names_along(axis: Any) -> list[str]:
    """Return the names that a picture has put on this axis, or on one that it is shared with."""
    function = getattr(axis.get_major_formatter(), "func", None)
    return list(function) if isinstance(function, _Names) else []


def name_ticks(ax: Axes, direction: str, names: list[str], **style: Any) -> None:
    """Put names at 0, 1, .... Shared axes share the names but not their style, so each gets it."""
    axis = getattr(ax, f"{direction}axis")
    axis.set_ticks(range(len(names)))
    axis.set_major_formatter(_Names(names))
    for sibling in getattr(ax, f"get_shared_{direction}_axes")().get_siblings(ax):
        for tick in getattr(sibling, f"{direction}axis").get_major_ticks():
            for label in (tick.label1, tick.label2):
                label.set(**style, **PLAIN)


def axes_row(given: Any, count: int) -> Any:
    """Return the caller's axes as a flat array, if there are as many as a picture has panels."""
    if np.size(given) != count:
        raise ValueError(f"this picture needs {count} axes, not {np.size(given)}")
    return np.ravel(np.asarray(given, dtype=object))


def series_style(k: int) -> dict[str, Any]:
    """Return a colour and a marker for the k-th of several fits, groups or measures."""
    colours = (BLUE, VERMILION, "#009e73", "#cc79a7", "black", "#e69f00")
    return {"color": colours[k % len(colours)], "marker": "os^Dv*P"[k % 7], "markersize": 4}


def name_rows(ax: Axes, names: list[str]) -> None:
    """Name the rows 0, 1, ... of a chart, from the top down."""
    name_ticks(ax, "y", names, size=tick_size(inches(ax)[1], len(names)))
    ax.set_ylim(len(names) - 0.3, -0.7)


def _shortened(name: object, most: int = 26) -> str:
    """Cut the middle out of a long name: items tend to differ at one of their ends."""
    text = printable(name)
    return text if len(text) <= most else f"{text[: most // 3]}…{text[most // 3 + 1 - most :]}"


def pair_names(table: Table) -> list[str]:
    pairs = zip(table["source"], table["target"], strict=True)
    return [f"{_shortened(a)} - {_shortened(b)}" for a, b in pairs]
