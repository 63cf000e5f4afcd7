"""What a fit says about groups of bad rows, in its warning and in its error."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base import core
from .._base.binding import DataError
from .._base.names import columns_named, plain
from .._base.notes import Note
from .._base.table import labels
from .._base.types import Indices
from .._input.problem import Problem
from .._input.tables import Data
from .covariates import floored
from .row_groups import Group, constant_in, groups_of, mask_of

USUAL_LEVEL = 0.001

_NAMED = 5  # Rows. A group has twice as many at least.


def screened_values(data: Data) -> Any:
    """Return the values to look for groups in. In residuals, people at a floor would seem one."""
    given = data.adjustment.given if data.adjustment else None
    return given if given is not None and floored(given).mean() > 0.25 else data.values


def groups_in(problem: Problem) -> list[Group]:
    """Return the groups in a table in memory, as `find_bad_rows` finds them."""
    values = screened_values(problem.data)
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
    """Name the first rows, by their labels if those are not their positions."""
    first, given = rows[:_NAMED].tolist(), problem.data.row_labels
    shown = first if given is None else list(map(plain, labels(given[rows[:_NAMED]])))
    texts = [repr(label) if isinstance(label, str) else str(label) for label in shown]
    where = "at the positions" if texts == list(map(str, first)) else "labelled"
    return f"{where} {', '.join(texts)} and {len(rows) - _NAMED:,} more"


def about_bad_rows(groups: list[Group], problem: Problem) -> str:
    """Name the rows of each group, and the remedy."""
    said = [
        f"{len(group.rows):,} rows ({_rows_named(problem, group.rows)}) {group.description()}"
        for group in groups
    ]
    remedy = "To fit the other rows, pass find_bad_rows(X).cleaned"
    values = np.asarray(problem.data.values)
    if (constant := constant_in(values[~mask_of(groups, len(values))])).size:
        remedy += f" without {columns_named(problem.data.names, constant)}, constant in those rows"
    if problem.frequencies is not None or problem.clusters is not None:
        remedy += ", with the weights and clusters of the rows that its .mask does not mark"
    if problem.data.adjustment is None and not any(g.meaningless or g.coded for g in groups):
        remedy = f"If you know each row's batch, adjust_for takes out their means. {remedy}"
    if len(groups) == 1:
        return f"{said[0]}. {groups[0].choices('find_bad_rows(X)')}. {remedy}"
    if not all(group.meaningless for group in groups):
        remedy += ". If they are real subgroups, its summary says how to use compare_groups"
    return f"{'. Another '.join(said)}. {remedy}"


def warn_of_groups(problem: Problem, findings: list[core.Finding]) -> tuple[list[Note], bool]:
    """Word what a fit's screen found. Also return whether some rows are blank or careless."""
    has_codes = any(one["kind"] == "far_value" for one in findings)  # They have their own warning.
    if not isinstance(problem.data.values, np.ndarray):
        text = (
            "a group of rows departs from the rest together, which t weights do not discount. "
            "find_bad_rows finds them in a table in memory, such as X.compute() or a sample of it"
        )
        return [Note(text, serious=True)] * (not has_codes), False
    groups = [group for group in groups_in(problem) if not (has_codes and group.coded)]
    if not groups:
        return [], False
    note = Note(about_bad_rows(groups, problem), serious=True)
    return [note], any(group.meaningless for group in groups)


def blame_groups(problem: Problem, fit: Callable[[Problem], core.Fit]) -> str | None:
    """Say so if an estimate exists without the groups, though none does with them."""
    if not (groups := groups_in(problem)):
        return None
    others = (~mask_of(groups, len(problem.data.values))).astype(np.float64)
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
