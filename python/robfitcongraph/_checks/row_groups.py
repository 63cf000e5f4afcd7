"""A group of rows that the core found, in the terms of the table."""

from __future__ import annotations

import numpy as np

from .._base import core
from .._base.names import columns_named, joined, plural
from .._base.types import Floats, Indices, Mask, Names
from .row_patterns import MOST, answer_pattern, blank, of_items, with_sliders

_FAR = 3.5  # Spreads from the median.
_NAMED = 3  # Columns.
_ENOUGH = 2000  # Rows, to show how people usually answer.


class Group:
    @np.errstate(over="ignore", invalid="ignore")  # A code may be the largest float.
    def __init__(self, values: Floats, names: Names, found: core.BadRows, number: int) -> None:
        self._found = found["groups"][number]
        self._names = names
        self.rows: Indices = self._found["rows"]
        own = values[self.rows]
        others = np.delete(np.arange(len(values)), self.rows)
        usual = values[others[:: 1 + len(others) // _ENOUGH]]
        steps = with_sliders(usual, found["steps"])
        self._of_items = of_items(steps)
        self._blank = blank(own, usual, steps)
        self._pattern = "" if self._blank else answer_pattern(own, usual, steps)
        self._scores = (own - found["medians"]) / found["spreads"]
        self._middle, shares = _middle_values(own)
        self._shared = np.flatnonzero(shares > 0.5)
        self._coded = _coded_columns(self._middle, shares, usual)
        self._complete = int((~np.isnan(own[:, shares <= 0.5])).all(axis=1).sum())
        self._number = number + 1 if len(found["groups"]) > 1 else None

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
        if self._coded.size:
            number = self._middle[self._coded[0]]
            return f"hold the value {number:g} in {columns_named(self._names, self._coded)}"
        held = np.maximum((~np.isnan(self._scores)).sum(axis=0), 1)
        sizes = np.nansum(np.minimum(abs(self._scores), 10), axis=0) / held
        columns = self._found["columns"] or np.argsort(-sizes, kind="stable")[:_NAMED].tolist()
        higher = (self._scores > 0).sum(axis=0) > MOST * held
        lower = (self._scores < 0).sum(axis=0) > MOST * held
        parts = [
            repr(self._names[j]) + " (higher)" * bool(higher[j]) + " (lower)" * bool(lower[j])
            for j in columns
        ]
        extent = "mainly" if self._found["columns"] else "most of all"
        return f"depart together, {extent} in {plural('column', len(parts))} {joined(parts)}"

    def choices(self, result: str) -> str:
        """Return the sentences on what the rows may be. ``result`` is code for the `BadRows`."""
        if self._blank:
            return "That looks like a blank, or a code for missing values"
        if self._pattern:
            return "That looks like careless answering"
        if self._coded.size:
            return "If that is a code for a missing answer, replace it with NaN and keep the rows"
        if self._found["columns"] and self.coded:
            return (
                "They share one value there. If that is a code for a missing answer, replace it "
                "with NaN and keep the rows"
            )
        text = f"They may be {'careless, ' * self._of_items}a faulty batch, or a real subgroup"
        if len(self.rows) < 2 * len(self._names):
            return f"{text} that is too small for a network of its own"
        if len(self._names) - len(self._shared) < _NAMED:
            return f"{text} that varies in too few columns for a network of its own"
        return f"{text}: {self._comparison(result)}"

    def _comparison(self, result: str) -> str:
        labels = f"{result}.groups == {self._number}" if self._number else f"{result}.mask"
        gaps = ', missing="em"' * (self._complete < 2 * len(self._names))
        text = f"compare_groups(X, {labels}{gaps}) gives that its own network"
        without = ["the rows of the other groups"] * bool(self._number)
        if self._shared.size:
            shared = columns_named(self._names, self._shared)
            without.append(f"{shared}, where most of its rows have one value or none")
        return f"{text}, if you leave out {' and '.join(without)}" if without else text


def groups_of(values: Floats, names: Names, found: core.BadRows) -> list[Group]:
    return [Group(values, names, found, k) for k in range(len(found["groups"]))]


def mask_of(groups: list[Group], n: int) -> Mask:
    mask = np.zeros(n, dtype=bool)
    for group in groups:
        mask[group.rows] = True
    return mask


def constant_in(kept: Floats) -> Indices:
    """Return the columns that vary only through the rows that have gone, as a batch's number."""
    return np.flatnonzero(~(np.fmin.reduce(kept) < np.fmax.reduce(kept)))


def _middle_values(rows: Floats) -> tuple[Floats, Floats]:
    """Return each column's middle value, and the share of its values that are that; 1 if none."""
    held = (~np.isnan(rows)).sum(axis=0)
    middle = np.sort(rows, axis=0)[held // 2 * (held > 1), np.arange(len(held))]
    return middle, np.where(held > 0, (rows == middle).sum(axis=0) / np.maximum(held, 1), 1.0)


def _coded_columns(middle: Floats, shares: Floats, usual: Floats) -> Indices:
    """Return three or more columns where the rows hold one number that hardly any other does."""
    columns = np.flatnonzero((shares > MOST) & ((usual == middle).mean(axis=0) < 0.02))
    numbers = middle[columns]
    return columns if len(columns) >= _NAMED and (numbers == numbers[0]).all() else columns[:0]
