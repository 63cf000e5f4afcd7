"""What the pictures share."""

import re
from typing import Any

from .. import GraphFit, LassoFit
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


def check_fit(fit: object, *, or_lasso: bool = False) -> None:
    if not (isinstance(fit, GraphFit) or (or_lasso and isinstance(fit, LassoFit))):
        hint = ". Pass its .fit" if hasattr(fit, "steps") else ""
        raise TypeError(f"fit must be a result of fit_graph, not {type(fit).__name__}{hint}")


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


def legend_below(ax: Axes, entries: dict[str, dict[str, Any]]) -> None:
    """Explain the styles of lines and markers, in a row under the axes."""
    line = import_extra("matplotlib.lines", "plot").Line2D
    handles = [line([], [], label=label, **style) for label, style in entries.items()]
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=len(handles),
        frameon=False,
        fontsize="small",
    )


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
