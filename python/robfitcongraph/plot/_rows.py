"""The groups of bad rows, apart from the rest."""

import numpy as np

from .. import BadRows
from .._base.types import Axes
from ._style import ORDINARY, new_axes, series_style

_MOST_DRAWN_APART = 5000  # Points. A file with more of them holds them as one picture.


def rows(found: BadRows, ax: Axes | None = None) -> Axes:
    """Draw each row by how far it lies along a group's direction, and how far across it.

    A group lies low and to the right. The rows that were kept form a cloud at the left.

    Parameters
    ----------
    found : BadRows
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import numpy as np
    >>> from robfitcongraph import find_bad_rows, plot
    >>> X = np.random.default_rng(0).standard_normal((300, 10))
    >>> X[:30] += 3
    >>> ax = plot.rows(find_bad_rows(X))
    """
    if not isinstance(found, BadRows):
        raise TypeError(f"found must be a result of find_bad_rows, not {type(found).__name__}")
    if ax is None:
        ax = new_axes(5, 3.8)
    table, places = found.table, found.coordinates
    kept = places[~found.mask & ~np.isnan(places[:, 0])]
    many = len(places) > _MOST_DRAWN_APART
    numbers = np.unique(table["group"]).tolist()
    if numbers:
        ax.plot(*kept.T, **ORDINARY, alpha=0.6, label=f"kept ({len(kept):,})", rasterized=many)
        for number in numbers:
            own = places[table["row"][table["group"] == number]]
            style = series_style(number - 1) | {"marker": "s^Dv"[number - 1], "linestyle": ""}
            ax.plot(*own.T, **style, label=f"group {number} ({len(own):,})", rasterized=many)
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False, fontsize=8)
    ax.set_xlabel("distance along a group's direction")
    ax.set_ylabel("distance across it")
    legend_lines = (len(numbers) + 3) // 3 if numbers else 0
    ax.set_title(found.summary().partition("\n")[0], size=10, pad=8 + 13 * legend_lines)
    return ax
