"""The correlations and partial correlations of a fit, as a matrix."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.cluster.hierarchy import leaves_list, linkage

from .._base import arguments
from .._base.errors import import_extra
from .._base.membership import read_groups
from .._base.table import printable
from .._base.types import Axes, ColumnLike, Floats, Indices
from .._fitting.network import Network
from ._style import (
    BLUE,
    GREY,
    PLAIN,
    VERMILION,
    check_fit,
    inches,
    legend_below,
    name_ticks,
    names_along,
    new_axes,
    tick_size,
)

_POSITIVE = {"facecolor": BLUE, "edgecolor": BLUE}
_NEGATIVE = {"facecolor": "white", "edgecolor": VERMILION}


def _clustered(correlation: Floats) -> Indices:
    """Order the variables by average linkage on 1 - |r|, with like ones side by side."""
    unlike = np.maximum(1 - abs(correlation[np.triu_indices(len(correlation), 1)]), 0)
    tree = linkage(unlike, "average", optimal_ordering=len(correlation) <= 500)
    return np.asarray(leaves_list(tree), dtype=np.intp)


def _arrange(fit: Network, order: str, groups: Any) -> tuple[Indices, dict[Any, int]]:
    """Return the order of the variables, and the size of each group in turn."""
    clustered = arguments.choice("order", order, ("given", "cluster")) == "cluster"
    places = _clustered(fit.correlation) if clustered else np.arange(len(fit.names))
    members = {g: own for g, own in read_groups(groups, fit.names).items() if own}
    turns = np.full(len(places), len(members))  # The variables in no group come last.
    for k, own in enumerate(members.values()):
        turns[own] = k
    sizes = {label: int((turns == k).sum()) for k, label in enumerate(members)}
    return places[np.argsort(turns[places], kind="stable")], sizes


def _mark_groups(ax: Axes, sizes: dict[Any, int]) -> None:
    ends = np.cumsum(list(sizes.values())) - 0.5
    for (label, size), end in zip(sizes.items(), ends, strict=True):
        low = end - size
        ax.plot([low, end, end, low, low], [low, low, end, end, low], color="black", linewidth=0.8)
        place = {"xycoords": ("axes fraction", "data"), "textcoords": "offset points"}
        ax.annotate(
            printable(label), (1, end - size / 2), (4, 0), va="center", size=8, **place, **PLAIN
        )


def matrix(
    fit: Network,
    ax: Axes | None = None,
    *,
    order: str = "given",
    groups: ColumnLike | Mapping[Any, Any] | None = None,
) -> Axes:
    """Draw the correlations below the diagonal, and the partial correlations above it.

    A square's area is the size, and it is hollow if negative. Values are written for p up to 12.

    Parameters
    ----------
    fit : GraphFit or LassoFit
    ax : matplotlib.axes.Axes, optional
    order : {"given", "cluster"}, default "given"
        ``"cluster"`` puts variables that are highly correlated side by side.
    groups : sequence or mapping, optional
        As for `plot.graph`. The variables are sorted by group, and within it by ``order``, and each
        group gets a frame. Those in no group come last.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from robfitcongraph import datasets, fit_graph, plot
    >>> ax = plot.matrix(fit_graph(datasets.load_marks()))
    """
    check_fit(fit, or_network=True)
    places, sizes = _arrange(fit, order, groups)
    labels, p = [printable(fit.names[j]) for j in places], len(places)
    written = p <= 12
    if ax is None:
        side = max(4, p * (0.55 if written else 0.19)) + 0.075 * max(map(len, labels))
        margin = 0.065 * max((len(printable(label)) for label in sizes), default=0)
        ax = new_axes(side + 0.4 + margin, side + 0.5)
    if any(names_along(axis) not in ([], labels) for axis in (ax.xaxis, ax.yaxis)):
        raise ValueError(
            "these axes, or those shared with them, show other variables, or the same in another "
            "order. Use axes that are not shared"
        )
    square = np.ix_(places, places)
    values = np.tril(fit.correlation[square], -1) + np.triu(fit.partial_correlation[square], 1)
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

    _mark_groups(ax, sizes)
    ends = (-0.5, p - 0.5)
    ax.plot(ends, ends, color=GREY, linewidth=0.8)
    ax.set(xlim=ends, ylim=ends[::-1], aspect="equal")
    ax.xaxis.tick_top()
    size = tick_size(inches(ax).min(), p)
    name_ticks(ax, "x", labels, rotation=90, size=size)
    name_ticks(ax, "y", labels, size=size)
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
        }.items(),
    )
    ax.get_legend().set_title("correlation below the diagonal, partial above", {"size": "small"})
    return ax
