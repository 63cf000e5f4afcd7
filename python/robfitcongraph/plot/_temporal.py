"""The networks of a study over time, side by side."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from .. import TemporalNetwork
from .._base.errors import import_extra
from .._base.types import Axes, ColumnLike, Floats, TableLike
from ._arrows import LOOP, draw_arrows, draw_loop
from ._edges import Scene, write_values
from ._network import draw_network, read_minimum
from ._places import read_places
from ._style import axes_row, inches, settle
from ._vertices import Vertices

_TITLES = ("Lagged effects", "Contemporaneous", "Between people")


def _draw_effects(scene: Scene, effects: Floats, minimum: float, values: bool) -> None:
    shown = (effects != 0) & (abs(effects) >= minimum)
    crossing = shown & ~np.eye(len(shown), dtype=bool)
    edges = np.argwhere(crossing.T)
    weights = effects[edges[:, 1], edges[:, 0]]
    bent = draw_arrows(scene, edges, weights)
    for j in np.flatnonzero(np.diag(shown)):
        neighbours = np.flatnonzero(crossing[j] | crossing[:, j])
        draw_loop(scene, int(j), effects[j, j], neighbours, scene.small_font if values else None)
    if values:
        write_values(scene, edges, bent, weights, scene.small_font)


def _new_panels(count: int, size: Floats, legend_height: float) -> tuple[list[Axes], Axes]:
    """Return axes for the networks, and a strip for their legend."""
    width, height = count * size[0], size[1] + 0.3 + legend_height
    figure = import_extra("matplotlib.pyplot", "plot").figure(figsize=(width, height))
    bottom = legend_height / height
    grid = figure.add_gridspec(
        1, count, left=0.005, right=0.995, top=1 - 0.3 / height, bottom=bottom, wspace=0.03
    )
    panels = [figure.add_subplot(cell) for cell in grid]
    strip = figure.add_axes((0.03, bottom, 0.94, 1e-6))
    strip.set_axis_off()
    return panels, strip


def temporal(
    result: TemporalNetwork,
    ax: Axes | None = None,
    *,
    layout: Mapping[Hashable, Any] | TableLike | str | None = None,
    values: bool = False,
    groups: ColumnLike | Mapping[Any, Any] | None = None,
    labels: ColumnLike | Mapping[Any, Any] | bool | None = None,
    minimum: float = 0,
    legend: bool = True,
    font_size: float | None = None,
) -> Axes:
    """Draw the lagged effects as arrows, beside the other networks, on one layout.

    An arrow points from a variable to one that it predicts, and a loop is an autoregression. Their
    widths show the standardised effects, on the scale of the edges. Loops are a little thinner.

    Parameters
    ----------
    result : TemporalNetwork
    ax : array of matplotlib.axes.Axes, optional
        One for the effects, one for the contemporaneous network, and one for that of the people's
        means if there is one. A single axes gets the effects alone.
    layout, values, groups, labels, minimum, legend, font_size
        As for `plot.graph`.

    Returns
    -------
    ndarray of matplotlib.axes.Axes

    Examples
    --------
    >>> import numpy as np
    >>> from robfitcongraph import plot, temporal_network
    >>> X = np.random.default_rng(0).standard_normal((200, 3))
    >>> X[1:, 1] += 0.5 * X[:-1, 0]
    >>> plot.temporal(temporal_network(X), values=True).shape
    (2,)
    """
    if not isinstance(result, TemporalNetwork):
        raise TypeError(f"result must be one of temporal_network, not {type(result).__name__}")
    fits = [fit for fit in (result.contemporaneous, result.between) if fit is not None]
    minimum, places = read_minimum(minimum), read_places(layout, result, result.names)
    looks: dict[str, Any] = {"labels": labels, "groups": groups, "font_size": font_size}
    vertices = Vertices(result.contemporaneous, places, **looks, reach=1 + LOOP + 0.5 * values)
    strip = None
    if ax is None:
        size = np.minimum(vertices.natural_size(), 5.5)
        below = vertices.fit_into(size).key_height(0.9 * size[0] * (1 + len(fits)))
        below += legend * (0.4 + 0.04 * len(vertices.by_group)) + 0.1
        ax, strip = _new_panels(1 + len(fits), size, below)
    axes = axes_row(ax, 1 if np.size(ax) == 1 else 1 + len(fits))
    if strip is None:
        vertices.fit_into(inches(axes[0]) - (0, 0.3 * legend))
    vertices.explain(axes[0], strip or axes[0], minimum, legend, "effect or partial r")
    for panel, title in zip(axes, _TITLES, strict=False):
        panel.set_axis_off()
        panel.set_title(title, size=font_size or 10)
    settle(axes[0])
    _draw_effects(vertices.draw(axes[0]), result.standardised, minimum, values)
    for panel, fit in zip(axes[1:], fits, strict=False):
        draw_network(vertices.draw(panel), fit, minimum, values)
    return axes
