"""Which rows follow which: reading the person, the day and the time of each."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from .._base.binding import Timeline
from .._base.frames import as_list
from .._base.names import listing, plain
from .._base.types import Floats, Indices, Mask, Names
from .clock import as_numbers
from .sampling import check_one_per_row, code_labels
from .splitting import split_table
from .tables import Data

_SLACK = 0.15  # Of a step. Months differ by less.
_MOST_PHASES, _PAIRS_A_PHASE = 30, 10  # For each beep of the day, or each wave, to have a mean.


class Series(NamedTuple):
    """The rows that hold any value, sorted by person, day and time."""

    data: Data  # All the rows, as they came.
    rows: Indices
    people: Indices
    labels: Names  # Of the people.
    runs: Indices  # A run is one person's day.
    steps: Indices  # Rows that follow each other have steps that differ by 1.
    beeps: Indices  # The steps since the day's first beep, or the first wave.
    times: Floats  # Since the person's first row.
    dated: bool  # Whether the order of the days is known.
    scattered: bool  # Whether it has no times, and some day's rows lie among those of other days.

    def pairs(self) -> Indices:
        """Return the places, in ``rows``, of the rows that follow the one before."""
        return np.flatnonzero((np.diff(self.runs) == 0) & (np.diff(self.steps) == 1)) + 1

    def timeline(self, later: Indices) -> Timeline:
        people = np.unique(self.people[later], return_inverse=True)[1]
        phases = np.unique(self.beeps[later], return_inverse=True)[1]
        if phases.max() >= min(_MOST_PHASES, len(later) / _PAIRS_A_PHASE):
            phases = np.zeros_like(phases)
        return Timeline(people, self.runs[later], self.steps[later], phases, self.times[later])


def _require_known(what: str, lacking: Mask, used: Mask) -> None:
    if (bad := lacking & used).any():
        raise ValueError(
            f"{what} is missing or infinite in row {bad.argmax()}. Fill it in, or drop the row"
        )


def _read_labels(what: str, column: Any, used: Mask) -> tuple[Indices, Names]:
    if column is None:
        return np.zeros(len(used), np.intp), (None,)
    codes, labels = code_labels(what, column)
    _require_known(what, codes < 0, used)
    return codes, labels


def _calendar(labels: Names, days: Indices, people: Indices) -> tuple[Floats, bool]:
    """Return each row's day as a number, and whether to trust their order.

    Text such as "13/08/12" sorts wrongly, so it counts in the order in which a person's days come.
    """
    try:
        return as_numbers(list(labels), "day")[days], True
    except ValueError:
        cells = people * len(labels) + days
        _, first, places = np.unique(cells, return_index=True, return_inverse=True)
        return np.argsort(np.argsort(first))[places].astype(float), bool(
            np.count_nonzero(np.diff(cells)) < len(first)
        )


def _repeated(columns: dict[str, Any], rows: Indices, count: int) -> ValueError:
    where = ", ".join(
        f"{what} {plain(as_list(column)[rows[0]])!r}"
        if what == "person"
        else f"{what} {as_list(column)[rows[0]]}"
        for what, column in columns.items()
    )
    lacking = [f"{what}=" for what in ("person", "day") if what not in columns]
    hint = f". If time starts anew for each, pass {' or '.join(lacking)}" if lacking else ""
    more = f", and {count - 1:,} more rows repeat a time" if count > 1 else ""
    return ValueError(
        f"rows {rows[0]} and {rows[1]} have the same time: {where}{more}. Keep one row for each "
        f"time, as with drop_duplicates{hint}"
    )


def _steps(times: Floats, within: Mask) -> tuple[Indices, float]:
    """Count the beeps, and return the time between two. ``within`` marks the gaps within a run."""
    lags, gaps = np.ones(len(within)), np.diff(times)[within]
    unit = float(np.median(gaps[gaps <= 1.4 * gaps.min()])) if gaps.size else 1.0
    lags[within] = gaps / unit
    if (abs(lags - lags.round())[within] > _SLACK).sum() > 0.05 * gaps.size:
        raise ValueError(
            "time is not evenly spaced, so it does not show which beeps were skipped. Pass the "
            "number of each beep or wave in place of the clock time"
        )
    return np.append(0, np.minimum(lags.round(), 1e6).cumsum()).astype(np.intp), unit


def _since_start(times: Floats, units: Indices) -> Floats:
    earliest = np.full(units.max() + 1, np.inf)
    np.minimum.at(earliest, units, times)
    return np.asarray(times - earliest[units])


def _is_name(given: Any) -> bool:
    return isinstance(given, str | int | np.integer) and not isinstance(given, bool)


def read_series(X: Any, names: Any, **given: Any) -> Series:
    """``given`` holds the person, the day and the time: each a column, a name, or None."""
    columns = {what: column for what, column in given.items() if column is not None}
    wanted: list[Hashable] = [plain(column) for column in columns.values() if _is_name(column)]
    data, taken = split_table(X, names, wanted, "temporal_network")
    if data.adjustment and (lost := [name for name in wanted if name in getattr(X, "names", ())]):
        raise ValueError(
            f"adjust_for has made residuals of {listing(lost)} too. Leave that out of its X, and "
            "pass the columns themselves here, as in person=table['id']"
        )
    for what, column in columns.items():
        columns[what] = taken[column] if _is_name(column) else column
        check_one_per_row(what, columns[what], X, len(data.values))

    used = ~np.isnan(data.values).all(axis=1)
    if not used.any():
        raise ValueError("X has no values")
    people, labels = _read_labels("person", columns.get("person"), used)
    days, day_labels = _read_labels("day", columns.get("day"), used)
    times = np.arange(len(used), dtype=float)
    if "time" in columns:
        times = as_numbers(columns["time"], "time")
        _require_known("time", ~np.isfinite(times), used)

    rows = np.lexsort((times, days, people))
    rows = rows[((people >= 0) & (days >= 0) & np.isfinite(times))[rows]]
    within = (np.diff(people[rows]) == 0) & (np.diff(days[rows]) == 0)
    if (same := np.flatnonzero(within & (np.diff(times[rows]) == 0))).size:
        raise _repeated(columns, rows[same[0] :][:2], len(same))
    runs = np.append(0, np.cumsum(~within))
    steps, unit = (
        _steps(times[rows], within) if "time" in columns else (np.arange(len(rows)), np.inf)
    )
    beeps = _since_start(steps.astype(float), runs)
    if np.ptp(times[rows]) / unit < _MOST_PHASES and "time" in columns:  # All days share a count.
        beeps = np.round((times[rows] - times[rows].min()) / unit)

    elapsed, dated = beeps, True
    if "day" in columns:
        calendar, dated = _calendar(day_labels, days, people)
        elapsed = _since_start(calendar[rows], people[rows]) + beeps / (beeps.max() + 1)
    by_person = np.argsort(people[rows] * len(used) + rows)
    scattered = "time" not in columns and np.count_nonzero(np.diff(runs[by_person])) > runs[-1]
    kept = used[rows]
    places = runs[kept], steps[kept], beeps[kept].astype(np.intp), elapsed[kept]
    return Series(data, rows[kept], people[rows[kept]], labels, *places, dated, bool(scattered))
