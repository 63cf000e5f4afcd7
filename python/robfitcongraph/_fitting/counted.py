"""Ordinal columns on Dask: every block counts its answers, and the counts are added up."""

from __future__ import annotations

from functools import partial

import numpy as np

from .._base import core
from .._base.binding import DataError, Options, Rows, Scale
from .._base.types import Floats, Mask
from .._input.blocks import Blocks, complete_rows, without_places

_MOST_VALUES = 1024  # That a block reports of a column. More are thinned to so many quantiles.


def _values_in(incomplete: bool, rows: Floats) -> list[tuple[Floats, Floats]]:
    """Return each column's distinct values, and how many rows each stands for."""
    found = []
    for column in (rows if incomplete else complete_rows(rows)).T:
        held = np.sort(column[~np.isnan(column)])
        values, counts = np.unique(held, return_counts=True)
        if len(values) > _MOST_VALUES:
            values = held[(np.arange(_MOST_VALUES) * 2 + 1) * len(held) // (2 * _MOST_VALUES)]
            counts = np.full(_MOST_VALUES, len(held) / _MOST_VALUES)
        found.append((values, counts.astype(np.float64)))
    return found


def _scales(blocks: Blocks, incomplete: bool) -> list[Scale]:
    scales = []
    for parts in zip(*blocks.gather(partial(_values_in, incomplete)), strict=True):
        values, counts = map(np.concatenate, zip(*parts, strict=True))
        scales += core.scales_of(Rows(values[:, None], counts, incomplete=False))
    return scales


def _counts_of(incomplete: bool, scales: list[Scale], rows: Floats) -> Floats:
    return core.count_answers(Rows(rows, None, incomplete), scales)


def _influence_of(
    incomplete: bool, scales: list[Scale], request: tuple[Floats, Floats, bool], rows: Floats
) -> Floats:
    return core.sum_influence(Rows(rows, None, incomplete), scales, *request)


def _findings(blocks: Blocks, options: Options) -> list[core.Finding]:
    """Look at some rows as numbers, as a fit in memory does."""
    rows = blocks.first_rows()
    as_numbers = options._replace(ordinal=False, by_pair=False)
    try:
        return without_places(
            core.fit_graph(Rows(rows, None, False), None, as_numbers, 1)["findings"]
        )
    except DataError:
        return core.inspect_raw_values(rows)


def fit_counted(blocks: Blocks, incomplete: bool, graph: Mask | None, options: Options) -> core.Fit:
    scales = _scales(blocks, incomplete)

    def ask(cells: Floats, precision: Floats, covariance: bool) -> Floats:
        return blocks.total(
            partial(_influence_of, incomplete, scales, (cells, precision, covariance))
        )

    counts = blocks.total(partial(_counts_of, incomplete, scales))
    raw = core.fit_counts(scales, counts, ask, graph, options)
    raw["dropped"] = blocks.shape[0] - round(raw["n"])
    raw["findings"] = _findings(blocks, options) + raw["findings"]
    return raw
