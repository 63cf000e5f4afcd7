"""What might be wrong with a cleaning."""

from __future__ import annotations

import numpy as np

from .._base import core
from .._base.names import columns_named, listing, plural
from .._base.notes import Note
from .._base.types import Floats, Mask, Names
from .._checks.bad_rows import USUAL_LEVEL
from .._input.tables import Data
from .row_notes import remedy_for_skewness

_MOST_LOST = 0.15  # Of a column. Scattered errors rarely take more.
_BY_MARGINS = (
    "each cell was judged by its own column and its row's overall size alone. That finds gross "
    "values, but not one that is only wrong given the rest of its row"
)
_JUDGES = {
    "t_fit": [],
    "normal_fit": [Note("there are too many ties for t weights, so a normal fit judged the cells")],
    "margins_few_rows": [
        Note(
            f"the rows are too few for a scatter, so {_BY_MARGINS}. Give the cleaned table to "
            'select_graph, with missing="em"'
        )
    ],
    "margins_no_scatter": [
        Note(
            "the columns have no scatter, as when one is a sum of others or two are never observed "
            f"together, so {_BY_MARGINS}",
            serious=True,
        )
    ],
}


def _is_cut_tail(kept: Floats, flagged: Floats, level: float) -> bool:
    """Tell whether a column's flagged values merely continue its long tail."""
    if len(flagged) < 4 + 5 * level * len(kept):
        return False
    low, middle, high = np.quantile(kept, [0.05, 0.5, 0.95])
    lean = (high + low - 2 * middle) / ((high - low) or 1)
    reach = np.sign(lean) * (flagged - middle)
    nearby = (reach > 0) & (reach < 3 * max(high - middle, middle - low))
    return bool(abs(lean) > 0.25 and nearby.mean() > 0.5)


def _about_losses(data: Data, mask: Mask, items: Mask, level: float) -> list[Note]:
    lost, gaps = mask.sum(axis=0), np.isnan(data.values)
    shares = lost / np.maximum((~gaps).sum(axis=0), 1)
    stripped = (shares > _MOST_LOST) & (lost >= 10)
    skewed = [
        j
        for j in np.flatnonzero((lost >= 4) & ~items & ~stripped).tolist()
        if _is_cut_tail(data.values[~(mask | gaps)[:, j], j], data.values[mask[:, j], j], level)
    ]
    notes = []
    if stripped.any():
        text = (
            f"up to {shares.max():.0%} of the values were flagged in "
            f"{columns_named(data.names, np.flatnonzero(stripped))}. Unless they are codes or "
            f"errors, that comes from skewness or from two kinds of row. "
            f"{remedy_for_skewness(data.values[:, stripped])}, and then look for bad cells"
        )
        notes.append(Note(text, serious=True))
    if skewed:
        text = (
            f"the cells flagged in {columns_named(data.names, skewed)} look like the long tail of "
            f"a skewed variable, and not like errors. "
            f"{remedy_for_skewness(data.values[:, skewed])}, and then look for bad cells"
        )
        notes.append(Note(text, serious=True))
    return notes


def _blame_groups(data: Data, mask: Mask, items: Mask, level: float) -> list[Note]:
    """Say so if it is only a group of rows that makes the columns look skewed."""
    groups = core.find_bad_rows(data.values, USUAL_LEVEL, 1)["groups"]
    rows = [row for group in groups for row in group["rows"]]
    others = data._replace(values=np.delete(data.values, rows, axis=0))
    if not rows or _about_losses(others, np.delete(mask, rows, axis=0), items, level):
        return []
    text = (
        f"{len(rows):,} rows depart from the rest together, which misleads the search for cells. "
        "Run find_bad_rows first, and look for bad cells in its cleaned table"
    )
    return [Note(text, serious=True)]


def _about_codes(names: Names, cleaned: Floats, found: core.BadCells) -> list[Note]:
    """Name what lies off an item's scale and was kept: it is near, or fills most of its row."""
    rows, columns = np.nonzero((cleaned < found["lowest"]) | (cleaned > found["highest"]))
    values, which, counts = np.unique(
        cleaned[rows, columns], return_inverse=True, return_counts=True
    )
    if not (recurring := counts >= 3).any():
        return []
    codes = [int(x) if abs(x) < 1e15 and x % 1 == 0 else x for x in values[recurring].tolist()]
    where = columns_named(names, np.unique(columns[recurring[which]]))
    text = (
        f"{counts[recurring].sum():,} cells with the {plural('value', len(codes))} "
        f"{listing(codes)} were kept, though they lie off the scale of {where}. If that is a code "
        "for a missing answer, replace it with NaN first"
    )
    return [Note(text, serious=True)]


def about_cleaning(
    data: Data, found: core.BadCells, mask: Mask, cleaned: Floats, level: float
) -> list[Note]:
    items = ~np.isnan(found["lowest"])
    if losses := _about_losses(data, mask, items, level):
        losses = _blame_groups(data, mask, items, level) or losses
    return _JUDGES[found["judge"]] + losses + _about_codes(data.names, cleaned, found)
