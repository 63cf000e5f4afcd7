"""What a table of residuals knows of the regression that made it."""

from typing import Any, NamedTuple

import numpy as np

from .types import Floats, Indices


class Adjustment(NamedTuple):
    """The fields are part of the pickle format."""

    covariates: str  # In words.
    df: float
    rows: float  # That have residuals, counted by their frequencies.
    spent: float  # The coefficients that those rows pay for in a column, with the intercept.
    groups: Indices | None = None  # Each row's level of the categorical covariate that has most.
    grouped_by: str = ""
    weights: Floats | None = None
    survey: bool = False  # Whether those are sampling weights.
    row_labels: Any = None
    given: Floats | None = None  # The values, if they have a floor, which residuals hide.

    @property
    def worth(self) -> float:
        """The degrees of freedom that are left for each row. A fit spends an intercept anew."""
        return 1 - (self.spent - 1) / self.rows

    def of_rows(self, rows: Any) -> "Adjustment":
        """Return it for some of the rows, which keep their labels, or get their old numbers."""
        parts: dict[str, Any] = {
            name: value[rows]
            for name, value in self._asdict().items()
            if isinstance(value, np.ndarray)
        }
        if self.row_labels is None:
            parts["row_labels"] = np.flatnonzero(rows) if rows.dtype == bool else rows
        return self._replace(**parts)
