"""The pictures of a page, each in a wide form and in one for a phone."""

import base64
import io
import warnings
from collections.abc import Callable
from typing import Any

from .. import plot
from .._base.errors import import_extra
from .._base.table import printable
from .markup import Html, element

_WIDE, _NARROW = 7.0, 3.6  # Inches.

Drawing = Callable[[Any, bool], object]  # On a figure, which may be narrow.


def _address(draw: Drawing, width: float, height: float) -> str:
    matplotlib = import_extra("matplotlib", "report")
    with matplotlib.rc_context({"svg.hashsalt": "robfitcongraph", "svg.fonttype": "path"}):
        figure = import_extra("matplotlib.figure", "report").Figure(
            (width, height), layout="constrained"
        )
        with warnings.catch_warnings():
            warnings.simplefilter(
                "ignore", UserWarning
            )  # Of glyphs, and of names too long to lay out.
            draw(figure, width == _NARROW)
            figure.savefig(buffer := io.BytesIO(), format="svg", metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()


def _figure(draw: Drawing, heights: tuple[float, float], caption: str) -> Html:
    narrow = element(
        "source", media="screen and (max-width: 560px)", srcset=_address(draw, _NARROW, heights[1])
    )
    wide = element("img", src=_address(draw, _WIDE, heights[0]), alt=caption)
    return element("figure", element("picture", narrow, wide), element("figcaption", caption))


def _groups(communities: Any) -> Any:
    """Name numbered communities. More than ten cannot be told apart."""
    if not 1 < len(set(communities)) <= 10:
        return None
    return [f"community {x}" if isinstance(x, int) else x for x in communities]


def network(fit: Any, communities: Any) -> Html:
    p, edges, places = len(fit.names), fit.graph.n_edges, plot.layout(fit)
    options: dict[str, Any] = {"layout": places, "groups": _groups(communities)}

    def draw(figure: Any, narrow: bool) -> None:
        plot.graph(fit, figure.subplots(), values=edges <= (10 if narrow else 20), **options)

    caption = (
        "The network. A wider edge is a stronger partial correlation, and a dashed one is negative."
    )
    return _figure(draw, (min(3 + 0.12 * p, 7), min(3.2 + 0.06 * p, 7)), caption)


def edges(table: Any) -> Html:
    most = min(int((table["estimate"] != 0).sum()), 20)

    def draw(figure: Any, narrow: bool) -> None:
        ax = plot.edge_stability(table, figure.subplots(), most=most)
        ax.set_xlabel("partial correlation")
        if narrow:
            ax.tick_params(labelsize=7)
            ax.get_legend().remove()

    caption = "The strongest edges. A dot is the estimate, and a bar holds 95% of the resamples."
    return _figure(draw, (1.5 + 0.17 * most,) * 2, caption)


def centrality(fit: Any, communities: Any) -> Html:
    measures, most = ["strength", "expected_influence", "bridge_strength"], min(len(fit.names), 40)

    def draw(figure: Any, narrow: bool) -> None:
        shown = measures[::2] if narrow else measures
        axes = figure.subplots(1, len(shown), sharey=True)
        plot.centrality(fit, axes, measures=shown, most=most, groups=communities)

    return _figure(draw, (0.9 + 0.17 * most,) * 2, "The variables' centralities, by strength.")


def stability(result: Any) -> Html:
    def draw(figure: Any, narrow: bool) -> None:
        ax = plot.centrality_stability(result, figure.subplots())
        if narrow:
            ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False, fontsize=8)

    caption = "How closely each centrality follows that of the whole sample, as rows are dropped."
    return _figure(draw, (4, 4.6), caption)


def groups(result: Any, name: str, communities: Any) -> Html:
    count, places = len(result.groups), plot.layout(result)
    options: dict[str, Any] = {"layout": places, "groups": _groups(communities), "minimum": 0.1}

    def draw(figure: Any, narrow: bool) -> None:
        axes = figure.subplots(*((count, 1) if narrow else (-(-count // 2), 2))).ravel()
        for ax in axes:
            ax.set_axis_off()
        for ax, (label, fit) in zip(axes, result.fits.items(), strict=False):
            ax.set_title(printable(f"{name}: {label}"), size=10, parse_math=False)
            plot.graph(fit, ax, legend=False, **options)

    caption = "Each group's partial correlations, on one layout. Those under 0.1 are hidden."
    return _figure(draw, (3.9 * -(-count // 2), 3.9 * count), caption)
