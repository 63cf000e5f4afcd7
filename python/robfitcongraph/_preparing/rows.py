"""Finding the rows that depart from the rest together."""

import dataclasses
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import arguments, core
from .._base.binding import DataError
from .._base.dataset import Dataset
from .._base.errors import DegenerateDataError
from .._base.frozen import Frozen
from .._base.machine import require_memory
from .._base.names import plural
from .._base.notes import announce, sentences
from .._base.table import Table, html_block, html_lines, labels
from .._base.types import Floats, Indices, Mask, Names, TableLike
from .._checks.bad_rows import USUAL_LEVEL, screened_values
from .._checks.causes import explain_cause
from .._checks.headings import about_empty
from .._checks.raw import about_raw_values, lasting
from .._checks.row_groups import Group, groups_of, mask_of
from .._fitting.summary import Report, note_paragraphs, wrapped
from .._input.forms import Form, as_dataset, form_of, in_form, read_in_memory
from .._input.problem import check_size
from .._input.tables import Data
from .adjusted import Adjusted, of_rows
from .row_notes import about_search

_HIGHEST_LEVEL = 0.01  # Beyond it, chance alone would fill a group.


@dataclass(frozen=True, eq=False, repr=False)
class BadRows(Frozen):
    """The result of `find_bad_rows`. It is frozen and picklable, and holds a copy of the data.

    Attributes
    ----------
    table : Table
        With the columns ``row, label, group, score``, by group and with the clearest row first.
        ``row`` is the position in X, and ``label`` the entry of a DataFrame's index. The groups are
        numbered from 1. ``score`` says how closely the row follows its group's direction, on the
        scale of a standard normal value.
    mask : ndarray of bool, shape (n,)
        True at those rows.
    coordinates : ndarray, shape (n, 2)
        How far each row lies along the direction of its group, or of the group that it comes
        nearest, and how far across it, in standard deviations. All are NaN if there is no group.
    notes : tuple of str
        What could not be told, and what stands out but was kept.
    """

    table: Table
    mask: Mask
    coordinates: Floats
    notes: tuple[str, ...]
    _descriptions: tuple[str, ...]
    _searched: bool
    _cleaned: Dataset
    _form: Form

    @property
    def names(self) -> Names:
        """The names of the columns; 0, ..., p - 1 if they have none."""
        return self._cleaned.names

    @property
    def groups(self) -> Indices:
        """The number of each row's group, and 0 for a row that is kept."""
        numbers = np.zeros(len(self.mask), np.intp)
        numbers[self.table["row"]] = self.table["group"]
        return numbers

    @property
    def cleaned(self) -> Any:
        """A copy of X without those rows.

        It has the names and the row labels of X, and is of the kind that `normal_scores` returns.
        Weights, clusters or groups that go with it need the same rows: ``weights[~found.mask]``.
        """
        return in_form(self._cleaned, self._form)

    def summary(self) -> str:
        """Return a report that describes each group, with its clearest rows.

        Examples
        --------
        >>> from robfitcongraph import datasets, find_bad_rows
        >>> print(find_bad_rows(datasets.load_marks()).summary())
        No group of bad rows among 88
        """
        parts = self._paragraphs() + [[repr(self.table)]] * bool(len(self.table))
        return Report("\n\n".join("\n".join(lines) for lines in parts))

    def _paragraphs(self) -> list[list[str]]:
        return [[self._headline()], *map(wrapped, self._descriptions), *note_paragraphs(self.notes)]

    def _headline(self) -> str:
        count, groups, n = len(self.table), len(self._descriptions), len(self.mask)
        if not self._searched:
            return f"Too few rows or columns to tell: all {n:,} rows are kept"
        if not count:
            return f"No group of bad rows among {n:,}"
        return f"{count:,} of {n:,} rows ({count / n:.1%}), in {groups} {plural('group', groups)}"

    def __repr__(self) -> str:
        return f"<BadRows: {self._headline()}>"

    def _repr_html_(self) -> str:
        rows = self.table._repr_html_() if len(self.table) else ""
        return html_block("".join(map(html_lines, self._paragraphs())) + rows)


def _tabulate(groups: list[Group], scores: Floats, data: Data) -> Table:
    rows = np.concatenate([np.empty(0, np.intp), *(group.rows for group in groups)])
    numbers = np.repeat(np.arange(1, len(groups) + 1), [len(group.rows) for group in groups])
    table: Table = Table(
        {
            "row": rows,
            "label": rows if data.row_labels is None else labels(data.row_labels[rows]),
            "group": numbers,
            "score": scores[rows],
        }
    )[np.lexsort((-scores[rows].round(9), numbers))]
    return table


