"""Finding the cells that do not fit their rows."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri, stdtrit

from .._base import arguments, core
from .._base.binding import DataError
from .._base.dataset import Dataset
from .._base.errors import DegenerateDataError
from .._base.frozen import Frozen
from .._base.machine import require_memory
from .._base.names import plural
from .._base.notes import announce, sentences
from .._base.table import Table, html_block, html_lines, labels
from .._base.types import Floats, Mask, Names, TableLike
from .._checks.causes import explain_cause
from .._checks.headings import about_empty
from .._checks.raw import about_raw_values, lasting
from .._fitting.summary import Report, note_paragraphs
from .._input.forms import Form, as_dataset, form_of, in_form, read_in_memory
from .._input.problem import check_size
from .._input.tables import Data
from .cell_notes import about_cleaning

_MAD_EFFICIENCY = 0.37  # The median absolute deviation is as precise as this share of the rows.


@dataclass(frozen=True, eq=False, repr=False)
class BadCells(Frozen):
    """The result of `find_bad_cells`. It is frozen and picklable, and holds a copy of the data.

    Attributes
    ----------
    table : Table
        With the columns ``row, label, column, value, expected, score``, the worst cell first.
        ``row`` is the position in X, and ``label`` the entry of a DataFrame's index. ``expected``
        is what the rest of the row predicts, and ``score`` the value's distance from that, in
        standard errors.
    mask : ndarray of bool, shape (n, p)
        True at those cells. A gap is not one of them.
    method : {"conditional", "marginal"}
        The latter if there was no scatter to predict from. ``expected`` is then the median.
    notes : tuple of str
        What might spoil the result, and the remedy.
    """

    table: Table
    mask: Mask
    method: str
    notes: tuple[str, ...]
    _cleaned: Dataset
    _form: Form

    @property
    def names(self) -> Names:
        """The names of the columns; 0, ..., p - 1 if they have none."""
        return self._cleaned.names

    @property
    def cleaned(self) -> Any:
        """A copy of X with NaN in the bad cells, to fit with ``missing="em"``.

        It has the names and the row labels of X, and is of the kind that `normal_scores` returns.
        """
        return in_form(self._cleaned, self._form)

    def summary(self) -> str:
        """Return a report, with the worst cells.

        Examples
        --------
        >>> from robfitcongraph import datasets, find_bad_cells
        >>> find_bad_cells(datasets.load_marks()).summary().splitlines()[0]
        '0 bad cells of 440 (0.00%), in 0 of 88 rows'
        """
        parts = *self._paragraphs(), [repr(self.table)]
        return Report("\n\n".join("\n".join(lines) for lines in parts))

    def _paragraphs(self) -> list[list[str]]:
        caution = "Tests on the cleaned table reject too often; use it to find and fit a graph."
        lines = [self._headline(), caution] if len(self.table) else [self._headline()]
        return [lines, *note_paragraphs(self.notes)]

    def _headline(self) -> str:
        count = len(self.table)
        held = count + np.count_nonzero(~np.isnan(self._cleaned.data))
        return (
            f"{count:,} bad {plural('cell', count)} of {held:,} ({count / held:.2%}), in "
            f"{self.mask.any(axis=1).sum():,} of {len(self.mask):,} rows"
        )

    def __repr__(self) -> str:
        how = "; by the margins alone" if self.method == "marginal" else ""
        return f"<BadCells: {self._headline()}{how}>"

    def _repr_html_(self) -> str:
        return html_block("".join(map(html_lines, self._paragraphs())) + self.table._repr_html_())


def _cutoffs(dof: Floats, level: float) -> Floats:
    """Return the upper quantiles of F with 1 and these degrees of freedom."""
    return np.where(dof > 1e8, ndtri(level / 2), stdtrit(np.minimum(dof, 1e8), level / 2)) ** 2


def _tabulate(found: "core.BadCells", data: Data) -> Table:
    rows, columns = found["rows"], found["columns"]
    table: Table = Table(
        {
            "row": rows,
            "label": rows if data.row_labels is None else labels(data.row_labels[rows]),
            "column": labels(data.names)[columns],
            "value": data.values[rows, columns],
            "expected": found["expected"],
            "score": found["scores"],
        }
    )[np.argsort(-found["scores"], kind="stable")]
    return table


def find_bad_cells(
    X: TableLike,
    df: float = 3,
    *,
    level: float = 0.001,
    names: Iterable[Hashable] | None = None,
    n_threads: int | None = None,
) -> BadCells:
    """Find the cells that the rest of their rows make implausible, such as typing errors.

    A row that is far out as a whole is left to the t weights, and at least half of every row
    stays. An answer that lies on its item's scale is never flagged. With at most four rows a
    column, only gross values can be found. The result depends on neither the units nor the order of
    the rows and columns.

    Tests on the cleaned table reject too often. The manual's "Which estimator for my data?" says by
    how much.

    Parameters
    ----------
    X : array_like or DataFrame, shape (n, p)
        As for `fit_graph`, but not a Dask table. It may have gaps, and is never changed.
    df : float, default 3
        Degrees of freedom of the t weights; above 0.
    level : float, default 0.001
        About the share of clean cells that is flagged; with few columns it is less. A level above
        one half is read as a quantile.
    names, n_threads
        As for `fit_graph`.

    Returns
    -------
    BadCells

    Examples
    --------
    >>> from robfitcongraph import datasets, find_bad_cells
    >>> marks = datasets.load_marks().to_pandas()
    >>> marks.loc[30, "algebra"] = 15  # It was 50.
    >>> find_bad_cells(marks).table[["row", "column", "value"]]
    row  column   value
     30  algebra  15.00
    """
    if not arguments.real("df", df) > 0:
        raise ValueError(f"df must be positive, or inf, not {df!r}")
    level = arguments.fraction("level", level)
    level, threads = min(level, 1 - level), arguments.threads(n_threads)
    data = read_in_memory(X, names, "find_bad_cells")
    n, p = data.values.shape
    check_size(n, p, threads, matrices=0 if n <= core.few_for_search(p) else 20)
    require_memory(5 * n * p, f"checking {n * p:,} cells", "Check a part of the rows at a time.")
    if n < core.fewest_rows:
        raise DegenerateDataError(
            f"X has {n} {plural('row', n)}, too few to tell which cells are bad"
        )

    held = np.count_nonzero(~np.isnan(data.values), axis=0)
    if not held.all():
        raise DegenerateDataError(about_empty(data.names, np.flatnonzero(held == 0)))
    cutoffs = _cutoffs(df + np.arange(float(p)), level), _cutoffs(1 + _MAD_EFFICIENCY * held, level)
    try:
        found = core.find_bad_cells(data.values, df, *cutoffs, threads)
    except DataError as error:
        raise explain_cause(error, data.names) from None

    mask = np.zeros((n, p), dtype=bool)
    mask[found["rows"], found["columns"]] = True
    cleaned = np.where(mask, math.nan, data.values)
    notes = about_cleaning(data, found, mask, cleaned, level)
    # Beside a warning about the cleaning itself, codes go unmentioned: no row is searched for them.
    searched = cleaned[:0] if any(note.serious for note in notes) else cleaned
    raw = about_raw_values(data, searched)
    announce(notes + raw)
    return BadCells(
        table=_tabulate(found, data),
        mask=mask,
        method="marginal" if found["judge"].startswith("margins") else "conditional",
        notes=sentences(notes + raw),
        _cleaned=as_dataset(X, data, cleaned, "Bad cells are blanked.", lasting(notes, raw)),
        _form=form_of(X, data),
    )
