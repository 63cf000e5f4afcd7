"""The one type of table that the package returns."""

import html
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, make_dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrow import arrow_stream
from .errors import import_extra
from .frames import as_list
from .frozen import Frozen, read_only
from .names import listing, plain
from .types import DataFrame

_MOST_ROWS = 40  # That are shown.


def labels(names: Collection[Any]) -> NDArray[Any]:
    """Return names as an array of one dimension, even if they are tuples."""
    return np.fromiter(names, dtype=object, count=len(names))


def printable(name: object) -> str:
    """Return a name as one line, with its control characters spelt out."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(name))


def _cells(column: NDArray[Any]) -> list[str]:
    if column.dtype.kind != "f":
        return ["" if value is None else printable(value) for value in column]
    decimals = 2 if (abs(column) >= 10).any() else 4
    least = 1e-4 if decimals == 4 else 0
    return [
        f"{x:.1e}" if 0 < abs(x) < least or abs(x) >= 1e7 else f"{x:.{decimals}f}" for x in column
    ]


@dataclass(frozen=True, eq=False, repr=False)
class Table(Frozen):
    """Named columns of equal length.

    ``table["lower"]`` is a column, as an array. ``table[:5]``, ``table[["source", "pval"]]`` and
    ``table[table["pval"] < 0.05]`` are tables, and ``table[0]`` is a row, as a dict. ``len`` counts
    the rows. Iterating gives the names of the columns, as in pandas. A long table prints its first
    rows. ``pandas.DataFrame(table)``, ``polars.DataFrame(table)`` and ``pyarrow.table(table)``
    convert it; the first needs a row to find the names in, which `to_pandas` does not. For
    the other two, labels become text if they are of mixed kinds, or of one that Arrow lacks.

    Examples
    --------
    >>> from robfitcongraph import datasets, fit_graph
    >>> table = fit_graph(datasets.load_marks()).edge_table()
    >>> len(table), table.columns[:3]
    (10, ('source', 'target', 'partial_correlation'))
    """

    _data: dict[str, NDArray[Any]]

    def __post_init__(self) -> None:
        for column in self._data.values():
            read_only(column)

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns."""
        return tuple(self._data)

    def keys(self) -> tuple[str, ...]:
        """Return the names of the columns, so that ``dict(table)`` works.

        Examples
        --------
        >>> from robfitcongraph import datasets, fit_graph
        >>> dict(fit_graph(datasets.load_marks()).outliers())["row"]
        array([80])
        """
        return self.columns

    def to_pandas(self) -> DataFrame:
        """Return the table as a ``pandas.DataFrame``.

        Examples
        --------
        >>> from robfitcongraph import datasets, fit_graph
        >>> fit_graph(datasets.load_marks()).edge_table().to_pandas().shape
        (10, 7)
        """
        return import_extra("pandas", "pandas").DataFrame(self._data, copy=True).infer_objects()

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        """Return the rows as dataclasses: the one kind of array whose names pandas keeps."""
        if copy is False:
            raise ValueError("a Table holds columns, so its rows need a copy")
        if dtype is not None or not len(self):
            return np.array(np.column_stack(list(self._data.values())), dtype)
        row = make_dataclass("Row", self.columns)
        return labels(list(map(row, *map(as_list, self._data.values()))))

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """Export the columns by Arrow's PyCapsule interface, with the help of polars or pyarrow."""
        return arrow_stream(self._data, requested_schema)

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            if key not in self._data:
                raise KeyError(f"no column {key!r}. There are {listing(self._data)}")
            return self._data[key]
        if isinstance(key, list) and key and isinstance(key[0], str):
            return Table({name: self[name] for name in key})
        if isinstance(key, (int, np.integer)):
            return {name: plain(column[key]) for name, column in self._data.items()}
        return Table({name: column[key] for name, column in self._data.items()})

    def __iter__(self) -> Iterator[str]:
        return iter(self._data)

    def __len__(self) -> int:
        return len(next(iter(self._data.values())))

    def _shown(self) -> tuple[list[list[str]], str]:
        """Return each column's heading and cells, and a line about the rows left out."""
        cells = [[name, *_cells(column[:_MOST_ROWS])] for name, column in self._data.items()]
        if len(self) > _MOST_ROWS:
            return cells, f"... and {len(self) - _MOST_ROWS:,} more rows"
        return cells, "" if len(self) else "(no rows)"

    def __repr__(self) -> str:
        cells, note = self._shown()
        for texts, column in zip(cells, self._data.values(), strict=True):
            pad, width = str.ljust if column.dtype == object else str.rjust, max(map(len, texts))
            texts[:] = [pad(text, width) for text in texts]
        lines = ["  ".join(row).rstrip() for row in zip(*cells, strict=True)]
        return "\n".join([*lines, note]).rstrip("\n")

    def _repr_html_(self) -> str:
        cells, note = self._shown()
        head, *body = zip(*cells, strict=True)
        rows = "".join(_html_row("td", row) for row in body)
        table = f"<table><thead>{_html_row('th', head)}</thead><tbody>{rows}</tbody></table>"
        return html_block(table + html_lines([note] if note else []))


def _html_row(tag: str, cells: Sequence[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def html_lines(lines: Sequence[str]) -> str:
    return f"<p>{'<br>'.join(map(html.escape, lines))}</p>" if lines else ""


def html_block(markup: str) -> str:
    """Wrap markup so that a notebook does not read the dollar signs in it as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{markup}</div>'


def pair_table(names: Sequence[Any], pairs: Any, **columns: NDArray[Any]) -> Table:
    """Return a table with a row for each pair, given as an array of sources and one of targets."""
    known = labels(names)
    return Table({"source": known[pairs[0]], "target": known[pairs[1]], **columns})
