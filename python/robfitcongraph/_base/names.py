"""The names of variables: checking them, finding them, and quoting them in messages.

Variables that were given no names are called 0, ..., p - 1.
"""

import difflib
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from .types import Names


def plain(name: Any) -> Any:
    """Return a NumPy scalar as the Python value that it holds. Dates and durations stay."""
    if isinstance(name, np.timedelta64):  # NumPy counts it among the integers.
        return name
    return name.item() if isinstance(name, (np.number, np.str_, np.bool_)) else name


def unnamed(names: Names) -> bool:
    return names == tuple(range(len(names)))


def in_natural_order(names: Names) -> Names:
    """Sort names that are 0, ..., p - 1 in the order in which they happened to be mentioned."""
    return tuple(range(len(names))) if set(names) == set(range(len(names))) else names


def joined(parts: list[str], most: int = 8) -> str:
    """Join the parts of a sentence: ``a, b and c``."""
    if len(parts) > most:
        parts = [*parts[: most - 1], f"{len(parts) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def listing(names: Iterable[Hashable], most: int = 8) -> str:
    """Quote names for a sentence: ``'a', 'b' and 'c'``."""
    return joined([repr(name) for name in names], most)


def sentence(message: str) -> str:
    """Return the text of a warning as a sentence."""
    return f"{message[0].upper()}{message[1:]}."


def plural(noun: str, count: float) -> str:
    return noun if count == 1 else noun + "s"


def columns_named(names: Names, columns: Iterable[int]) -> str:
    chosen = [names[j] for j in columns]
    return f"{plural('column', len(chosen))} {listing(chosen)}"


def check_names(names: Any, p: int | None = None, what: str = "names") -> Names:
    if isinstance(names, (str, bytes, set, frozenset)) or not isinstance(names, Iterable):
        raise TypeError(f"{what} must be a sequence with one name for each variable, not {names!r}")
    checked = tuple(map(plain, names))
    if p is not None and len(checked) != p:
        raise ValueError(f"there are {len(checked)} {what} for {p} variables")
    if repeated := [name for name, times in Counter(checked).items() if times > 1]:
        raise ValueError(f"duplicate {what}: {listing(repeated)}. Give each variable its own name")
    return checked


def _unknown(name: Hashable, names: Names) -> ValueError:
    if unnamed(names) and not isinstance(name, int):
        return ValueError(
            f"unknown variable {name!r}: the variables have no names, and labels are never matched "
            "by position. Pass names= or a table with column names, or use the indices 0 to "
            f"{len(names) - 1}"
        )
    spelling = {str(known).lower(): known for known in names}
    close = difflib.get_close_matches(str(name).lower(), spelling, n=1, cutoff=0.5)
    hint = f"Did you mean {spelling[close[0]]!r}?" if close else f"There are {listing(names)}"
    return ValueError(f"unknown variable {name!r}. {hint}")


def positions(references: Sequence[Any], names: Names, *, bare: bool = False) -> list[int]:
    """Find variables by name, or by index if no name is an integer.

    References are ``bare`` if nothing shows that they were meant as names. Then integers that are
    both names and indices, of different variables, are an error.
    """
    wanted = [plain(reference) for reference in references]
    place = {name: j for j, name in enumerate(names)}
    indices = [k for k in wanted if type(k) is int and 0 <= k < len(names)]
    all_indices = len(indices) == len(wanted)
    if all(name in place for name in wanted):
        found = [place[name] for name in wanted]
        if all_indices and found != indices and bare:
            raise ValueError(
                f"{listing(dict.fromkeys(wanted))} could be names or positions, because the names "
                "are integers. Pass Graph.from_edges(edges, names) for names, or an adjacency "
                "matrix for positions"
            )
        return found
    if any(type(name) is int for name in names):  # Then an integer is never an index.
        raise _unknown(next(name for name in wanted if name not in place), names)
    place.update({k: k for k in indices})
    if strangers := [name for name in wanted if name not in place]:
        raise _unknown(strangers[0], names)
    return [place[name] for name in wanted]


def order_of(labels: Names, names: Names, what: str) -> list[int]:
    """Return where each of ``names`` stands among ``labels``, which must cover them all."""
    found = positions(labels, names)
    if absent := sorted(set(range(len(names))) - set(found)):
        raise ValueError(f"{what} leaves out {listing(names[j] for j in absent)}")
    if len(found) > len(names):
        raise ValueError(f"{what} has {len(found)} labels for {len(names)} variables")
    return sorted(range(len(found)), key=found.__getitem__)
