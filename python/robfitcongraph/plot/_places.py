"""Reading the ``layout`` argument of a picture."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from .._base import arguments
from .._base.errors import is_instance
from .._base.names import listing, unnamed
from .._base.types import Floats, Names
from .._input.tables import read_table
from ._layout import layout


def _circle(p: int) -> Floats:
    """Return points that run clockwise from the top."""
    angles = 2 * np.pi * np.arange(p) / p
    return np.column_stack([np.sin(angles), np.cos(angles)])


def _from_rows(given: Any, names: Names) -> dict[Hashable, Any]:
    """Read a row for each variable: by name if a pandas frame labels them, and else in order."""
    points = read_table(given, what="layout").values
    if is_instance(given, "pandas", "DataFrame") and not unnamed(tuple(given.index)):
        if given.index.has_duplicates:
            repeated = given.index[given.index.duplicated()].unique()
            raise ValueError(f"layout has more than one place for {listing(repeated)}")
        return dict(zip(given.index, points, strict=True))
    if points.shape != (len(names), 2):
        raise ValueError(
            f"layout must have the shape ({len(names)}, 2), an x and a y for each variable, not "
            f"{points.shape}"
        )
    return dict(zip(names, points, strict=True))


def _point(name: Hashable, place: Any) -> Floats:
    try:
        point = np.array(place, dtype=float)
    except (TypeError, ValueError):
        point = np.empty(0)
    if point.shape != (2,) or not np.isfinite(point).all():
        raise ValueError(f"layout must give {name!r} a finite x and y, not {place!r}")
    return point


def read_places(given: Any, source: Any, names: Names) -> dict[Hashable, Floats]:
    """Return a place for each variable of a fit or a comparison, and for any others given one."""
    if given is None or isinstance(given, str):
        shape = "spring" if given is None else given
        circle = arguments.choice("layout", shape, ("spring", "circle")) == "circle"
        given = _circle(len(names)) if circle else layout(source)
    by_name = isinstance(given, Mapping) or is_instance(given, "pandas", "Series")
    places = dict(given.items()) if by_name else _from_rows(given, names)
    if absent := [name for name in names if name not in places]:
        raise ValueError(f"layout has no place for {listing(absent)}")
    return {name: _point(name, place) for name, place in places.items()}
