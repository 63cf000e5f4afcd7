"""What a step that prepares a table must see first, because its result would hide it."""

from __future__ import annotations

import math

from .._base import core
from .._base.notes import Note, sentences
from .._base.types import Floats
from .._input.blocks import first_rows
from .._input.tables import Data
from .findings import Setting, about_categories, beyond_headings, word
from .headings import about_raw_headings


def about_raw_values(data: Data, cleaned: Floats | None = None) -> list[Note]:
    """Return the notes on a table as it was given. A code must remain in ``cleaned`` to count."""
    notes = about_raw_headings(data.names, first_rows(data.values))
    findings = beyond_headings(core.inspect_raw_values(data.values), notes)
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
