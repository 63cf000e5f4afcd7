"""What all results share: they cannot change, and their pickles carry a format version."""

import dataclasses
from typing import Any, TypeVar

import numpy as np

PICKLE_FORMAT = 1

_T = TypeVar("_T")


def read_only(value: _T) -> _T:
    if isinstance(value, np.ndarray):
        value.setflags(write=False)
    return value


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Frozen:
    """A frozen dataclass whose arrays are read-only too. Cached properties are not pickled."""

    def __post_init__(self) -> None:
        for value in self.__dict__.values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    def __getstate__(self) -> tuple[int, dict[str, Any]]:
        return PICKLE_FORMAT, {f.name: getattr(self, f.name) for f in dataclasses.fields(self)}

    def __setstate__(self, state: tuple[int, dict[str, Any]]) -> None:
        version, fields = state
        if version > PICKLE_FORMAT:
            raise ValueError(
                f"this {type(self).__name__} was saved in format {version}, by a later "
                "robfitcongraph; upgrade to open it"
            )
        self.__dict__.update(fields)
        self.__post_init__()
