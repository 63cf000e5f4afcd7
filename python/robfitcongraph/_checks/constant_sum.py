"""Columns that add up to a constant, as shares do."""

from __future__ import annotations

import math

from .._base import core
from .._base.names import columns_named
from .._base.notes import Note
from .._base.types import Floats, Indices, Names

_EXACT = 0.25  # The core's limit for the sum's variance. Above it, one part is missing.


def about_constant_sum(found: core.Finding, names: Names) -> Note:
    """Name a penalty above the correlation that the sum forces, and above its noise."""
    parts, n = len(found["columns"]), found["value"]
    fact = "the same sum" if found["size"] < _EXACT else "nearly the same sum"
    penalty = round(min(1 / (parts - 1) + math.sqrt(3 * math.log(parts) / n), 0.99), 2)
    text = (
        f"every row has {fact} in {columns_named(names, found['columns'])}, as with shares, "
        "centred log-ratios or rankings. That alone joins all of them by negative edges, even if "
        "one is left out. Fit the amounts themselves, if you have them. Otherwise give all the "
        f"centred log-ratios to lasso_graph, with a penalty of {penalty:g} or more, "
        "and trust only its positive edges"
    )
    return Note(text, serious=True, cured_by=penalty)


def blame_constant_sum(scatter: Floats, n: float, columns: Indices, names: Names) -> str | None:
    """Say so if that is why the ``scatter`` of these columns is singular."""
    for found in core.inspect_scatter(scatter, n):
        if found["kind"] == "constant_sum":
            found["columns"] = columns[found["columns"]].tolist()
            return about_constant_sum(found, names).text
    return None
