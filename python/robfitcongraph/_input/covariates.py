"""Reading covariates: numbers, booleans and categories, as a table or as names of X's columns."""

from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import is_instance
from .._base.frames import as_list
from .._base.names import check_names, listing, plain, positions
from .._base.table import Table
from .._base.types import Floats, Indices, Levels, Mask
from .categories import as_categorical
from .columns import read_column
from .misread import as_number
from .sampling import check_one_per_row, code_labels
from .splitting import split_table
from .tables import Data, as_array, labelled_columns

_LARGEST = 1e100  # Its square must not overflow.


class Covariate(NamedTuple):
    name: Hashable
    values: Floats  # For categories, the places of their levels. NaN for what is missing.
    levels: Levels | None = None

    def in_rows(self, rows: Mask) -> "Covariate":
        """Return it for these rows, without the levels that they lack."""
        if self.levels is None:
            return self._replace(values=self.values[rows])
        used, codes = np.unique(self.values[rows].astype(np.intp), return_inverse=True)
        return Covariate(self.name, codes.astype(float), tuple(self.levels[k] for k in used))

    @property
    def title(self) -> str:
        return repr(self.name) if isinstance(self.name, str) else f"covariate {self.name}"

    @property
    def codes(self) -> Indices:
        return self.values.astype(np.intp)


def _is_name(thing: object) -> bool:
    return isinstance(plain(thing), str | int) and not isinstance(plain(thing), bool)


def _names_in(covariates: Any, X: Any) -> list[Hashable] | None:
    """Return the names that were given. A list with an entry for each row is a column instead."""
    if _is_name(covariates):
        return [plain(covariates)]
    if isinstance(covariates, set | frozenset):
        return sorted(covariates, key=str)
    if isinstance(covariates, list | tuple) or is_instance(covariates, "pandas", "Index"):
        labelled = labelled_columns(X, "X")
        rows = len(labelled[1][0] if labelled and labelled[1] else X)
        if len(covariates) != rows and all(map(_is_name, covariates)):
            return list(check_names(covariates, what="covariates"))
    return None


def _columns_in(covariates: Any, n: int) -> dict[Hashable, Any]:
    if isinstance(covariates, Table):
        return {name: covariates[name] for name in covariates.columns}
    if labelled := labelled_columns(covariates, "covariates"):
        return dict(zip(check_names(labelled[0], what="covariates"), labelled[1], strict=True))
    if isinstance(covariates, list | tuple) and len(covariates) != n:
        columns = list(covariates)
    elif np.ndim(covariates) == 1:
        columns = [covariates]
    else:
        columns = list(as_array(covariates, "covariates").T)
    labels = getattr(covariates, "names", None) or [getattr(c, "name", None) for c in columns]
    named = len(set(labels)) == len(columns) and all(isinstance(x, str) and x for x in labels)
    return dict(zip(labels if named else range(len(columns)), columns, strict=True))


def _holds_labels(column: Any) -> bool:
    """Tell labels from numbers. A few words among numbers are marks of missing values."""
    if as_categorical(column) is not None:
        return True
    if np.asarray(column).dtype.kind in "biufmM" and not isinstance(column, list | tuple):
        return False
    cells = as_list(column)
    texts = [cell for cell in cells if isinstance(cell, str | bytes)]
    words = sum(as_number(text) is None for text in texts)
    return bool(texts) and not 0 < 2 * words < sum(as_number(cell) is not None for cell in cells)


def _read_one(name: Hashable, column: Any, categorical: bool) -> Covariate:
    if categorical or _holds_labels(column):
        codes, levels = code_labels(f"covariate {name!r}", column)
        return Covariate(name, np.where(codes < 0, np.nan, codes), levels)
    try:
        values = read_column(list(column) if isinstance(column, tuple) else column, name)[0]
    except ValueError as error:
        raise ValueError(f"{error}. If it labels groups, pass categorical=[{name!r}]") from None
    if (beyond := abs(values) > _LARGEST).any():
        row = int(beyond.argmax())
        raise ValueError(
            f"covariate {name!r} is {values[row]:g} in row {row}. Correct that, or make it NaN"
        )
    return Covariate(name, values)


def _chosen(categorical: bool | Hashable | Iterable[Hashable], names: list[Hashable]) -> list[int]:
    if isinstance(categorical, bool | np.bool_):
        return list(range(len(names))) if categorical else []
    several = isinstance(categorical, Iterable) and not isinstance(categorical, str)
    try:
        return positions(as_list(categorical) if several else [categorical], tuple(names))
    except ValueError as error:
        raise ValueError(f"categorical must name some of {listing(names)}: {error}") from None


def read_covariates(
    X: Any, covariates: Any, categorical: Any, names: Any
) -> tuple[Data, list[Covariate]]:
    """Return the table without any covariates that it holds, and the covariates."""
    wanted = _names_in(covariates, X)
    data, columns = split_table(X, names, wanted or [], "adjust_for")
    n = len(data.values)
    columns = _columns_in(covariates, n) if wanted is None else {c: columns[c] for c in wanted}
    if not columns:
        raise ValueError("covariates is empty: give a table, a column, or names of X's columns")
    for name, column in columns.items():
        check_one_per_row(f"covariate {name!r}", column, X, n)
    chosen = _chosen(categorical, list(columns))
    return data, [_read_one(*item, k in chosen) for k, item in enumerate(columns.items())]
