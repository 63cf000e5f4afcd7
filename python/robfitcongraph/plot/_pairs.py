"""The data, two variables at a time."""

import math
from collections.abc import Hashable, Iterable

import numpy as np

from .. import GraphFit, find_eta, fit_graph
from .._base.names import positions, unnamed
from .._base.types import Axes, Floats, Indices, TableLike
from .._input.tables import read_table
from ._style import BLUE, ORDINARY, OUTLIER, PLAIN, VERMILION, check_fit, inches, new_axes, wrapped

_MOST_COLUMNS = 12
_MOST_LEVELS = 15  # Of an item.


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


def _jittered(rows: Floats) -> tuple[Floats, list[bool]]:
    """Shake the columns that take few values, each many times, and say which they are."""
    spread, on_grid, rng = rows.copy(), [], np.random.default_rng(0)
    for column in spread.T:
        levels = np.unique(column[~np.isnan(column)])
        on_grid.append(1 < len(levels) <= min(_MOST_LEVELS, len(column) / 4))
        if on_grid[-1]:
            column += np.diff(levels).min() * rng.uniform(-0.25, 0.25, len(column))
    return spread, on_grid


def _draw_counts(panel: Axes, points: Floats, flagged: Indices) -> None:
    """Draw a disc for the rows at each point, and inside it one for the outliers among them."""
    complete = ~np.isnan(points).any(axis=1)
    places, place_of, counts = np.unique(
        points[complete], axis=0, return_inverse=True, return_counts=True
    )
    outlying = np.bincount(place_of.ravel(), np.isin(np.flatnonzero(complete), flagged))
    steps = max(len(np.unique(column)) for column in places.T) + 2
    area = (72 * inches(panel).min() / steps) ** 2 / counts.max(initial=1)
    panel.scatter(
        *places.T, np.maximum(area * counts, 3), "0.72", linewidths=0, label="rows, by area"
    )
    # A point that holds outliers alone must show, however few they are.
    least = np.where(outlying == counts, 8, 0)
    panel.scatter(
        *places.T,
        np.maximum(area * outlying, least),
        VERMILION,
        linewidths=0,
        label="outliers among them",
    )


def pairs(
    X: TableLike,
    fit: GraphFit | None = None,
    ax: Axes | None = None,
    *,
    columns: Iterable[Hashable] | None = None,
    level: float = 0.01,
) -> Axes:
    """Draw scatter plots, with the robust and the classical 95% ellipse, and mark the outliers.

    The robust scatter is divided by eta, so the two ellipses agree on clean normal data. Two
    items with few levels get a disc for each pair of answers, whose area counts its rows. Against
    a continuous variable, an item is jittered.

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
        width = max(4.5, 1.5 * side)
        axes = new_axes(width, width, nrows=side, ncols=side, sharex="col", sharey="row")
    if np.size(axes) != side * side:
        raise ValueError(f"{len(shown)} variables need {side} x {side} axes, not {np.size(axes)}")
    axes = np.reshape(np.asarray(axes, dtype=object), (side, side))
    robust = fit.mu[shown], fit.Shat[np.ix_(shown, shown)] / find_eta(math.inf, fit.df, len(names))
    classical = _classical(rows)
    spread, on_grid = _jittered(rows)

    for (row, j), panel in np.ndenumerate(axes):
        if j > row:
            panel.set_axis_off()
            continue
        pair = [j, row + 1]
        counted = all(on_grid[k] for k in pair)
        if counted:
            _draw_counts(panel, rows[:, pair], flagged)
        else:
            panel.plot(*np.delete(spread[:, pair], flagged, axis=0).T, **ORDINARY)
        panel.plot(*_ellipse(*robust, pair), color=BLUE, linewidth=2, label="robust")
        panel.plot(*_ellipse(*classical, pair), "k--", linewidth=1, label="classical")
        if not counted:
            panel.plot(*spread[flagged][:, pair].T, **OUTLIER, label="outlier")
        for direction, k in zip("xy", pair, strict=True):
            panel.locator_params(direction, nbins=4, integer=on_grid[k])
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
        else {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": 2 if all(on_grid) else 3}
    )
    keys = {
        label: handle
        for panel in axes.flat
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    legend = axes[0, -1].legend(keys.values(), keys, frameon=False, fontsize=9, **place)
    legend.set_in_layout(side == 1)  # Otherwise it has the empty corner to spread over.
    return axes
