"""The centrality of the variables."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from .. import TemporalNetwork
from .._base import arguments
from .._base.errors import import_extra
from .._base.names import joined, order_of
from .._base.table import printable
from .._base.types import Axes, Floats, GroupsLike, Names
from .._fitting.network import Network
from ._style import (
    PLAIN,
    axes_row,
    check_fit,
    inches,
    legend_below,
    name_rows,
    new_axes,
    node_table,
    series_style,
)

_USUAL = ("strength", "expected_influence", "closeness", "betweenness")
_LINE = 10  # Points, for a line of the remarks under a panel.


def _values(fit: Network, names: Names, measures: list[str], groups: Any) -> Floats:
    """Return a row for each measure, in the order of ``names``."""
    table = node_table(fit, groups, measures)
    columns = [table[arguments.choice("measures", name, table.columns[1:])] for name in measures]
    return np.array(columns, dtype=float)[:, order_of(fit.names, names, "one of the fits")]


def _cut_off(fit: Network) -> list[str]:
    """Return the variables that no path joins to the graph's largest component."""
    parts = connected_components(fit.partial_correlation != 0, directed=False)[1]
    largest = parts[np.bincount(parts)[parts].argmax()]
    return [printable(fit.names[j]) for j in np.flatnonzero(parts != largest)]


def _why_no_closeness(fits: dict[Any, Network], labelled: bool) -> list[str]:
    """Return a remark for each set of variables that is cut off in some of the fits."""
    sharing: dict[str, list[str]] = {}
    for label, fit in fits.items():
        if apart := _cut_off(fit):
            verb = "is" if len(apart) == 1 else "are"
            sharing.setdefault(f"{joined(apart, 5)} {verb} cut off", []).append(printable(label))
    return [
        f"All 0{f' for {joined(labels, 5)}' * labelled}: the graph is not connected. {cause}."
        for cause, labels in sharing.items()
    ]


def _lines(remarks: list[str], width: float) -> list[str]:
    """Break the remarks to fit under a panel of so many inches."""
    letters = max(int(width / 0.066), 12)
    return [line for remark in remarks for line in textwrap.wrap(remark, letters)]


def _make_room(axes: Axes, lines: int) -> None:
    """Lift the panels off the remarks under them, unless a layout engine will see to that."""
    for panel in axes:
        if panel.figure.get_layout_engine() is None:
            box = panel.get_position()
            room = box.height * min(lines * _LINE / 72 / inches(panel)[1], 0.5)
            panel.set_position([box.x0, box.y0 + room, box.width, box.height - room])
            panel.set_in_layout(True)  # For a later tight_layout.


def centrality(
    fit: Network | TemporalNetwork | Mapping[Any, Network],
    ax: Axes | None = None,
    *,
    measures: Iterable[str] = _USUAL,
    most: int = 60,
    groups: GroupsLike | None = None,
) -> Axes:
    """Draw the variables' centralities, in their own units, sorted by the first.

    In a graph that is not connected every closeness is 0, even if only one variable is isolated.
    The picture then says so, and names the variables that are cut off from the largest component.

    Parameters
    ----------
    fit : GraphFit, LassoFit, TemporalNetwork, or a mapping from labels to them
        A mapping, such as a comparison's ``fits``, gives each fit its own marker.
    ax : array of matplotlib.axes.Axes, optional
        One for each measure.
    measures : sequence of str
        Columns of ``fit.node_table()``. For lagged effects the default is out- and in-strength.
    most : int, default 60
        Of more variables, the most central are shown, and the picture says so.
    groups : sequence or mapping, optional
        As for `GraphFit.node_table`. The default measures are then strength and expected influence,
        each beside its part that bridges the groups.

    Returns
    -------
    ndarray of matplotlib.axes.Axes

    Examples
    --------
    >>> from robfitcongraph import datasets, lasso_graph, plot
    >>> plot.centrality(lasso_graph(datasets.load_marks()), measures=["strength", "degree"]).shape
    (2,)
    """
    fits: dict[Any, Any] = dict(fit) if isinstance(fit, Mapping) and fit else {None: fit}
    for one in fits.values():
        if not isinstance(one, TemporalNetwork):
            check_fit(one, or_network=True)
        elif measures is _USUAL:
            measures = ("out_strength", "in_strength")
    if measures is _USUAL and groups is not None:
        measures = ("bridge_strength", "bridge_influence", "strength", "expected_influence")
    shown = [measures] if isinstance(measures, str) else list(measures)
    if not shown:
        raise ValueError("measures must name at least one column of the node table")
    names = next(iter(fits.values())).names
    values = np.array([_values(one, names, shown, groups) for one in fits.values()])
    top = np.argsort(-values[:, 0].mean(axis=0), kind="stable")[: arguments.count("most", most)]
    labels, rows = [printable(names[j]) for j in top], np.arange(len(top))
    reasons = _why_no_closeness(fits, isinstance(fit, Mapping)) if "closeness" in shown else []
    if ax is None:
        width = 0.6 + 0.075 * max(map(len, labels)) + 1.6 * len(shown)
        height = 1.2 + 0.17 * len(top) + len(_lines(reasons, 1.4)) * _LINE / 72
        ax = new_axes(width, height, ncols=len(shown), sharey=True)
    axes = axes_row(ax, len(shown))
    remarks = [
        _lines(reasons, min(inches(panel)[0], 1.4)) if measure == "closeness" else []
        for panel, measure in zip(axes, shown, strict=True)
    ]
    if reasons:
        _make_room(axes, max(map(len, remarks)))

    for panel, measure, by_fit in zip(axes, shown, values.swapaxes(0, 1)[..., top], strict=True):
        panel.hlines(
            rows,
            np.minimum(by_fit.min(axis=0), 0),
            np.maximum(by_fit.max(axis=0), 0),
            "0.85",
            linewidth=1,
        )
        for k, own in enumerate(by_fit):
            panel.plot(own, rows, linestyle="", **series_style(k))
        name_rows(panel, labels)
        panel.xaxis.tick_top()
        panel.locator_params(axis="x", nbins=3)
        panel.tick_params(axis="x", labelsize=8)
        panel.tick_params(labelleft=panel is axes[0])
        panel.set_title(measure.replace("_", " "), size=10)
    if len(top) < len(names):
        remarks[-1].append(f"top {len(top)} of {len(names)}")
    for panel, lines in zip(axes, remarks, strict=True):
        if lines:
            panel.set_xlabel("\n".join(lines), size=8, **PLAIN)
    if isinstance(fit, Mapping):
        keys = [(printable(g), series_style(k) | {"linestyle": ""}) for k, g in enumerate(fits)]
        legend_below(axes[0], keys)
        offset = import_extra("matplotlib.transforms", "plot").offset_copy
        below = offset(
            axes[0].transAxes, axes[0].figure, y=-_LINE * len(remarks[0]), units="points"
        )
        axes[0].get_legend().set_bbox_to_anchor((0.5, 0), below)
    return axes