def _describe(groups: list[Group], n: int) -> tuple[str, ...]:
    return tuple(
        f"Group {number}: {len(group.rows):,} rows ({len(group.rows) / n:.1%}) "
        f"{group.description()}. {group.choices('found')}."
        for number, group in enumerate(groups, start=1)
    )


def _without(dataset: Dataset, form: Form, mask: Mask) -> tuple[Dataset, Form]:
    """Take these rows out of the covariates and the labels too."""
    if dataset.covariates is not None:
        dataset = dataclasses.replace(dataset, covariates=dataset.covariates[~mask])
    if isinstance(dataset, Adjusted) and mask.any():
        dataset = of_rows(dataset, ~mask)
    if "labels" in form and mask.any():
        form["labels"] = np.flatnonzero(~mask) if form["labels"] is None else form["labels"][~mask]
    return dataset, form


def find_bad_rows(
    X: TableLike,
    *,
    level: float = USUAL_LEVEL,
    names: Iterable[Hashable] | None = None,
    n_threads: int | None = None,
) -> BadRows:
    """Find groups of rows that depart together, such as careless respondents or a faulty batch.

    The t weights discount a row that is far out by itself, but not rows that resemble each other.
    This finds up to four such groups, each of at least 10 rows and at most 45% of them, that move a
    correlation by 0.07 or more. A group may also be real: read the summary before you drop it.

    The tail of a skewed column, those who give a rare answer, and rows with no symptoms are kept.
    The result depends on neither the units nor the order of the rows and columns. It takes four
    columns, 40 rows, and three rows for each column; with fewer, it warns and keeps all.

    Parameters
    ----------
    X : array_like or DataFrame, shape (n, p)
        As for `fit_graph`, but not a Dask table. It may have gaps, and is never changed.
    level : float, default 0.001
        About the share of ordinary rows that is lost with each group; at most 0.01. A group that
        is only just apart from the rest can take up to twenty times that. A level above one half is
        read as a quantile.
    names, n_threads
        As for `fit_graph`.

    Returns
    -------
    BadRows

    Examples
    --------
    >>> import numpy as np
    >>> from robfitcongraph import find_bad_rows
    >>> X = np.random.default_rng(0).standard_normal((300, 10))
    >>> X[:30] += 3  # A batch that was measured wrongly.
    >>> found = find_bad_rows(X)
    >>> found
    <BadRows: 31 of 300 rows (10.3%), in 1 group>
    >>> found.cleaned.shape
    (269, 10)
    """
    given, level = level, arguments.fraction("level", level)
    level, threads = min(level, 1 - level), arguments.threads(n_threads)
    if level > _HIGHEST_LEVEL * 1.000001:
        raise ValueError(f"level must be at most {_HIGHEST_LEVEL}, not {given!r}")
    data = read_in_memory(X, names, "find_bad_rows")
    n, p = data.values.shape
    check_size(n, p, threads, matrices=0 if n < core.fewest_for_groups(p) else 100 * threads)
    require_memory(2 * n * (p + 8), f"checking {n:,} rows", "Check a part of the rows at a time.")
    if n < core.fewest_rows:
        raise DegenerateDataError(f"X has {n} {plural('row', n)}, too few to tell which are bad")
    if (empty := np.isnan(data.values).all(axis=0)).any():
        raise DegenerateDataError(about_empty(data.names, np.flatnonzero(empty)))
    values = screened_values(data)
    try:
        found = core.find_bad_rows(values, level, threads)
    except DataError as error:
        raise explain_cause(error, data.names) from None

    groups = groups_of(values, data.names, found)
    mask = mask_of(groups, n)
    kept = data.values[~mask]
    notes, raw = about_search(values[~mask], data.names, found), about_raw_values(data)
    announce(notes + raw)
    cleaned = as_dataset(X, data, kept, "Groups of bad rows are left out.", lasting(notes, raw))
    cleaned, form = _without(cleaned, form_of(X, data), mask)
    return BadRows(
        table=_tabulate(groups, found["scores"], data),
        mask=mask,
        coordinates=np.column_stack([found["along"], found["across"]]),
        notes=sentences(notes + raw),
        _descriptions=_describe(groups, n),
        _searched=found["judged"] >= core.fewest_for_groups(p),
        _cleaned=cleaned,
        _form=form,
    )
