"""Working out how a text file was saved, as options for pandas.read_csv."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice
from pathlib import Path
from typing import Any

from .._base.machine import require_memory
from .headings import NUMBER, Grid, find_headings, missing_marks

_SAMPLE_BYTES, _SAMPLE_ROWS = 1 << 22, 1000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SEPARATORS = ("\t", ";", "|", ",", " ")  # A comma may also be a decimal mark, so it comes late.
# Numbers that can only be read one way, for each decimal mark.
_CLEAR = {
    ".": re.compile(
        r"[-+]?(\d*\.(\d{1,2}|\d{4,})|(0|\d{4,})?\.\d+|\d{1,3}(,\d{3})+\.\d+|\d{1,3}(,\d{3}){2,})([eE].*)?"
    ),
    ",": re.compile(
        r"[-+]?(\d*,(\d{1,2}|\d{4,})|(0|\d{4,})?,\d+|\d{1,3}(\.\d{3})+,\d+|\d{1,3}(\.\d{3}){2,})([eE].*)?"
    ),
}
TOO_LARGE = "Save fewer rows or columns, or fit it from Python as a Dask table."


def _decodes(path: Path, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    with path.open("rb") as file:
        try:
            while chunk := file.read(_SAMPLE_BYTES):
                decoder.decode(chunk)
        except UnicodeDecodeError:
            return False
    return True


def _encoding(path: Path, start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if start[1:40:2].count(0) > len(start[:40]) / 4:
        return "utf-16-le"
    if b"\0" in start:
        raise ValueError("it is neither text nor a kind of table that its name shows")
    return next(name for name in ("utf-8", "cp1252", "latin-1") if _decodes(path, name))


def _grid(text: str, separator: str) -> list[list[str]]:
    lines = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        return [[cell.strip() for cell in row] for row in islice(lines, _SAMPLE_ROWS)]
    except csv.Error:
        return []


def _separator(text: str) -> tuple[str, Grid]:
    """Take the first that splits most lines into as many cells, of which some are numbers."""
    for separator in _SEPARATORS:
        grid = _grid(text, separator)
        widths = Counter(len(row) for row in grid if any(row))
        width, count = widths.most_common(1)[0] if widths else (0, 0)
        numbers = any(NUMBER.fullmatch(cell) for row in grid if len(row) == width for cell in row)
        if width > 1 and 2 * count > widths.total() and numbers:
            return separator, grid
    raise ValueError(
        "it holds no rows of numbers that are split by commas, semicolons, tabs or spaces"
    )


def _may_list_choices(cell: str) -> bool:
    """Tell whether a cell such as "1,3" could hold the boxes that someone ticked."""
    parts = cell.split(",")
    return all(len(part) == 1 for part in parts) and parts == sorted(set(parts))


def _number_marks(cells: set[str], separator: str, given: str | None) -> dict[str, str]:
    numbers = sorted(cell for cell in cells if NUMBER.fullmatch(cell))
    clear = {mark: next(filter(form.fullmatch, numbers), None) for mark, form in _CLEAR.items()}
    commas, points = ([cell for cell in numbers if mark in cell] for mark in ",.")
    if separator == "," and all(map(_may_list_choices, commas)):
        clear[","] = None
    if given is None and commas and not (clear[","] or clear["."]) and separator != ";":
        raise ValueError(
            f"{commas[0]!r} could have a decimal comma, or one that marks thousands or a list. "
            "Pass --decimal , or --decimal ."
        )
    decimal = given or ("," if commas and (clear[","] or not clear["."]) else ".")
    other, marked = (".", points) if decimal == "," else (",", commas)
    options = {"decimal": decimal} if decimal == "," else {}
    # Dates such as 1.2.2024 hold points too, and a column of text does no harm.
    grouped = [cell for cell in marked if re.match(rf"[-+]?\d{{1,3}}\{other}\d{{3}}(\D|$)", cell)]
    if grouped and clear[other] and given is None:
        raise ValueError(
            f"it has two decimal marks, as in {clear['.']!r} and {clear[',']!r}. Name the right "
            "one with --decimal"
        )
    return options | ({"thousands": other} if grouped else {})


def csv_options(path: Path, header: int | None, decimal: str | None) -> dict[str, Any]:
    """Return the options that differ from pandas's defaults."""
    size = path.stat().st_size
    require_memory(size / 4, "reading it", TOO_LARGE)
    with path.open("rb") as file:
        start = file.read(_SAMPLE_BYTES)
    if not start.strip():
        raise ValueError("it is empty")
    encoding = _encoding(path, start)
    separator, grid = _separator(text := start.decode(encoding, "ignore"))
    require_memory(4 * text.count(separator) * size / len(start), "reading it", TOO_LARGE)
    row, skipped = find_headings(grid, header)
    fences = [i for i, cells in enumerate(grid) if cells[:1] == ["```"]]  # As copied from a chat.
    skipped = sorted({*skipped, *fences})
    body = [cells for i, cells in enumerate(grid) if i != row and i not in skipped and any(cells)]
    cells = {cell for cells in body for cell in cells}

    options: dict[str, Any] = {}
    if separator != ",":
        options["sep"] = r"\s+" if separator == " " else separator
    options |= _number_marks(cells, separator, decimal)
    if encoding != "utf-8":
        options["encoding"] = encoding
    if skipped:
        options["skiprows"] = skipped
    if row is None:
        options["header"] = None
    elif body and all(len(cells) == len(grid[row]) + 1 and not cells[-1] for cells in body):
        options["index_col"] = False  # The data's lines end with a separator.
    elif {len(cells) for cells in body} != {len(grid[row]) + 1}:  # R gives row names no heading.
        longer = (i for i, cells in enumerate(grid) if i > row and len(cells) > len(grid[row]))
        if (line := next(longer, None)) is not None:
            raise ValueError(f"line {line + 1} has more cells than there are headings")
    if separator != " " and (f"{separator} " in text or "\n " in text):
        options["skipinitialspace"] = True
    return options | missing_marks(cells)
