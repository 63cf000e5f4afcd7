"""Reading the graph of the command line: edges in a file, or in the argument itself."""

import csv
import re
from pathlib import Path

from .._base.names import positions

Edge = tuple[str, str]


def _edge_in(text: str, names: list[str]) -> Edge:
    """Split at a dash or a colon. Names may hold those too."""
    splits = [
        (text[: m.start()].strip(), text[m.end() :].strip()) for m in re.finditer("-+|:", text)
    ]
    if known := [(a, b) for a, b in splits if a in names and b in names]:
        return known[0]
    if len(splits) == 1:
        positions(splits[0], tuple(names))  # It names the one that is unknown.
    raise ValueError(f"--graph takes a file, or edges such as a-b,b-c, but {text!r} is neither")


def _edges_in_file(path: Path, names: list[str]) -> list[Edge]:
    lines = [line for line in path.read_text("utf-8-sig", "replace").splitlines() if line.strip()]
    separator = next((mark for mark in "\t;," if lines and mark in lines[0]), None)
    if separator is None:
        return [_edge_in(line, names) for line in lines]
    rows = [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=separator)]
    if any(len(row) != 2 for row in rows):
        raise ValueError(f"each line of {str(path)!r} must hold the two names of an edge")
    headed = not set(rows[0]) & set(names)
    return [(a, b) for a, b in rows[headed:]]


def read_edges(given: str, names: list[str]) -> list[Edge]:
    if len(given) < 250 and Path(given).is_file():
        return _edges_in_file(Path(given), names)
    return [_edge_in(text, names) for text in given.split(",")]
