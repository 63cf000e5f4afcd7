"""Wording what the counts of ordinal columns show."""

from __future__ import annotations

from collections.abc import Callable

from .._base import core
from .._base.names import columns_named, joined
from .._base.notes import Note
from .._base.types import Names

OR_ORDINAL = ". Or use ordinal=True, for the network of what the items measure"


def _columns(found: list[core.Finding], names: Names) -> str:
    return columns_named(names, [one["columns"][0] for one in found])


def _pairs(found: list[core.Finding], names: Names) -> str:
    return joined([" with ".join(repr(names[j]) for j in one["columns"]) for one in found], 4)


def _rare_item(found: list[core.Finding], names: Names) -> Note:
    text = (
        f"in {_columns(found, names)}, no more than {max(one['value'] for one in found):.0f} of the "
        "rows differ from the commonest answer. Such an item's correlations are mostly noise, "
        "which spreads to the other edges. Leave it out"
    )
    return Note(text, serious=True)


def _single_answer(found: list[core.Finding], names: Names) -> Note:
    return Note(
        f"in {_columns(found, names)}, an answer was given by one row alone. It counts as a level "
        "of its own, so check that it is no typing error"
    )


def _many_values(found: list[core.Finding], names: Names) -> Note:
    return Note(
        f"the values of {_columns(found, names)} were taken by their ranks, in up to "
        f"{core.most_levels} levels of about equal size"
    )


def _empty_cells(found: list[core.Finding], names: Names) -> Note:
    return Note(
        f"the table of {_pairs(found, names)} has empty cells that would make its correlation 1 or "
        "-1, as when two symptoms never occur together. Up to half a row was moved into those "
        "cells. Such a correlation is unsure, and its variance allows for that"
    )


def _flat_pair(found: list[core.Finding], names: Names) -> Note:
    return Note(
        f"the rows that have {_pairs(found, names)} all give one answer to one of the two, so that "
        "correlation was taken to be 0"
    )


def _same_item(found: list[core.Finding], names: Names) -> Note:
    text = (
        f"the latent correlation of {_pairs(found, names)} is about 1 or -1, so the two measure "
        "the same thing, and their other edges mean little. Leave one of them out, or add them up"
    )
    return Note(text, serious=True)


def _indefinite(found: list[core.Finding], names: Names) -> Note:
    [one] = found
    text = (
        "the polychoric correlations, each estimated alone, are not positive definite. Mending "
        f"that moved the correlation of {columns_named(names, one['columns'])} most, by "
        f"{one['size']:.2f}. The edges and the tests are then unsure. Leave out the items with the "
        "rarest answers, or use df=inf in place of ordinal=True"
    )
    return Note(text, serious=True)


_WORDINGS: dict[str, Callable[[list[core.Finding], Names], Note]] = {
    "rare_item": _rare_item,
    "same_item": _same_item,
    "indefinite": _indefinite,
    "empty_cells": _empty_cells,
    "flat_pair": _flat_pair,
    "single_answer": _single_answer,
    "many_values": _many_values,
}


def about_items(findings: list[core.Finding], names: Names) -> list[Note]:
    """Leave unsaid what follows from a rare item or a copy: their remedy mends it."""
    kinds = {one["kind"] for one in findings}
    rare = {one["columns"][0] for one in findings if one["kind"] == "rare_item"}
    explained = bool(kinds & {"same_item", "near_dependence", "constant_sum"})
    found: dict[str, list[core.Finding]] = {}
    for one in findings:
        follows = one["kind"] != "rare_item" and not rare.isdisjoint(one["columns"])
        if not (follows or (explained and one["kind"] == "indefinite")):
            found.setdefault(one["kind"], []).append(one)
    return [wording(found[kind], names) for kind, wording in _WORDINGS.items() if kind in found]
