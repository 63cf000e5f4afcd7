"""Notes that a prepared table carries to its fits, in whatever way its library allows."""

import json
from typing import Any

import numpy as np

from .._base.dataset import Dataset
from .._base.errors import is_instance

_KEY = "robfitcongraph_notes"


class _NotedArray(np.ndarray):
    """An array whose slices and copies keep its notes. What is computed from it is plain."""

    def __array_finalize__(self, parent: Any) -> None:
        setattr(self, _KEY, getattr(parent, _KEY, ()))

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()]

    def __reduce_ex__(self, protocol: Any) -> Any:
        return np.asarray(self).__reduce_ex__(protocol)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def with_notes(table: Any, notes: tuple[str, ...]) -> Any:
    """Attach notes to a new array or frame."""
    if not notes:
        return table
    if is_instance(table, "pyarrow", "Table"):
        return table.replace_schema_metadata({_KEY: json.dumps(notes)})
    if is_instance(table, "pandas", "DataFrame"):
        table.attrs[_KEY] = notes
        return table
    table = table.view(_NotedArray) if isinstance(table, np.ndarray) else table
    setattr(table, _KEY, notes)
    return table


def notes_of(table: Any) -> tuple[str, ...]:
    if isinstance(table, Dataset):
        return table.notes
    if is_instance(table, "pyarrow", "Table"):
        return tuple(json.loads((table.schema.metadata or {}).get(_KEY.encode(), "[]")))
    own = (
        table.attrs if is_instance(table, "pandas", "DataFrame") else getattr(table, "__dict__", {})
    )
    return tuple(own.get(_KEY, ()))
