"""Giving new values back as the kind of table that came in."""

import dataclasses
import importlib
from typing import Any

import numpy as np

from .._base.dataset import Dataset
from .._base.errors import is_instance
from .._base.frames import is_frame
from .._base.names import unnamed
from .._base.types import Floats
from .blocks import is_dask, not_on_dask
from .carried import with_notes
from .tables import Data, read_table, row_index

#: A table's library and its row labels, in values that a pickle can hold.
Form = dict[str, Any]


def read_in_memory(X: Any, names: Any, task: str) -> Data:
    if is_dask(X):
        raise not_on_dask(task)
    return read_table(X, names)


def form_of(X: Any, data: Data) -> Form:
    index = row_index(X)
    if index is not None:
        numbered = is_instance(index, "pandas", "RangeIndex") and index.equals(
            type(index)(len(index))
        )
        labels = None if numbered else index.to_numpy(copy=True)
        return {"library": "pandas", "labels": labels, "levels": tuple(index.names)}
    for library in ("polars", "pyarrow"):
        own = is_frame(X) and any(base.__module__.startswith(library) for base in type(X).__mro__)
        if own and all(isinstance(name, str) for name in data.names):
            return {"library": library}
    return {"library": "numpy" if unnamed(data.names) and not isinstance(X, Dataset) else None}


def as_dataset(X: Any, data: Data, values: Floats, change: str, notes: tuple[str, ...]) -> Dataset:
    """Put the values under the names of X. ``change`` is a sentence on how they came about."""
    notes = tuple(dict.fromkeys(data.notes + notes))
    if isinstance(X, Dataset):
        description = f"{X.description} {change}"
        return dataclasses.replace(
            X, data=values, names=data.names, description=description, notes=notes
        )
    return Dataset(values, data.names, change, notes=notes)


def in_form(dataset: Dataset, form: Form) -> Any:
    """Return a copy of the data set as that kind of table. Other named tables stay data sets."""
    if form["library"] is None:
        return dataset
    return with_notes(_converted(dataset, form), dataset.notes)


def _converted(dataset: Dataset, form: Form) -> Any:
    library = form["library"]
    if library == "numpy":
        return np.array(dataset)
    module = importlib.import_module(library)
    if library != "pandas":
        columns = dict(zip(dataset.names, dataset.data.T.copy(), strict=True))
        if library == "polars":
            return module.DataFrame(columns, nan_to_null=True)
        return module.table(
            {name: module.array(x, from_pandas=True) for name, x in columns.items()}
        )
    index = module.RangeIndex(len(dataset))
    if form["labels"] is not None:
        index = module.Index(list(form["labels"]), tupleize_cols=len(form["levels"]) > 1)
    columns = module.Index(dataset.names)
    return module.DataFrame(np.array(dataset), index.set_names(list(form["levels"])), columns)
