"""The data, two variables at a time."""

import math
from collections.abc import Hashable, Iterable

import numpy as np

from .. import GraphFit, find_eta, fit_graph
from .._base.names import positions, unnamed
from .._base.types import Axes, Floats, TableLike
from .._input.tables import read_table
from ._style import BLUE, ORDINARY, OUTLIER, PLAIN, check_fit, new_axes, wrapped

_MOST_COLUMNS = 12


def _ellipse(centre: Floats, covariance: Floats, pair: list[int]) -> Floats:
    """Return the outline of the ellipse that holds 95% of a normal law."""
    block = covariance[np.ix_(pair, pair)]
    scale = np.sqrt(np.diag(block))
    half_turn = math.acos(np.clip(block[0, 1] / scale[0] / scale[1], -1, 1)) / 2
    angles = np.linspace(0, 2 * np.pi, 181) + np.array([[half_turn], [-half_turn]])
    radius = math.sqrt(-2 * math.log(0.05))
    return np.asarray(centre[pair, None] + radius * scale[:, None] * np.cos(angles))


def _classical(rows: Floats) -> tuple[Floats, Floats]:
    """Return the mean and the covariance, each entry from the rows that have its values."""
    mean, seen = np.nanmean(rows, axis=0), 1.0 * ~np.isnan(rows)
    centred = np.nan_to_num(rows - mean)
    return mean, centred.T @ centred / np.maximum(seen.T @ seen - 1, 1)


def pairs(
    X: TableLike,
    fit: GraphFit | None = None,
    ax: Axes | None = None,
    *,
    columns: Iterable[Hashable] | None = None,
    level: float = 0.01,
) -> Axes:
    """Draw scatter plots, with the robust and the classical 95% ellipse, and mark the outliers.

    The robust scatter is divided by eta, so the two ellipses agree on clean normal data.

    Parameters
    ----------
    X : array_like or DataFrame, shape (n, p)
    fit : GraphFit, optional
        A fit of ``X``. The default is ``fit_graph(X)``.
    ax : array of matplotlib.axes.Axes, shape (k - 1, k - 1), optional
    columns : sequence, optional
        The k variables to show, by name or index: from 2 to 12. The default is all.
    level : float, default 0.01
        As for `GraphFit.outliers`. A row is judged on all p variables.

    Returns
    -------
    ndarray of matplotlib.axes.Axes, shape (k - 1, k - 1)
        The plots are in its lower triangle.

    Examples
    --------
    >>> from robfitcongraph import datasets, plot
    >>> plot.pairs(datasets.load_marks(), columns=["mechanics", "vectors", "algebra"]).shape
    (2, 2)
    """
    fit = fit_graph(X) if fit is None else fit
    check_fit(fit)
    flagged = fit.outliers(level)["row"]
    assert fit.mu is not None  # A fit that has outliers is a fit of rows.
    assert fit.df is not None
    assert fit.distances is not None
    values, names, *_ = read_table(X)
    if values.shape != (len(fit.distances), len(fit.names)):
        raise ValueError(f"X has the shape {values.shape}, so it is not the table that was fitted")
    shown = list(range(len(names))) if columns is None else positions(list(columns), fit.names)
    if not 2 <= len(shown) <= _MOST_COLUMNS:
        raise ValueError(f"choose 2 to {_MOST_COLUMNS} variables with columns=, not {len(shown)}")
    rows = values[:, shown if unnamed(names) else positions([fit.names[j] for j in shown], names)]

    side = len(shown) - 1
    axes = ax
    if axes is None:
        inches = max(4.5, 1.5 * side)
        axes = new_axes(inches, inches, nrows=side, ncols=side, sharex="col", sharey="row")
    if np.size(axes) != side * side:
        raise ValueError(f"{len(shown)} variables need {side} x {side} axes, not {np.size(axes)}")
    axes = np.reshape(np.asarray(axes, dtype=object), (side, side))
    robust = fit.mu[shown], fit.Shat[np.ix_(shown, shown)] / find_eta(math.inf, fit.df, len(names))
    classical = _classical(rows)

    for (row, j), panel in np.ndenumerate(axes):
        if j > row:
            panel.set_axis_off()
            continue
        pair = [j, row + 1]
        panel.plot(*np.delete(rows[:, pair], flagged, axis=0).T, **ORDINARY)
        panel.plot(*_ellipse(*robust, pair), color=BLUE, linewidth=2, label="robust")
        panel.plot(*_ellipse(*classical, pair), "k--", linewidth=1, label="classical")
        panel.plot(*rows[flagged][:, pair].T, **OUTLIER, label="outlier")
        panel.locator_params(nbins=4)
        for axis in (panel.xaxis, panel.yaxis):  # A shared factor or offset would cover a name.
            if np.nanmax(abs(rows[:, pair[axis is panel.yaxis]])) > 1e6:
                axis.set_major_formatter("{x:.3g}")
        panel.tick_params(labelsize=8, labelleft=j == 0, labelbottom=row == side - 1)
        if j == 0:
            panel.set_ylabel(wrapped(fit.names[shown[row + 1]]), **PLAIN)
        if row == side - 1:
            panel.set_xlabel(wrapped(fit.names[shown[j]]), **PLAIN)
    place = (
        {"loc": "upper right"}
        if side > 1
        else {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": 3}
    )
    axes[0, -1].legend(*axes[0, 0].get_legend_handles_labels(), frameon=False, **place)
    return axes
