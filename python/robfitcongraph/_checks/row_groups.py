"""A group of rows that the core found, in the terms of the table."""

from __future__ import annotations

import numpy as np

from .._base import core
from .._base.names import columns_named, joined, plural
from .._base.types import Floats, Indices, Mask, Names

_MOST = 0.7  # Of a group's rows, for it to be described by them.
_FAR = 3.5  # Spreads from the median.
_NAMED = 3  # Columns.
_ENOUGH = 2000  # Rows, to show how people usually answer.


class Group:
    def __init__(self, values: Floats, names: Names, found: core.BadRows, number: int) -> None:
        self._found = found["groups"][number]
        self._names = names
        self.rows: Indices = self._found["rows"]
        own = values[self.rows]
        others = np.delete(np.arange(len(values)), self.rows)
        usual = values[others[:: 1 + len(others) // _ENOUGH]]
        self._blank = _blank(own, usual, found["steps"])
        self._pattern = "" if self._blank else _answer_pattern(own, usual, found["steps"])
        self._scores = (own - found["medians"]) / found["spreads"]
        self._shared = np.flatnonzero(_commonest_share(own) > 0.5)

    @property
    def meaningless(self) -> bool:
        """Whether the rows are blank or careless, and so no real subgroup."""
        return bool(self._blank or self._pattern)

    @property
    def coded(self) -> bool:
        """Whether the rows stand out only by sharing a value that lies far out."""
        own = self._found["columns"] or range(len(self._names))
        far = (abs(self._scores) > _FAR).mean(axis=0) > 0.5
        return all(j in self._shared and far[j] for j in own)

    def description(self) -> str:
        """Return a clause whose subject is the rows."""
        change = self._found["change"]
        return (
            f"{self._blank or self._pattern or self._departure()}. They move the correlation of "
            f"{columns_named(self._names, self._found['pair'])} most, "
            f"{'up' if change > 0 else 'down'} by about {abs(change):.1f}"
        )

    def _departure(self) -> str:
        held = np.maximum((~np.isnan(self._scores)).sum(axis=0), 1)
        sizes = np.nansum(np.minimum(abs(self._scores), 10), axis=0) / held
        columns = self._found["columns"] or np.argsort(-sizes, kind="stable")[:_NAMED].tolist()
        higher = (self._scores > 0).sum(axis=0) > _MOST * held
        lower = (self._scores < 0).sum(axis=0) > _MOST * held
        parts = [
            repr(self._names[j]) + " (higher)" * bool(higher[j]) + " (lower)" * bool(lower[j])
            for j in columns
        ]
        extent = "mainly" if self._found["columns"] else "most of all"
        return f"depart together, {extent} in {plural('column', len(parts))} {joined(parts)}"

    def choices(self, mask: str) -> str:
        """Return the sentences on what the rows may be. ``mask`` is code that selects them."""
        if self._blank:
            return "That looks like a blank, or a code for missing values"
        if self._pattern:
            return "That looks like careless answering"
        if self._found["columns"] and self.coded:
            return (
                "They share one value there. If that is a code for a missing answer, replace it "
                "with NaN and keep the rows"
            )
        text = "They may be a faulty batch, or a real subgroup"
        if len(self.rows) < 2 * len(self._names):
            return f"{text} that is too small for a network of its own"
        text += f": compare_groups(X, {mask}) gives that its own network"
        if self._shared.size:
            shared = columns_named(self._names, self._shared)
            text += f", if you leave out {shared}, where most of them have one value"
        return text


def groups_of(values: Floats, names: Names, found: core.BadRows) -> list[Group]:
    return [Group(values, names, found, k) for k in range(len(found["groups"]))]


def mask_of(groups: list[Group], n: int) -> Mask:
    mask = np.zeros(n, dtype=bool)
    for group in groups:
        mask[group.rows] = True
    return mask


def _commonest_share(values: Floats) -> Floats:
    """For each column, the share of its values that are the middle one; 1 if it has none."""
    held = (~np.isnan(values)).sum(axis=0)
    middle = np.sort(values, axis=0)[held // 2 * (held > 1), np.arange(len(held))]
    return np.where(held > 0, (values == middle).sum(axis=0) / np.maximum(held, 1), 1.0)


def _of_items(steps: Floats) -> bool:
    return bool(2 * np.count_nonzero(steps) > len(steps))


def _blank(own: Floats, usual: Floats, steps: Floats) -> str:
    """Say so if the rows hold one number throughout, unless that is an answer to the items."""
    numbers, counts = np.unique(own[~np.isnan(own)], return_counts=True)
    number = numbers[counts.argmax()]
    throughout = ((own == number) | np.isnan(own)).mean(axis=1) > 0.9
    if throughout.mean() <= _MOST or (_of_items(steps) and (usual == number).mean() > 0.005):
        return ""
    return f"hold the value {number:g} throughout"


def _spreads(answers: Floats) -> Floats:
    return np.asarray(np.nanstd(answers, axis=1))


def _turns(answers: Floats) -> Floats:
    """For each row, how often its neighbouring answers lie on opposite sides of its mean."""
    sides = answers - np.nanmean(answers, axis=1, keepdims=True)
    products = sides[:, 1:] * sides[:, :-1]
    return np.asarray((products < 0).sum(axis=1) / np.maximum((~np.isnan(products)).sum(axis=1), 1))


def _answer_pattern(own: Floats, usual: Floats, steps: Floats) -> str:
    """Say so if most of the rows follow a pattern across the items. An age is no item."""
    if not _of_items(steps):
        return ""
    answers = [rows[:, steps > 0] / np.median(steps[steps > 0]) for rows in (own, usual)]
    own, usual = (rows[(~np.isnan(rows)).sum(axis=1) > 1] for rows in answers)
    if not (len(own) and len(usual)):
        return ""
    patterns = {
        "give one answer throughout": _spreads(own) < 1e-9,
        "give nearly one answer throughout": (
            _spreads(own) < min(0.8, 0.7 * np.median(_spreads(usual)))
        ),
        "zigzag between high and low answers": (
            _turns(own) > max(0.85, np.median(_turns(usual)) + 0.3)
        ),
    }
    return next((text for text, follows in patterns.items() if follows.mean() > _MOST), "")
