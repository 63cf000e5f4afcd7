"""Categorical columns: their levels, and the number that each level stands for."""

import math
import re
from collections.abc import Hashable, Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import is_instance
from .._base.names import listing
from .._base.types import Floats, Levels
from .misread import as_number

# Programs print an exponent with its sign, so "1e3" is a name, as "1a3" is.
_PRINTED_NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]\d+)?|nan", re.IGNORECASE)


class Categorical(NamedTuple):
    levels: Levels
    codes: Floats  # Positions among the levels, and NaN for what is missing.
    orders: tuple[Levels, ...] = ()  # One if it is ordered, or one for each of Arrow's chunks.

    def decoded(self, values: Iterable[float | None]) -> Floats:
        """Return the column, given a value for each level."""
        known = np.array([*values, np.nan], dtype=float)
        return np.asarray(known[np.nan_to_num(self.codes, nan=-1).astype(int)])


def _from_arrow(column: Any) -> Categorical:
    """Read a dictionary column, each of whose chunks may have a dictionary of its own."""
    place: dict[Hashable, int] = {}
    codes, orders = [np.empty(0)], []
    for chunk in filter(len, getattr(column, "chunks", [column])):
        own = tuple(chunk.dictionary.to_pylist())
        orders.append(tuple(level for level in dict.fromkeys(own) if level is not None))
        part = Categorical(own, chunk.indices.cast("double").to_numpy(zero_copy_only=False))
        codes.append(
            part.decoded(None if x is None else place.setdefault(x, len(place)) for x in own)
        )
    distinct = tuple(dict.fromkeys(orders)) if column.type.ordered else ()
    return Categorical(tuple(place), np.concatenate(codes), distinct)


def as_categorical(column: Any) -> Categorical | None:
    """Return the levels and the codes of a categorical column of pandas, polars or Arrow."""
    dtype: Any = getattr(column, "dtype", getattr(column, "type", None))
    if is_instance(dtype, "pandas", "CategoricalDtype"):
        codes, levels = getattr(column, "array", column).codes, tuple(dtype.categories.tolist())
        orders = (levels,) if dtype.ordered else ()
        return Categorical(levels, np.where(codes < 0, np.nan, codes), orders)
    if is_instance(dtype, "polars", "Enum"):
        levels = tuple(dtype.categories)
        return Categorical(levels, column.to_physical().cast(float).to_numpy(), (levels,))
    if is_instance(dtype, "polars", "Categorical"):
        texts = column.cast(str).drop_nulls().unique(maintain_order=True)
        codes = column.cast(str).replace_strict(texts, range(len(texts)), return_dtype=float)
        return Categorical(tuple(texts), codes.to_numpy())
    if is_instance(getattr(dtype, "pyarrow_dtype", None), "pyarrow", "DictionaryType"):
        return _from_arrow(getattr(column, "array", column).__arrow_array__())
    return _from_arrow(column) if is_instance(dtype, "pyarrow", "DictionaryType") else None


def _bears_out_its_numbers(order: Sequence[Any]) -> bool:
    """Tell whether ordered levels that read as numbers mean them. Text must rise as they do."""
    texts = [x.decode() if isinstance(x, bytes) else x for x in order if isinstance(x, str | bytes)]
    if not all(_PRINTED_NUMBER.fullmatch(text.strip()) for text in texts):
        return False
    numbers = [number for number in map(float, order) if not math.isnan(number)]
    return not texts or all(a < b for a, b in pairwise(numbers))


def are_numbers(column: Categorical) -> bool:
    """Tell whether the levels stand for the numbers that they are, or that they spell."""
    readable = all(as_number(level) is not None for level in column.levels)
    return readable and all(map(_bears_out_its_numbers, column.orders))


def in_rank_order(column: Categorical, name: Hashable) -> Levels:
    """Return the levels of an ordered column in the one order that agrees with all its chunks."""
    if len(column.orders) == 1:
        return column.orders[0]
    below: dict[Hashable, set[Hashable]] = {level: set() for level in column.levels}
    for order in column.orders:
        for lower, upper in pairwise(order):
            below[upper].add(lower)
    try:
        levels = tuple(TopologicalSorter(below).static_order())
    except CycleError as error:
        fault = f"contradict each other on the order of {listing(error.args[1][1:])}"
    else:
        unsettled = next(((a, b) for a, b in pairwise(levels) if a not in below[b]), None)
        if unsettled is None:
            return levels
        fault = f"leave the order of {listing(unsettled)} open"
    raise ValueError(
        f"the chunks of column {name!r} have different categories, which {fault}. Give them one "
        "dictionary, or one pandas.CategoricalDtype"
    )


def ranks_among(column: Categorical, levels: Levels) -> Floats:
    """Return each cell's rank among these levels, from 1; NaN if it is none of them."""
    rank = {level: k + 1 for k, level in enumerate(levels)}
    return column.decoded(map(rank.get, column.levels))
