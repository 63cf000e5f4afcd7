"""Reading what says how the rows were sampled: frequencies, survey weights and clusters."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from .._base.errors import DegenerateDataError, is_instance
from .._base.frames import as_list, is_missing
from .._base.names import plain
from .._base.types import ColumnLike, Floats, Indices, Mask, Names, TableLike
from .categories import as_categorical
from .columns import column_to_floats
from .tables import row_index


def refuse_a_name(what: str, column: object) -> None:
    if isinstance(column, str):
        raise TypeError(
            f"{what} must hold one value for each row, not the name {column!r}. Pass the column "
            "itself, and leave it out of X"
        )


def check_one_per_row(what: str, column: Any, X: Any, n: int) -> None:
    refuse_a_name(what, column)
    shape = (len(column),) if isinstance(column, (list, tuple)) else np.shape(column)
    if shape != (n,):
        raise ValueError(f"{what} must have the shape ({n},), one per row, not {shape}")
    index = row_index(X) if is_instance(column, "pandas", "Series") else None
    if index is not None and not column.index.equals(index):
        raise ValueError(f"{what} and X have different indexes; align them, or pass an array")


def read_weights(what: str, weights: ColumnLike, X: TableLike, n: int) -> Floats:
    check_one_per_row(what, weights, X, n)
    values = np.array(column_to_floats(weights, what))
    if (bad := ~((values >= 0) & (values < 1e100))).any():
        row = int(bad.argmax())
        raise ValueError(f"{what} must be finite and 0 or more, but row {row} has {values[row]}")
    return values


def scaled_to_count(weights: Floats, used: Mask) -> Floats:
    """Scale survey weights to the mean 1 over the rows that are used, so that n counts those."""
    if not used.any():
        raise DegenerateDataError("no complete row has a positive weight in survey_weights")
    scaled: Floats = np.where(used, weights, 0) / weights[used].mean()
    return scaled


def _no_label(label: object) -> bool:
    if isinstance(label, tuple):
        return any(map(_no_label, label))
    return is_missing(label) or bool(label != label)


def _as_they_appear(what: str, column: Any) -> tuple[Indices, list[Any]]:
    numbers: dict[Hashable, int] = {}
    try:
        codes = [numbers.setdefault(label, len(numbers)) for label in as_list(column)]
    except TypeError as error:
        raise TypeError(f"{what} must hold labels, such as numbers or text: {error}") from None
    return np.array(codes, np.intp), list(numbers)


def read_labels(what: str, column: Any, X: TableLike, n: int) -> tuple[Indices, Names]:
    """Return each row's label as a number from 0, and the labels, as they first appear."""
    check_one_per_row(what, column, X, n)
    codes, labels = _as_they_appear(what, column)
    for number, label in enumerate(labels):
        if _no_label(label):
            raise ValueError(f"{what} has no label for row {(codes == number).argmax()}")
    return codes, tuple(map(plain, labels))


def code_labels(what: str, column: Any) -> tuple[Indices, Names]:
    """Return each row's label as its place among the sorted labels, or -1; and those labels."""
    found = as_categorical(column)
    if found and (
        found.orders or is_instance(getattr(column, "dtype", None), "pandas", "CategoricalDtype")
    ):
        return np.nan_to_num(found.codes, nan=-1).astype(np.intp), found.levels
    codes, labels = _as_they_appear(what, column)
    order = [k for k, label in enumerate(labels) if not (_no_label(label) or label == "")]
    try:
        order.sort(key=labels.__getitem__)
    except TypeError:
        order.sort(key=lambda k: str(labels[k]))
    places = np.full(len(labels), -1, np.intp)
    places[order] = np.arange(len(order))
    return places[codes], tuple(plain(labels[k]) for k in order)
