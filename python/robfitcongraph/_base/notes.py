"""What a function has to say. Inner functions return notes, and the entry point warns of them."""

import math
from collections.abc import Collection, Iterable
from typing import NamedTuple

from .errors import ConvergenceWarning, DataWarning, FitWarning, warn
from .names import sentence


class Note(NamedTuple):
    text: str
    serious: bool = False  # Whether it will probably spoil the result, and so is also a warning.
    category: type[FitWarning] = DataWarning
    cured_by: float = math.inf  # A lasso with this penalty, or more, need not warn.


def warning(text: str, category: type[FitWarning] = FitWarning) -> list[Note]:
    """Return a note that is about the call, and that a result therefore does not keep."""
    return [Note(text, True, category)]


def announce(notes: Iterable[Note], known: Collection[Note] = ()) -> None:
    """Warn of each serious note once, unless it is ``known`` from an earlier stage of the call."""
    for note in dict.fromkeys(notes):
        if note.serious and note not in known:
            warn(note.text, note.category)


def sentences(notes: Iterable[Note]) -> tuple[str, ...]:
    """Return the notes on the data, as a result keeps them."""
    return tuple(sentence(note.text) for note in notes if note.category is DataWarning)


def carried(kept: Iterable[str], fresh: Collection[Note]) -> list[Note]:
    """Return what an earlier step kept, and warned of then, unless it has been found again."""
    known = sentences(fresh)
    return [Note(text[:-1]) for text in kept if text not in known]


def on_convergence(notes: Iterable[Note]) -> list[Note]:
    """Return all that is new in the notes of a second fit to the same rows."""
    return [note for note in notes if note.category is ConvergenceWarning]
