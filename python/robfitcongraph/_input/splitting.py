"""Taking the columns that describe the rows, such as covariates or times, out of a table."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from .._base.dataset import Dataset
from .._base.names import positions, unnamed
from .._base.types import Names
from .blocks import is_dask, not_on_dask
from .carried import notes_of
from .tables import Data, as_array, labelled_columns, read_table, resolve_names, row_labels_of


def _columns_of(X: Any, names: Any) -> tuple[Names, list[Any]]:
    if labelled := labelled_columns(X, "X"):
        return resolve_names(labelled[0], names, len(labelled[0])), labelled[1]
    cells = as_array(X, "X")
    if cells.ndim != 2:
        read_table(cells)  # It words the error.
    return resolve_names(getattr(X, "names", None), names, cells.shape[1]), list(cells.T)


def split_table(
    X: Any, names: Any, wanted: Sequence[Hashable], task: str
) -> tuple[Data, dict[Hashable, Any]]:
    """Return the table without the ``wanted`` columns, and those as they are.

    A data set's covariates are found by name too. Columns without names are numbered anew.
    """
    if is_dask(X):
        raise not_on_dask(task)
    beside: Any = X.covariates if isinstance(X, Dataset) and X.covariates is not None else {}
    taken = {name: beside[name] for name in wanted if name in tuple(beside)}
    if not (own := [name for name in wanted if name not in taken]):
        return read_table(X, names), taken
    labels, columns = _columns_of(X, names)
    places = positions(own, labels)
    taken |= {name: columns[j] for name, j in zip(own, places, strict=True)}
    kept = [j for j in range(len(labels)) if j not in places]
    if not kept:
        raise ValueError("X has no column left besides those that describe its rows")
    rest = read_table({k if unnamed(labels) else labels[j]: columns[j] for k, j in enumerate(kept)})
    if isinstance(X, Dataset):
        return read_table(X)._replace(values=np.asarray(rest.values), names=rest.names), taken
    return rest._replace(row_labels=row_labels_of(X), notes=notes_of(X)), taken
