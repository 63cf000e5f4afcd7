"""Finding the headings among the first rows of a sheet or a text file."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from .._base.names import listing

NUMBER = re.compile(r"[-+\u2212]?(\d[\d.,' ]*|[.,]\d+)([eE][-+]?\d+)?")
NO_ANSWER = ("", ".", "-", "?", "na", "n/a", "n.a.", "nan", "null", "missing", "#n/a")

Grid = Sequence[Sequence[str]]


class Headings(NamedTuple):
    row: int | None  # None if there are none.
    skipped: list[int]  # Titles above them, and units or further headings below.


def _is_word(cell: str) -> bool:
    return cell.lower() not in NO_ANSWER and not NUMBER.fullmatch(cell)


def _numeric_columns(grid: Grid) -> list[int]:
    numbers = Counter(j for row in grid for j, cell in enumerate(row) if NUMBER.fullmatch(cell))
    words = Counter(j for row in grid for j, cell in enumerate(row) if _is_word(cell))
    # Most rows must be data for a column's words to count against it.
    return sorted(
        j for j, count in numbers.items() if count >= words[j] - 3 and count > len(grid) / 20
    )


def _check_distinct(names: Sequence[str], line: int) -> None:
    if repeated := [name for name, times in Counter(filter(None, names)).items() if times > 1]:
        raise ValueError(f"the headings in line {line} repeat {listing(repeated)}. Rename them")


def find_headings(grid: Grid, given: int | None) -> Headings:
    """``given`` is the user's line for them, from 1, or 0 for none. The cells are stripped."""
    if given == 0:
        return Headings(None, [])
    if given is not None and given > len(grid):
        raise ValueError(f"there is no line {given} among the first {len(grid)}")
    if not (columns := _numeric_columns(grid)):
        raise ValueError("it holds no column of numbers")
    cells = [[row[j] if j < len(row) else "" for j in columns] for row in grid]
    counts = [sum(bool(NUMBER.fullmatch(cell)) for cell in row) for row in cells]
    below = range(given or 0, len(grid))
    data = next((i for i in below if 2 * counts[i] > len(columns)), len(grid))
    worded = [i for i in range(data) if 2 * sum(map(_is_word, cells[i])) >= len(columns)]
    if given is None and not worded:
        raise ValueError(
            f"no headings stand above its first numbers, in line {data + 1}. If that line holds "
            f"the headings, pass --header {data + 1}; if there are none, pass --header 0"
        )
    row = given - 1 if given else max(worded, key=lambda i: (len(set(filter(None, cells[i]))), -i))
    _check_distinct(grid[row], row + 1)
    return Headings(row, [*range(row), *(i for i in worded if i > row and not counts[i])])


def missing_marks(cells: Iterable[str]) -> dict[str, Any]:
    """Return pandas's options for them. Its own list has "None", which can be a group or a zero."""
    marks = {cell for cell in cells if cell.strip().lower() in NO_ANSWER}
    return {"na_values": sorted({"", "NA", *marks}), "keep_default_na": False}
