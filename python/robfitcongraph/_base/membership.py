"""Reading a value for each variable, and the groups into which the variables are sorted."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from .errors import is_instance
from .frames import as_list
from .names import listing, plain, positions
from .types import Indices, Names


def in_order(labels: Iterable[Any]) -> list[Any]:
    """Sort labels, as text if they have no order."""
    try:
        return sorted(labels)
    except TypeError:
        return sorted(labels, key=str)


def per_variable(what: str, given: Any, names: Names) -> list[Any]:
    """Read a value for each variable, in order or by name."""
    if isinstance(given, Mapping) or (
        is_instance(given, "pandas", "Series") and set(names) <= set(given.index)
    ):
        if absent := [name for name in names if name not in given]:
            raise ValueError(f"{what} has no entry for {listing(absent)}")
        values = [plain(given[name]) for name in names]
    elif isinstance(given, (str, set)) or not isinstance(given, Iterable):
        raise TypeError(f"{what} must hold one entry for each variable, not {given!r}")
    else:
        values = list(map(plain, given))
    if len(values) != len(names):
        raise ValueError(f"{what} has {len(values)} entries for {len(names)} variables")
    return values


def _is_several(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _lists_members(groups: Any, names: Names) -> bool:
    """Tell a mapping from groups to their variables from one that gives each variable's group."""
    if not isinstance(groups, Mapping):
        return False
    several = list(filter(_is_several, groups.values()))
    could_be_labels = all(isinstance(value, tuple | frozenset) for value in several)
    return bool(several) and not (could_be_labels and all(name in groups for name in names))


def _from_members(groups: Mapping[Any, Any], names: Names) -> dict[Hashable, list[int]]:
    members: dict[Hashable, list[int]] = {}
    owners: dict[int, Hashable] = {}
    for key, own in groups.items():
        label, alone = plain(key), not _is_several(own) or (type(own) is tuple and own in names)
        try:
            members[label] = positions([own] if alone else as_list(own), names)
        except ValueError as error:
            raise ValueError(f"in the group {label!r}: {error}") from None
        for j in members[label]:
            if owners.setdefault(j, label) != label:
                raise ValueError(f"groups puts {names[j]!r} in both {owners[j]!r} and {label!r}")
    return members


def read_groups(groups: Any, names: Names) -> dict[Hashable, list[int]]:
    """Return the positions of each group's variables, sorted by group.

    A variable may be in no group, and a group that a mapping names may have no variable here.
    """
    if groups is None:
        return {}
    if _lists_members(groups, names):
        members = _from_members(groups, names)
    else:
        members = {plain(g): [] for g in groups.values()} if isinstance(groups, Mapping) else {}
        for j, label in enumerate(per_variable("groups", groups, names)):
            members.setdefault(label, []).append(j)
    return {label: members[label] for label in in_order(members)}


def group_numbers(groups: Any, names: Names) -> Indices | None:
    """Return a number for each variable's group. One that is in none is a group of its own."""
    if groups is None:
        return None
    numbers = -np.arange(1, len(names) + 1)
    for number, members in enumerate(read_groups(groups, names).values()):
        numbers[members] = number
    return numbers
