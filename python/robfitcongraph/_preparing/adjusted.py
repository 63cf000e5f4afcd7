"""The result of a regression on covariates: a table that every entry point takes."""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.adjustment import Adjustment
from .._base.dataset import Dataset
from .._base.errors import import_extra
from .._base.names import plural
from .._base.table import Table, html_block, html_lines, labels
from .._base.types import DataFrame, Floats, Mask
from .._fitting.summary import Report, estimator_named, note_paragraphs, wrapped
from .._input.carried import with_notes
from .._input.forms import Form, in_form

_NEGLIGIBLE = 0.02  # Of the degrees of freedom.


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Adjusted(Dataset):
    """The result of `adjust_for`. It is frozen and picklable, and holds the residuals.

    Pass it whole as ``X``. Tests, intervals, searches and resamples then allow for the coefficients
    that were estimated, and use any weights that the regression had. It is a `datasets.Dataset`,
    and `find_bad_rows`, `find_bad_cells` and `normal_scores` keep it as one of its own kind.

    Attributes
    ----------
    coefficients : ndarray, shape (terms, p)
        A row for each term, and a column for each variable. NaN where a term is redundant.
    terms : tuple of str
        The intercept, and then the covariates in their order. A categorical one has a term for
        each level but the first, such as ``"sex[male]"``, which is its difference from the first.
    converged : bool
        Whether the weights settled.

    Examples
    --------
    >>> from robfitcongraph import adjust_for, datasets
    >>> adjusted = adjust_for(datasets.load_marks(), "algebra")
    >>> adjusted.terms, adjusted.coefficients[1].round(2)
    (('intercept', 'algebra'), array([0.96, 0.8 , 0.93, 1.08]))
    """

    coefficients: Floats
    terms: tuple[str, ...]
    converged: bool
    _adjustment: Adjustment
    _form: Form

    @property
    def residuals(self) -> Any:
        """A copy of the residuals, as a plain table of the kind that `normal_scores` returns.

        It has the names and the row labels of X. A fit takes it for independent rows.
        """
        return in_form(self._plain(), self._form | {"labels": self._adjustment.row_labels})

    def to_pandas(self) -> DataFrame:
        """Return the residuals as a ``pandas.DataFrame``, with the row labels of X.

        Examples
        --------
        >>> from robfitcongraph import adjust_for, datasets
        >>> adjust_for(datasets.load_marks(), "algebra").to_pandas().shape
        (88, 4)
        """
        import_extra("pandas", "pandas")
        own = {"library": "pandas", "labels": self._adjustment.row_labels}
        return in_form(self._plain(), {"levels": (None,)} | self._form | own)

    def summary(self) -> str:
        """Return a report of the regression, with its first coefficients.

        Examples
        --------
        >>> from robfitcongraph import adjust_for, datasets
        >>> adjust_for(datasets.load_marks(), "algebra").summary().splitlines()[0]
        "Adjusted for 'algebra': t M-estimator with df=3"
        """
        parts = *self._paragraphs(), [repr(self._table())]
        return Report("\n\n".join("\n".join(lines) for lines in parts))

    def __getitem__(self, index: Any) -> Any:
        part = super().__getitem__(index)
        return with_notes(part, self._plain().notes) if np.ndim(part) == 2 else part

    def __repr__(self) -> str:
        return f"<Adjusted for {self._adjustment.covariates}: {super().__repr__()[10:]}"

    def _repr_html_(self) -> str:
        return html_block(
            "".join(map(html_lines, self._paragraphs())) + self._table()._repr_html_()
        )

    def _plain(self) -> Dataset:
        """Return the residuals as a table that has forgotten the regression, and says so."""
        lost, notes = 1 - self._adjustment.worth, self.notes
        if lost > _NEGLIGIBLE:
            notes += (
                f"These are residuals, whose regression took {lost:.0%} of the degrees of freedom. "
                "Tests and searches allow for that only if they get the result of adjust_for "
                "itself, and otherwise find too much.",
            )
        return Dataset(self.data, self.names, self.description, self.groups, self.covariates, notes)

    def _paragraphs(self) -> list[list[str]]:
        own = self._adjustment
        spent = f"{own.spent:,.0f} {plural('coefficient', round(own.spent))}"
        lines = [
            *wrapped(f"Adjusted for {own.covariates}: {estimator_named(own.df, 'least squares')}"),
            f"n = {own.rows:,.0f}, {len(self.names)} variables, {spent} for each",
        ]
        if not self.converged:
            lines.append("The regression did not converge. Raise max_iter before you rely on it.")
        return [lines, *note_paragraphs(self.notes)]

    def _table(self) -> Table:
        k, p = self.coefficients.shape
        return Table(
            {
                "term": labels(self.terms).repeat(p),
                "name": np.tile(labels(self.names), k),
                "coefficient": self.coefficients.ravel(),
            }
        )

    def _stored(self) -> dict[str, Any]:
        return super()._stored() | {"_adjustment": self._adjustment._asdict()}

    def _restore(self, fields: dict[str, Any]) -> None:
        super()._restore(fields | {"_adjustment": Adjustment(**fields["_adjustment"])})


def of_rows(adjusted: Adjusted, rows: Mask) -> Adjusted:
    """Cut what it knows of each row to these. Its values are cut already."""
    return dataclasses.replace(adjusted, _adjustment=adjusted._adjustment.of_rows(rows))  # noqa: SLF001
