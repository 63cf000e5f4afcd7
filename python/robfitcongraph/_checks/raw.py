"""What a step that prepares a table must see first, because its result would hide it."""

from __future__ import annotations

import math

import numpy as np

from .._base import core
from .._base.notes import Note, sentences
from .._base.types import Floats
from .._input.tables import Data
from .findings import Setting, about_categories, word
from .headings import about_headings


def _about_headings(data: Data) -> list[Note]:
    held = ~np.isnan(data.values[:1000])
    values, counts = np.where(held, data.values[:1000], 0), np.maximum(held.sum(axis=0), 1)
    with np.errstate(all="ignore"):
        mean = values.sum(axis=0) / counts
        return about_headings(data.names, mean, (held * (values - mean) ** 2).sum(axis=0) / counts)


def about_raw_values(data: Data, cleaned: Floats | None = None) -> list[Note]:
    """Return the notes on a table as it was given. A code must remain in ``cleaned`` to count."""
    notes, findings = _about_headings(data), core.inspect_raw_values(data.values)
    if notes:  # A saved index counts the rows too, which needs no second warning.
        findings = [one for one in findings if one["kind"] != "counter"]
    if cleaned is not None:
        findings = [
            one
            for one in findings
            if one["kind"] != "far_value" or (cleaned[:, one["columns"]] == one["value"]).any()
        ]
    notes += word(findings, Setting(data.names, len(data.values), math.inf))
    return notes + about_categories(data.names, data.categories)


def lasting(own: list[Note], raw: list[Note]) -> tuple[str, ...]:
    """Return what a step's table carries. Its mild notes are advice, which a fit checks anew."""
    return sentences([note for note in own if note.serious] + raw)
