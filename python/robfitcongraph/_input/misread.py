"""The marks that a file leaves on a table when it is read with the wrong options."""

import re
from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache

import numpy as np

from .._base.names import columns_named, listing
from .._base.types import Floats, Names
from .notes import Note

# What pandas, polars, Arrow and readr call a column without a heading, or a saved index.
_NO_HEADING = re.compile(r"Unnamed: \d+(\.\d+)?|__index_level_\d+__|\.\.\.\d+|_duplicated_\d+|")
_REPEAT = re.compile(r"(?<=\.\d)(\d*)\.\d+$|_duplicated_\d+$")  # They number repeated headings.
_DECIMAL_COMMA = re.compile(r"\s*[-+]?[\d. ]*,\d+([eE][-+]?\d+)?\s*")
_SEPARATORS = (";", "\t", "|", ",", " ")


def as_number(text: object) -> float | None:
    try:
        return float(text)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return None


def wrong_separator(name: Hashable, example: object = None) -> str | None:
    """Say so if a column holds whole lines.

    A table's only column needs no ``example``: where decimal commas have split the lines, the
    heading alone keeps its separators.
    """
    for separator in _SEPARATORS if isinstance(name, str) else ():
        in_cells = example is None or separator in str(example)
        whole_line = _only_numbers(example, separator) if separator == " " else in_cells
        if whole_line and separator in str(name).strip():
            options = f"sep={separator!r}"
            if separator != ",":
                options += ', and with decimal="," if it has decimal commas'
            return (
                f"column {name!r} holds whole lines, from a file read with the wrong sep=. Read it "
                f"with {options}"
            )
    return None


def _only_numbers(line: object, separator: str) -> bool:
    fields = str(line).split(separator)
    return len(fields) > 1 and all(as_number(field) is not None for field in fields if field)


def why_text(name: Hashable, cells: Sequence[object], example: str) -> str:
    """Return what to do about a column that was read as text; ``example`` is not a number."""
    words = [cell for cell in cells if isinstance(cell, str) and as_number(cell) is None]
    if words and all(_DECIMAL_COMMA.fullmatch(word) for word in words):
        return 'Read the file with decimal=",", or thousands="," if that is what the comma marks'
    if 0 < 2 * len(words) < len(cells):
        if all(isinstance(cell, str) and cell in words for cell in cells[: len(words)]):
            return "If that is a heading, read the file with the right header= or skiprows="
        return f"If that marks a missing value, read the file with na_values=[{example!r}]"
    if isinstance(name, str) and _NO_HEADING.fullmatch(name):
        return "If it labels the rows, read the file with index_col=0"
    return "Convert it to numbers, or leave it out"


@lru_cache(maxsize=16)
def _marks(names: Names) -> tuple[list[int], Floats | None]:
    """Return the columns without a heading, and the headings as numbers if they all are."""
    if not all(isinstance(name, str) for name in names):
        return [], None
    blank = [j for j, name in enumerate(names) if _NO_HEADING.fullmatch(str(name))]
    numbers = [as_number(_REPEAT.sub(r"\1", str(name))) for name in names]
    if len(blank) == len(names) or any(x is None for j, x in enumerate(numbers) if j not in blank):
        return blank, None
    values = np.array(numbers, dtype=float)
    # Numbered items, years and wavelengths rise in even steps.
    steps = np.diff(values[~np.isnan(values)])
    return blank, None if steps.size and steps[0] >= 1 and np.allclose(steps, steps[0]) else values


def about_headings(names: Names, location: Floats, scatter: Floats) -> list[Note]:
    blank, numbers = _marks(names)
    if numbers is not None:
        with np.errstate(all="ignore"):
            plausible = ~(abs(numbers - location) > 5 * np.sqrt(np.diag(scatter)))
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


def about_empty(names: Names, empty: Iterable[int]) -> str:
    """Return the error for columns without a value."""
    message = f"there are no values in {columns_named(names, empty := list(empty))}"
    if len(names) - 1 in empty and len(names) - 1 in _marks(names)[0]:
        message += ". If the file's lines end with a separator, leave that column out"
    elif empty == [len(names) - 1]:
        message += ". If only the file's data lines end with a separator, use index_col=False"
    return message
