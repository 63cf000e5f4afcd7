"""The marks that a file leaves on a table when it is read with the wrong options."""

import re
from collections.abc import Hashable, Sequence

# What pandas, polars, Arrow and readr call a column without a heading, or a saved index.
NO_HEADING = re.compile(r"Unnamed: \d+(\.\d+)?|__index_level_\d+__|\.\.\.\d+|_duplicated_\d+|")
_DECIMAL_COMMA = re.compile(r"\s*[-+]?[\d. ]*,\d+([eE][-+]?\d+)?\s*")
_SEPARATORS = (";", "\t", "|", ",", " ")


def as_number(text: object) -> float | None:
    """Return a number, or the one that a file's reader would make of this text; or else None."""
    if isinstance(text, bytes):
        text = text.decode("ascii", "replace")
    # Python's float also takes "5_17", and the digits of every script.
    if isinstance(text, str) and ("_" in text or not text.strip().isascii()):
        return None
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
    if isinstance(name, str) and NO_HEADING.fullmatch(name):
        return "If it labels the rows, read the file with index_col=0"
    return "Convert it to numbers, or leave it out"
