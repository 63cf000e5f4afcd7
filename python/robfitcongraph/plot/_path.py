"""The lasso's path."""

import numpy as np

from .. import LassoFit
from .._base.types import Axes
from ._style import BLUE, GREY, VERMILION, new_axes


def path(fit: LassoFit, ax: Axes | None = None) -> Axes:
    """Draw the EBIC and the number of edges against the penalty, and mark the one that was chosen.

    Parameters
    ----------
    fit : LassoFit
        One whose penalty was chosen, not given.
    ax : matplotlib.axes.Axes, optional
        It gets the EBIC, and a twin on the right gets the edges.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from robfitcongraph import datasets, lasso_graph, plot
    >>> ax = plot.path(lasso_graph(datasets.load_marks()))
    """
    if not isinstance(fit, LassoFit):
        raise TypeError(f"fit must be a result of lasso_graph, not {type(fit).__name__}")
    if len(fit.path) < 2:
        raise ValueError(
            "this fit has one penalty, and so no path: it was given, or no pair is correlated"
        )
    penalty, ebic, edges = (fit.path[name] for name in ("penalty", "ebic", "n_edges"))
    ax = new_axes(5.5, 3.6) if ax is None else ax
    ax.plot(penalty, ebic - ebic.min(), color=BLUE, label="EBIC")
    chosen = f"chosen: {fit.penalty:.3g}, {fit.graph.n_edges:,} edges"
    ax.plot(fit.penalty, 0, "o", color=VERMILION, label=chosen)
    ax.set(xscale="log", xlabel="penalty", ylabel="EBIC above its least")
    ticks = np.outer(10.0 ** np.arange(-9, 2), [1, 2, 5]).ravel()
    ticks = ticks[(penalty.min() <= ticks) & (ticks <= penalty.max())]
    if len(ticks) < 3:
        ticks = np.geomspace(penalty.min(), penalty.max(), 4)
    ax.set_xticks(ticks, [f"{tick:.2g}" for tick in ticks])
    ax.set_xticks([], minor=True)

    right = ax.twinx()
    right.plot(penalty, edges, color=GREY, linestyle="--", label="edges")
    right.set_ylabel("edges")
    right.locator_params(axis="y", integer=True)
    handles = [ax.lines[-2], right.lines[-1], ax.lines[-1]]
    ax.legend(handles=handles, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    return ax
