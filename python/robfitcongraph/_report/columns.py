"""Which of a table's columns are variables, and why the others are not."""

import re
from typing import Any

import numpy as np

from .._input.misread import NO_HEADING, as_number

_IDENTIFIER = re.compile(
    r"(?i:(.*[_ .-])?id|id[_ .-].*|index|row(names?)?|n[or]\.?"
    r"|(subject|participant|respondent|patient|person|case|record)[_ .-]?(id|no|nr|number|code)?)"
    r"|.*[a-z]I[Dd]"
)
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}|\d{1,2}:\d\d")
_FORMATTED = re.compile(
    r"[-+\u2212(<>]?[$\u20ac\u00a3]?\s?\d[\d.,'\s]*([%$\u20ac\u00a3)-]|\s[a-zA-Z]{1,2})?"
)
_TOTAL = re.compile(r"(grand )?(totals?|sums?|summe|means?|average):?", re.IGNORECASE)


def _identifies(name: str, values: Any) -> bool:
    if (values % 1).any():
        return False
    if _IDENTIFIER.fullmatch(name):
        return True
    distinct = len(np.unique(values)) == len(values)
    if NO_HEADING.fullmatch(name):
        return distinct
    return bool(distinct and len(values) >= 12 and np.mean(np.diff(np.sort(values)) == 1) > 0.9)


def _about_text(name: str, column: Any) -> str:
    """Describe a column of text, without quoting anyone. A variable in disguise is an error."""
    if _IDENTIFIER.fullmatch(name):
        return "an identifier"
    if (
        column.map(lambda cell: hasattr(cell, "isoformat") or bool(_DATE.match(str(cell)))).mean()
        > 0.5
    ):
        return "dates or times"
    words = column[column.map(as_number).isna()]
    if 0 < 2 * len(words) < len(column):
        raise ValueError(
            f"column {name!r} holds numbers, but also {words.iloc[0]!r} in row "
            f"{words.index[0] + 1} "
            "of the data. Correct that, or exclude the column. If it marks a missing value, name "
            "it with --missing-codes, or missing_codes= in Python"
        )
    if words.map(lambda cell: bool(_FORMATTED.fullmatch(str(cell)))).mean() > 0.8:
        raise ValueError(
            f"column {name!r} holds numbers in a form that cannot be read, such as "
            f"{words.iloc[0]!r}. Save them as plain numbers, or exclude the column"
        )
    return "text"


def why_left_out(name: str, column: Any) -> str | None:
    column = column.dropna()
    if column.empty:
        return "empty"
    if column.dtype.kind in "mM":
        return "dates or times"
    if column.dtype.kind not in "biuf" and not getattr(column.dtype, "ordered", False):
        return _about_text(name, column.astype(object))
    if column.nunique() == 1:
        return "one value throughout"
    if column.dtype.kind in "iuf" and np.isfinite(values := column.to_numpy(float)).all():
        return "an identifier" if _identifies(name, values) else None
    return None


def spelled_numbers(table: Any) -> list[str]:
    """Return the columns that hold numbers as text or as objects."""
    return [
        name
        for name, column in table.items()
        if column.dtype.kind == "O"
        and not getattr(column.dtype, "ordered", False)
        and all(
            isinstance(cell, str | int | float) and as_number(cell) is not None
            for cell in column.dropna().unique()
        )
    ]


def refuse_totals(table: Any, variables: list[str]) -> None:
    """Refuse a last row of sums or means, as a spreadsheet often has."""
    if len(table) < 5:
        return
    numbers = table[variables].select_dtypes("number").astype(float)
    last, rest = numbers.iloc[-1], numbers.iloc[:-1]
    sums = len(last) > 1 and np.allclose(last, rest.sum(), rtol=1e-4) and (last > rest.max()).any()
    if sums or any(isinstance(x, str) and _TOTAL.fullmatch(x.strip()) for x in table.iloc[-1]):
        raise ValueError("the last row holds totals or means, and no observation. Delete it")
