"""The centrality of the variables."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._base import arguments
from .._base.names import order_of
from .._base.table import printable
from .._base.types import Axes, Floats, Names
from .._fitting.network import Network
from ._style import axes_row, check_fit, legend_below, name_rows, new_axes, series_style


def _values(fit: Network, names: Names, measures: list[str]) -> Floats:
    """Return a row for each measure, in the order of ``names``."""
    table = fit.node_table()
    columns = [table[arguments.choice("measures", name, table.columns[1:])] for name in measures]
    return np.array(columns, dtype=float)[:, order_of(fit.names, names, "one of the fits")]


def centrality(
    fit: Network | Mapping[Any, Network],
    ax: Axes | None = None,
    *,
    measures: Iterable[str] = ("strength", "expected_influence", "closeness", "betweenness"),
    most: int = 60,
) -> Axes:
    """Draw the variables' centralities, in their own units, sorted by the first.

    Parameters
    ----------
    fit : GraphFit, LassoFit, or a mapping from labels to them
        A mapping, such as a comparison's ``fits``, gives each fit its own marker.
    ax : array of matplotlib.axes.Axes, optional
        One for each measure.
    measures : sequence of str
        Columns of ``fit.node_table()``.
    most : int, default 60
        Of more variables, the most central are shown, and the picture says so.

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
        check_fit(one, or_network=True)
    shown = [measures] if isinstance(measures, str) else list(measures)
    if not shown:
        raise ValueError("measures must name at least one column of the node table")
    names = next(iter(fits.values())).names
    values = np.array([_values(one, names, shown) for one in fits.values()])
    top = np.argsort(-values[:, 0].mean(axis=0), kind="stable")[: arguments.count("most", most)]
    labels, rows = [printable(names[j]) for j in top], np.arange(len(top))
    if ax is None:
        width = 0.6 + 0.075 * max(map(len, labels)) + 1.6 * len(shown)
        ax = new_axes(width, 1.2 + 0.17 * len(top), ncols=len(shown), sharey=True)
    axes = axes_row(ax, len(shown))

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
        axes[-1].set_xlabel(f"top {len(top)} of {len(names)}", size=8)
    if isinstance(fit, Mapping):
        keys = [(printable(g), series_style(k) | {"linestyle": ""}) for k, g in enumerate(fits)]
        legend_below(axes[0], keys)
    return axes
