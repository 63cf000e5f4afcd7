"""The groups into which a picture sorts the variables."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from .._base.frames import as_list
from .._base.names import plain, positions
from .._base.types import Names
from ._style import in_order, per_variable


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
