"""The pieces of a page. Whatever they are given is text, unless it is marked as HTML."""

import html
import math
from collections.abc import Iterable, Sequence

from .._base.table import printable

_LONG = 40  # Rows. A longer table scrolls on a screen.


class Html(str):
    """Markup that is safe as it stands."""


def element(tag: str, *parts: object, **attributes: str) -> Html:
    inner = "".join(x if isinstance(x, Html) else html.escape(printable(x)) for x in parts)
    named = "".join(f' {key.rstrip("_")}="{html.escape(x)}"' for key, x in attributes.items())
    ending = "" if tag in ("img", "source", "meta") else f"{inner}</{tag}>"
    return Html(f"<{tag}{named}>{ending}" + "\n" * (tag not in ("td", "th", "span", "code", "b")))


def paragraph(*sentences: str) -> Html:
    return element("p", " ".join(filter(None, sentences)))


def bullets(items: Iterable[str], **attributes: str) -> Html:
    entries = [element("li", item) for item in items]
    return element("ul", *entries, **attributes) if entries else Html()


def code(text: str) -> Html:
    return element("pre", element("code", Html(html.escape(text))))


def number(value: float) -> str:
    return "n/a" if math.isnan(value) else f"{round(value, 2) + 0:.2f}".replace("-", "\u2212")


def share(value: float) -> str:
    return f"{value:.0%}"


def interval(lower: float, upper: float) -> str:
    return f"{number(lower)} to {number(upper)}"


def pvalue(value: float) -> str:
    return "n/a" if math.isnan(value) else "< 0.001" if value < 0.001 else f"{value:.3f}"


def table(
    caption: str, headings: Sequence[str], rows: Iterable[Sequence[object]], names: int
) -> Html:
    """Return a table whose first ``names`` columns are text, and the rest numbers."""

    def line(tag: str, cells: Sequence[object]) -> Html:
        kinds = ["name"] * names + ["number"] * (len(cells) - names)
        return element(
            "tr", *(element(tag, x, class_=k) for x, k in zip(cells, kinds, strict=True))
        )

    lines = [line("td", row) for row in rows]
    body, kind = element("tbody", *lines), "scroll long" if len(lines) > _LONG else "scroll"
    whole = element("table", element("thead", line("th", headings)), body)
    return Html(element("p", caption, class_="caption") + element("div", whole, class_=kind))
