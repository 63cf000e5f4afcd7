"""What the names of the columns say of how a file was read."""

import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from .._base.names import columns_named, listing
from .._base.notes import Note
from .._base.types import Floats, Names
from .._input.misread import NO_HEADING, as_number

_REPEAT = re.compile(r"(?<=\.\d)(\d*)\.\d+$|_duplicated_\d+$")  # They number repeated headings.


@lru_cache(maxsize=16)
def _marks(names: Names) -> tuple[list[int], Floats | None]:
    """Return the columns without a heading, and the headings as numbers if they all are."""
    if not all(isinstance(name, str) for name in names):
        return [], None
    blank = [j for j, name in enumerate(names) if NO_HEADING.fullmatch(str(name))]
    numbers = [as_number(_REPEAT.sub(r"\1", str(name))) for name in names]
    if len(blank) == len(names) or any(x is None for j, x in enumerate(numbers) if j not in blank):
        return blank, None
    values = np.array(numbers, dtype=float)
    # Numbered items, years and wavelengths rise in even steps.
    steps = np.diff(values[~np.isnan(values)])
    return blank, None if steps.size and steps[0] >= 1 and np.allclose(steps, steps[0]) else values


def about_headings(names: Names, location: Floats, variances: Floats) -> list[Note]:
    blank, numbers = _marks(names)
    if numbers is not None:
        with np.errstate(all="ignore"):
            plausible = ~(abs(numbers - location) > 5 * np.sqrt(variances))
        if plausible.mean() > 0.75:
            text = (
                f"the column names, {listing(names, 4)}, look like a row of the data. If the file "
                "has no headings, read it with header=None"
            )
            return [Note(text, serious=True)]
    if not blank:
        return []
    remedy = "If that is its index, leave it out, or read the file with index_col=0"
    if 2 * len(blank) > len(names):
        remedy = "If a title stands above the headings, read it with the right header= or skiprows="
    return [Note(f"the file had no heading for {columns_named(names, blank)}. {remedy}", True)]


def about_raw_headings(names: Names, rows: Floats) -> list[Note]:
    """Return the same notes from some of the rows, for a table that has no such estimate."""
    if _marks(names)[1] is None:
        return about_headings(names, np.empty(0), np.empty(0))
    held = ~np.isnan(rows)
    values, counts = np.where(held, rows, 0), np.maximum(held.sum(axis=0), 1)
    with np.errstate(all="ignore"):
        mean = values.sum(axis=0) / counts
        return about_headings(names, mean, (held * (values - mean) ** 2).sum(axis=0) / counts)


def about_empty(names: Names, empty: Iterable[int]) -> str:
    """Return the error for columns without a value."""
    message = f"there are no values in {columns_named(names, empty := list(empty))}"
    if len(names) - 1 in empty and len(names) - 1 in _marks(names)[0]:
        message += ". If the file's lines end with a separator, leave that column out"
    elif empty == [len(names) - 1]:
        message += ". If only the file's data lines end with a separator, use index_col=False"
    return message
