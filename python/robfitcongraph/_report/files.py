"""Reading a user's file into a data frame, by a line of the script."""

import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from .._base.errors import import_extra
from .._base.machine import TooLargeError, require_memory
from .._base.names import joined, listing, plural
from .headings import find_headings, missing_marks
from .labels import ValueLabels
from .script import Script, keywords, literal
from .text_files import TOO_LARGE, csv_options

_KINDS = {
    **dict.fromkeys([".xlsx", ".xlsm", ".xls"], "excel"),
    **dict.fromkeys([".sav", ".zsav"], "spss"),
    **dict.fromkeys([".parquet", ".pq"], "parquet"),
    ".dta": "stata",
}
_STARTS = {b"PK\x03\x04": "excel", b"\xd0\xcf\x11\xe0": "excel", b"$FL": "spss", b"PAR1": "parquet"}
_WORDS = {
    "sep": "the separator {}",
    "decimal": "decimal commas",
    "thousands": "{} between thousands",
    "encoding": "the encoding {}",
}


class Reading(NamedTuple):
    notes: list[str]  # Sentences on how the file was read.
    labels: ValueLabels


def _kind(path: Path) -> str:
    """Go by the first bytes where they tell: programs save text as .xls, and sheets as .csv."""
    with path.open("rb") as file:
        start = file.read(4)
    shown = next((kind for mark, kind in _STARTS.items() if start.startswith(mark)), None)
    named = _KINDS.get(path.suffix.lower(), "text")
    return shown or ("text" if named == "excel" else named)


def _about(options: dict[str, Any]) -> list[str]:
    notes = []
    if forms := [
        words.format(repr(options[key])) for key, words in _WORDS.items() if key in options
    ]:
        notes.append(f"The file was read with {joined(forms)}.")
    if lines := [i + 1 for i in options.get("skiprows", ())]:
        taken = f"{plural('line', len(lines))} {listing(lines)}"
        notes.append(f"The file's {taken} held neither the headings nor data.")
    if marks := [mark for mark in options["na_values"] if mark.strip() not in ("", "NA")]:
        notes.append(f"Cells that hold {listing(marks)} were read as missing.")
    return notes


def _read_excel(script: Script, path: Path, header: int | None, sheet: str | None) -> list[str]:
    if zipped := zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            require_memory(
                sum(part.file_size for part in archive.infolist()) / 4, "reading it", TOO_LARGE
            )
    import_extra("openpyxl" if zipped else "xlrd", "files")
    with script["pd"].ExcelFile(path) as book:
        sheets = list(book.sheet_names)
        if sheet is not None and sheet not in sheets:
            raise ValueError(f"it has no sheet {sheet!r}. There are {listing(sheets)}")
        sheet = sheet or sheets[0]
        start = script["pd"].read_excel(
            book, sheet, header=None, nrows=1000, dtype=str, keep_default_na=False
        )
    raw = start.fillna("").to_numpy().tolist()
    grid = [[cell.strip() for cell in row] for row in raw]
    others = [name for name in sheets if name != sheet]
    try:
        row, skipped = find_headings(grid, header)
    except ValueError as error:
        hint = f". Its other sheets, for --sheet, are {listing(others)}" * bool(others)
        raise ValueError(f"{error}{hint}") from None
    options: dict[str, Any] = {"sheet_name": sheet} | ({"skiprows": skipped} if skipped else {})
    if row is None:
        options["header"] = None
    options |= missing_marks(cell for cells in raw[len(skipped) + 1 :] for cell in cells)
    script.run(f"table = pd.read_excel({literal(str(path))}{keywords(options)})")
    return _about(options) + [f"The sheet {sheet!r} was read, and not {listing(others)}."] * bool(
        others
    )


def _read_spss(script: Script, path: Path) -> Reading:
    about = import_extra("pyreadstat", "files").read_sav(
        str(path), metadataonly=True, user_missing=True
    )[1]
    cells = (about.number_rows or path.stat().st_size / about.number_columns) * about.number_columns
    require_memory(4 * cells, "reading it", TOO_LARGE)
    script.run(f"table = pd.read_spss({literal(str(path))}, convert_categoricals=False)")
    coded = f"The file's own codes for missing values apply in {listing(about.missing_ranges)}."
    return Reading([coded] * bool(about.missing_ranges), about.variable_value_labels)


def _read_stata(script: Script, path: Path) -> Reading:
    require_memory(2 * path.stat().st_size, "reading it", TOO_LARGE)
    script.run(f"table = pd.read_stata({literal(str(path))}, convert_categoricals=False)")
    about = import_extra("pyreadstat", "files").read_dta(str(path), metadataonly=True)[1]
    return Reading([], about.variable_value_labels)


def _read(
    script: Script, path: Path, header: int | None, decimal: str | None, sheet: str | None
) -> Reading:
    kind, name = _kind(path), literal(str(path))
    for option, value, kinds in (
        ("header", header, "text excel"),
        ("decimal", decimal, "text"),
        ("sheet", sheet, "excel"),
    ):
        if value is not None and kind not in kinds:
            raise ValueError(f"--{option} has no meaning for this kind of file")
    if kind == "excel":
        return Reading(_read_excel(script, path, header, sheet), {})
    if kind == "spss":
        return _read_spss(script, path)
    if kind == "stata":
        return _read_stata(script, path)
    if kind == "parquet":
        about = import_extra("pyarrow.parquet", "files").read_metadata(path)
        require_memory(4 * about.num_rows * about.num_columns, "reading it", TOO_LARGE)
        script.run(f"table = pd.read_parquet({name})")
        return Reading([], {})
    options = csv_options(path, header, decimal)
    script.run(f"table = pd.read_csv({name}{keywords(options)})")
    return Reading(_about(options), {})


def read_file(
    script: Script,
    path: Path,
    header: int | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Reading:
    """Have the script read the file as ``table``."""
    script.section("The data")
    if path.exists() and not path.is_file():
        raise ValueError(f"cannot read {str(path)!r}: it is a folder or a pipe, not a file")
    try:
        return _read(script, path, header, decimal, sheet)
    except (ImportError, MemoryError) as error:
        if not isinstance(error, TooLargeError):
            raise
        raise TooLargeError(f"cannot read {str(path)!r}: {error}") from None
    except OSError as error:
        raise OSError(f"cannot read {str(path)!r}: {error.strerror or error}") from None
    except Exception as error:  # Each library has its own kinds, for a file that is damaged.
        raise ValueError(f"cannot read {str(path)!r}: {str(error).strip()}") from error
