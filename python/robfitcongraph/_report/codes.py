"""The values that the user names as standing for no answer."""

from collections.abc import Iterable, Mapping
from typing import Any

from .._base.names import joined, listing, positions
from .._input.misread import as_number
from .script import Script, literal

Codes = dict[str | None, list[Any]]  # For each column, or under None for all.


def read_codes(given: Any) -> Codes:
    """Read one code, several, or a mapping from columns to either."""
    codes: Codes = {}
    for name, own in given.items() if isinstance(given, Mapping) else [(None, given)]:
        several = isinstance(own, Iterable) and not isinstance(own, str)
        if values := list(own) if several else [own]:
            codes[None if name is None else str(name).strip()] = values
    return codes


def mask_codes(script: Script, codes: Codes) -> list[str]:
    """Have the script blank those cells. Return sentences that count them."""
    sentences = []
    for name, given in codes.items():
        numbers = [as_number(x) for x in given if isinstance(x, str)]
        values = literal([*given, *(x for x in numbers if x is not None)])
        if name is None:
            script.run(f"coded = table.isin({values})")
        else:
            positions([name], tuple(script["table"].columns))
            script.run(f"coded = table.isin({{{literal(name)}: {values}}})")
        script.run("table = table.mask(coded)")
        script.show("coded.sum().to_string()")
        counts = script["coded"].sum().sort_values(ascending=False, kind="stable")
        where = [f"{count:,} in {column!r}" for column, count in counts.items() if count]
        found = joined(where, 10) if where else "there are none"
        sentences.append(f"Cells that hold {listing(given)} count as missing: {found}.")
    return sentences
