"""What the labels that SPSS and Stata give to codes show about the columns."""

import re
from collections.abc import Iterable
from typing import Any

from .._base.names import joined, listing

ValueLabels = dict[str, dict[Any, str]]  # For each column, the label of each code.

_NO_ANSWER = re.compile(
    r"refus|missing|not applicable|no (answer|response)|not (asked|answered)|do(n.?t| not) know"
    r"|prefer not|^(dk|na|n/a)$",
    re.IGNORECASE,
)


def codes_for_no_answer(labels: ValueLabels, table: Any, columns: Iterable[str]) -> list[str]:
    """Return a warning for each code that is labelled as no answer, yet counts as a number."""
    found: dict[tuple[Any, str], list[str]] = {}
    for name in columns:
        for code, label in labels.get(name, {}).items():
            if _NO_ANSWER.search(label) and (table[name] == code).any():
                found.setdefault((code, label), []).append(name)
    return [
        f"the value {code:g} of {listing(names, 5)} is labelled {label!r}, but the file does not "
        f"declare it missing, so it counts as an answer. Name it with --missing-codes {code:g}"
        for (code, label), names in found.items()
    ]


def codes_taken_as_numbers(labels: ValueLabels, table: Any, columns: Iterable[str]) -> list[str]:
    """Show the labels of columns with three or more codes, for those may have no order."""
    scales: dict[str, list[str]] = {}
    for name in columns:
        known, codes = labels.get(name, {}), sorted(table[name].dropna().unique())
        if len(codes) > 2 and all(code in known for code in codes):
            scales.setdefault(joined([f"{x:g} = {known[x]!r}" for x in codes], 4), []).append(name)
    parts = [f"{listing(names, 3)} ({scale})" for scale, names in scales.items()]
    text = (
        f"Labelled codes are taken as numbers in {'; '.join(parts)}. If they have no order, "
        "exclude the column, or name it as a categorical covariate."
    )
    return [text] * bool(parts)
