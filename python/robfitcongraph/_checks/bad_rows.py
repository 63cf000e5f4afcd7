"""Describing the groups of rows that the core found, and what to do about them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._base import core
from .._base.binding import DataError
from .._base.names import columns_named, listing, plain
from .._base.notes import Note
from .._base.table import labels
from .._base.types import Floats, Indices, Mask, Names
from .._input.problem import Problem

USUAL_LEVEL = 0.001

_MOST = 0.7  # Of a group's rows, for it to be described by them.
_NAMED = 3  # Columns.


class Group:
    """One of the core's groups, in the terms of the table."""

    def __init__(self, values: Floats, names: Names, found: core.BadRows, number: int) -> None:
        self._found = found["groups"][number]
        self._names = names
        self.rows: Indices = self._found["rows"]
        own = values[self.rows]
        self._one_answer = _one_answer(own, values, found["steps"])
        self._scores = (own - found["medians"]) / found["spreads"]
        self._shared = np.flatnonzero(_commonest_share(own) > 0.5)

    @property
    def careless(self) -> bool:
        return bool(self._one_answer)

    def coded_in(self, columns: set[int]) -> bool:
        """Tell whether the rows stand out only by having one value in these columns."""
        own = self._found["columns"] or range(len(self._names))
        return set(own) <= columns & set(self._shared.tolist())

    def description(self) -> str:
        """Return a clause whose subject is the rows."""
        first, second = (self._names[j] for j in self._found["pair"])
        change = self._found["change"]
        return (
            f"{self._one_answer or self._departure()}. They move the correlation of {first!r} and "
            f"{second!r} most, {'up' if change > 0 else 'down'} by about {abs(change):.1f}"
        )

    def _departure(self) -> str:
        held = np.maximum((~np.isnan(self._scores)).sum(axis=0), 1)
        sizes = np.nansum(np.minimum(abs(self._scores), 10), axis=0) / held
        above = (self._scores > 0).sum(axis=0) / held
        below = (self._scores < 0).sum(axis=0) / held
        columns = self._found["columns"] or np.argsort(-sizes, kind="stable")[:_NAMED].tolist()
        parts = [
            repr(self._names[j])
            + (" (higher)" if above[j] > _MOST else " (lower)" if below[j] > _MOST else "")
            for j in columns
        ]
        where = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
        return (
            f"depart together, {'mainly' if self._found['columns'] else 'most of all'} in {where}"
        )

    def choices(self, mask: str) -> str:
        """Return the sentences on what else the rows may be. ``mask`` is code that selects them."""
        if self.careless:
            return "That looks like careless answering"
        if self._found["columns"] and self.coded_in(set(self._found["columns"])):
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


def _commonest_share(values: Floats) -> Floats:
    """For each column, the share of its values that are the middle one; 1 if it has none."""
    held = (~np.isnan(values)).sum(axis=0)
    middle = np.sort(values, axis=0)[held // 2 * (held > 1), np.arange(len(held))]
    return np.where(held > 0, (values == middle).sum(axis=0) / np.maximum(held, 1), 1.0)


def _spread_within(rows: Floats) -> Floats:
    rows = rows[(~np.isnan(rows)).sum(axis=1) > 1]
    return np.asarray(np.nanstd(rows, axis=1)) if len(rows) else np.array([np.inf])


def _one_answer(own: Floats, values: Floats, steps: Floats) -> str:
    """Say so if most of a group's rows hardly vary across the items. A column of ages is no item."""
    items = steps > 0
    if 2 * items.sum() <= len(items):
        same = np.nanmin(own, axis=1) == np.nanmax(own, axis=1)
        return "have one value throughout" if same.mean() > _MOST else ""
    spreads = _spread_within(own[:, items]) / np.median(steps[items])
    if (spreads < 1e-9).mean() > _MOST:
        return "give one answer throughout"
    usual = _spread_within(values[:: 1 + len(values) // 2000, items]) / np.median(steps[items])
    nearly = spreads < min(0.8, 0.7 * np.median(usual))
    return "give nearly one answer throughout" if nearly.mean() > _MOST else ""


def groups_of(values: Floats, names: Names, found: core.BadRows) -> list[Group]:
    return [Group(values, names, found, k) for k in range(len(found["groups"]))]


def mask_of(groups: list[Group], n: int) -> Mask:
    mask = np.zeros(n, dtype=bool)
    for group in groups:
        mask[group.rows] = True
    return mask


def groups_in(problem: Problem) -> list[Group]:
    """Return the groups in a table in memory, as `find_bad_rows` finds them."""
    values = problem.data.values
    if not isinstance(values, np.ndarray):
        return []
    try:
        found = core.find_bad_rows(values, USUAL_LEVEL, problem.threads)
    except DataError:  # The rows that the fit leaves out may hold anything.
        return []
    groups = groups_of(values, problem.data.names, found)
    if problem.frequencies is None:
        return groups
    return [group for group in groups if (problem.frequencies[group.rows] > 0).mean() > 0.25]


def _rows_named(problem: Problem, rows: Indices) -> str:
    if problem.data.row_labels is not None:
        shown = [plain(label) for label in labels(problem.data.row_labels[rows[:5]])]
        if not all(
            type(label) is int and label == i for label, i in zip(shown, rows, strict=False)
        ):
            return f"labelled {', '.join(map(_label, shown))} and {len(rows) - 5:,} more"
    return f"rows {listing(rows.tolist(), 6)}"


def _label(label: object) -> str:
    return repr(label) if isinstance(label, str) else str(label)


def about_bad_rows(groups: list[Group], problem: Problem) -> str:
    """Name the rows of each group, and the remedy."""
    said = [
        f"{len(group.rows):,} rows ({_rows_named(problem, group.rows)}) {group.description()}"
        for group in groups
    ]
    remedy = "To fit the other rows, pass find_bad_rows(X).cleaned"
    if problem.frequencies is not None or problem.clusters is not None:
        remedy += ", with the weights and clusters of the rows that its .mask does not mark"
    if len(groups) == 1:
        return f"{said[0]}. {groups[0].choices('find_bad_rows(X).mask')}. {remedy}"
    if not all(group.careless for group in groups):
        remedy += ". If they are real subgroups, its summary says how to use compare_groups"
    return f"{'. Another '.join(said)}. {remedy}"


def warn_of_groups(problem: Problem, findings: list[core.Finding]) -> tuple[list[Note], bool]:
    """Word what a fit's screen found. Also return whether the rows give one answer throughout."""
    if not isinstance(problem.data.values, np.ndarray):
        text = (
            "a group of rows departs from the rest together, which t weights do not discount. "
            "find_bad_rows finds them in a table in memory, such as X.compute() or a sample of it"
        )
        return [Note(text, serious=True)], False
    coded = {one["columns"][0] for one in findings if one["kind"] == "far_value"}
    groups = [group for group in groups_in(problem) if not group.coded_in(coded)]
    if not groups:
        return [], False
    note = Note(about_bad_rows(groups, problem), serious=True)
    return [note], any(group.careless for group in groups)


def blame_groups(problem: Problem, fit: Callable[[Problem], core.Fit]) -> str | None:
    """Say so if an estimate exists without the groups, though none does with them."""
    if not (groups := groups_in(problem)):
        return None
    others = 1.0 * ~mask_of(groups, len(problem.data.values))
    if problem.frequencies is not None:
        others *= problem.frequencies
    try:
        fit(problem._replace(frequencies=others))
    except DataError:
        return None
    return (
        f"no estimate exists at df={problem.df:g}, because the scatter collapses onto a group: "
        + about_bad_rows(groups, problem)
    )
