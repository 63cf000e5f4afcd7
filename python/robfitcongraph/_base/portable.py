"""Values as a pickle holds them: without the objects of pandas or NumPy.

Names and row labels may be pandas's dates, periods or intervals, whose own pickles need the private
modules of one pandas and its time zone library. NumPy's arrays and scalars name a private module
too, which NumPy 2 renamed. Each is stored as a dict of built-in values, which no label can be, and
rebuilt by whichever version is there. Without pandas, one of its labels comes back as its text.
"""

import importlib
import re
import sys
from collections.abc import Callable, Hashable
from contextlib import suppress
from datetime import timedelta, timezone
from typing import Any

import numpy as np

_TAG, _NUMPY_TAG = "pandas", "numpy"

# The offset that ends a moment's text. If it has seconds, pandas prints the nanoseconds inside it.
_OFFSET = re.compile(r"(.* [\d:.]+)([-+])(\d\d)([.\d]*):(\d\d)(?::(\d\d))?")

# pandas 2.2 renamed these frequencies, and neither side of that change reads all the other's names.
_RENAMED = {"A": "Y", "H": "h", "T": "min", "S": "s", "L": "ms", "U": "us", "N": "ns"}
_OTHER_NAME = _RENAMED | {new: old for old, new in _RENAMED.items()}


def _from_pandas(kind: type) -> bool:
    """Tell whether it is one of pandas's labels. Its frames and columns cannot be hashed."""
    return kind.__module__.partition(".")[0] == "pandas" and issubclass(kind, Hashable)


def _zone_name(zone: Any) -> str | None:
    """Return the IANA name of a zone of zoneinfo, pytz or dateutil; None for a fixed offset."""
    path: str = getattr(zone, "_filename", "")
    return getattr(zone, "key", getattr(zone, "zone", path.partition("zoneinfo/")[2])) or None


def _ticks(time: Any) -> tuple[int, str]:
    """Return one of NumPy's dates or durations as a count and its type. All share one string."""
    return int(time.view(np.int64)), sys.intern(time.dtype.str)


def _time(count: int, dtype: str) -> Any:
    return np.int64(count).view(dtype)


def _describe(label: Any) -> dict[str, Any]:
    facts = {_TAG: type(label).__name__, "text": str(label)}
    match type(label).__name__:
        case "Timestamp":
            offset = None if label.tzinfo is None else label.utcoffset().total_seconds()
            ticks = _ticks(label.to_datetime64())
            return facts | {"zone": _zone_name(label.tzinfo), "ticks": ticks, "offset": offset}
        case "Timedelta":
            return facts | {"ticks": _ticks(label.to_timedelta64())}
        case "Period":
            return facts | {"ordinal": label.ordinal, "freq": label.freqstr}
        case "Interval":
            return facts | {"ends": to_portable((label.left, label.right)), "closed": label.closed}
    return facts


def _frequency(pandas: Any, name: str) -> str:
    """Return a period's frequency as this pandas spells it."""
    spellings = _RENAMED.values() if pandas.offsets.Hour().freqstr == "h" else _RENAMED.keys()
    times, unit, anchor = re.split(r"([A-Za-z]+)", name, maxsplit=1)
    return times + (unit if unit in spellings else _OTHER_NAME.get(unit, unit)) + anchor


def _read_moment(pandas: Any, text: str) -> tuple[Any, float | None]:
    """Return the time in UTC and the offset in seconds, for format 2, which stored only text."""
    if not (found := _OFFSET.fullmatch(text)):
        return pandas.Timestamp(text), None
    clock, sign, hours, fraction, minutes, seconds = found.groups("0")
    offset = int(f"{sign}1") * (3600 * int(hours) + 60 * int(minutes) + int(seconds))
    return pandas.Timestamp(clock + fraction) - timedelta(seconds=offset), offset


def _timestamp(pandas: Any, facts: dict[str, Any]) -> Any:
    if "ticks" in facts:
        moment, seconds = pandas.Timestamp(_time(*facts["ticks"])), facts["offset"]
    else:
        moment, seconds = _read_moment(pandas, facts["text"])
    if seconds is None:
        return moment
    moment, offset = moment.tz_localize("UTC"), timedelta(seconds=seconds)
    # Where the zone is unknown, or would show another time on the clock, the offset remains.
    with suppress(KeyError):
        if facts["zone"] and (zoned := moment.tz_convert(facts["zone"])).utcoffset() == offset:
            return zoned
    return moment.tz_convert(timezone(offset))


def _rebuild(facts: dict[str, Any]) -> Any:
    try:
        pandas = importlib.import_module("pandas")
    except ImportError:
        return facts["text"]
    match facts[_TAG]:
        case "Timestamp":
            return _timestamp(pandas, facts)
        case "Timedelta":
            return pandas.Timedelta(_time(*facts["ticks"]) if "ticks" in facts else facts["text"])
        case "Period":
            return pandas.Period(ordinal=facts["ordinal"], freq=_frequency(pandas, facts["freq"]))
        case "Interval":
            return pandas.Interval(*from_portable(facts["ends"]), facts["closed"])
        case "NaTType":
            return pandas.NaT
        case "NAType":
            return pandas.NA
    return facts["text"]


def _each(items: list[Any], convert: Callable[[Any], Any]) -> list[Any]:
    return items if set(map(type, items)) <= {str, int} else list(map(convert, items))


def _objects(items: list[Any], shape: tuple[int, ...]) -> Any:
    return np.fromiter(_each(items, from_portable), dtype=object, count=len(items)).reshape(shape)


def _describe_array(value: Any) -> dict[str, Any]:
    """Describe an array, or a scalar, which has no shape."""
    array = np.asarray(value)
    shape = None if isinstance(value, np.generic) else array.shape
    if array.dtype.hasobject:
        items = _each(array.ravel().tolist(), to_portable)
        return {_NUMPY_TAG: "object", "shape": shape, "items": items}
    order: Any = "F" if array.flags.fnc else "C"
    facts = {_NUMPY_TAG: array.dtype.str, "shape": shape, "order": order}
    return facts | {"bytes": array.tobytes(order)}


def _rebuild_array(facts: dict[str, Any]) -> Any:
    if "items" in facts:
        return _objects(facts["items"], facts["shape"])
    flat = np.frombuffer(facts["bytes"], facts[_NUMPY_TAG])
    if facts["shape"] is None:
        return flat[0]
    return flat.copy().reshape(facts["shape"], order=facts["order"])


def _inside(value: Any, convert: Callable[[Any], Any]) -> Any:
    """Convert what a tuple, a list or a dict holds."""
    if type(value) in (tuple, list):
        return type(value)(map(convert, value))
    if type(value) is dict:
        return {key: convert(item) for key, item in value.items()}
    return value


def to_portable(value: Any) -> Any:
    if (type(value) is np.ndarray or isinstance(value, np.generic)) and not value.dtype.names:
        return _describe_array(value)
    return _describe(value) if _from_pandas(type(value)) else _inside(value, to_portable)


def from_portable(value: Any) -> Any:
    if type(value) is dict and isinstance(value.get(_TAG), str):
        return _rebuild(value)
    if type(value) is dict and isinstance(value.get(_NUMPY_TAG), str):
        return _rebuild_array(value)
    if type(value) is np.ndarray and value.dtype == object:  # As formats 1 and 2 hold labels.
        return _objects(value.ravel().tolist(), value.shape)
    return _inside(value, from_portable)
