"""Labels as a pickle holds them: without pandas objects.

Names and row labels may be pandas's dates, periods or intervals, whose own pickles need the private
modules of one pandas and its time zone library. Each is stored as a dict of built-in values, which
no label can be, and rebuilt by whichever pandas is there. Without one it comes back as its text.
"""

import importlib
import re
from collections.abc import Callable
from typing import Any

import numpy as np

_TAG = "pandas"

# pandas 2.2 renamed these frequencies, and neither side of that change reads all the other's names.
_RENAMED = {"A": "Y", "H": "h", "T": "min", "S": "s", "L": "ms", "U": "us", "N": "ns"}
_OTHER_NAME = _RENAMED | {new: old for old, new in _RENAMED.items()}


def _from_pandas(kind: type) -> bool:
    return kind.__module__.partition(".")[0] == "pandas"


def _zone_name(zone: Any) -> str | None:
    """Return the IANA name of a zone of zoneinfo, pytz or dateutil; None for a fixed offset."""
    path: str = getattr(zone, "_filename", "")
    return getattr(zone, "key", getattr(zone, "zone", path.partition("zoneinfo/")[2])) or None


def _describe(label: Any) -> dict[str, Any]:
    facts = {_TAG: type(label).__name__, "text": str(label)}
    match type(label).__name__:
        case "Timestamp":
            return facts | {"zone": _zone_name(label.tzinfo)}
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


def _rebuild(facts: dict[str, Any]) -> Any:
    try:
        pandas = importlib.import_module("pandas")
    except ImportError:
        return facts["text"]
    match facts[_TAG]:
        case "Timestamp":
            moment = pandas.Timestamp(facts["text"])
            try:
                return moment.tz_convert(facts["zone"]) if facts["zone"] else moment
            except KeyError:  # This machine does not know the zone. The offset remains.
                return moment
        case "Timedelta":
            return pandas.Timedelta(facts["text"])
        case "Period":
            return pandas.Period(ordinal=facts["ordinal"], freq=_frequency(pandas, facts["freq"]))
        case "Interval":
            return pandas.Interval(*from_portable(facts["ends"]), facts["closed"])
        case "NaTType":
            return pandas.NaT
        case "NAType":
            return pandas.NA
    return facts["text"]


def _inside(value: Any, convert: Callable[[Any], Any]) -> Any:
    """Convert what a tuple, a dict or an array of objects holds."""
    if type(value) is tuple:
        return tuple(map(convert, value))
    if type(value) is dict:
        return {key: convert(item) for key, item in value.items()}
    if isinstance(value, np.ndarray) and value.dtype == object:
        if set(map(type, value)) <= {str, int}:
            return value
        return np.fromiter(map(convert, value), dtype=object, count=len(value))
    return value


def to_portable(value: Any) -> Any:
    return _describe(value) if _from_pandas(type(value)) else _inside(value, to_portable)


def from_portable(value: Any) -> Any:
    described = type(value) is dict and isinstance(value.get(_TAG), str)
    return _rebuild(value) if described else _inside(value, from_portable)
