"""All the columns whose linear dependence ends a search, so that none is met one at a time."""

import numpy as np

from .._base import core
from .._base.binding import DataError, Rules, Searched
from .._base.errors import DegenerateDataError
from .._base.names import columns_named, listing
from .._base.types import Names

_MOST_TRIES = 100


def _dependent_columns(searched: Searched, rules: Rules, first: int, threads: int) -> list[int]:
    """Walk the lasso's path again and again, each time without one more of those that end it."""
    found, required, forbidden = [first], rules.required.copy(), rules.forbidden.copy()
    while len(found) < _MOST_TRIES:
        required[found[-1]] = required[:, found[-1]] = False
        forbidden[found[-1]] = forbidden[:, found[-1]] = True
        forbidden[found[-1], found[-1]] = False
        others = rules._replace(method="lasso", required=required, forbidden=forbidden)
        try:
            core.select_graph(searched, others, lambda done: None, threads)
        except DataError as error:
            if error.cause == "collinear_columns" and error.columns[-1] not in found:
                found.append(error.columns[-1])
                continue
        break
    return sorted(found)


def with_the_others(
    worded: ValueError,
    error: DataError,
    searched: Searched,
    rules: Rules,
    names: Names,
    threads: int,
) -> ValueError:
    if error.cause != "collinear_columns":
        return worded
    count, required = len(error.columns), rules.required[np.ix_(error.columns, error.columns)]
    if count >= searched.effective_n and required.sum() == count * (count - 1):
        return DegenerateDataError(
            f"the required edges make {columns_named(names, error.columns)} a clique of {count}, "
            f"which needs {count + 1} rows. Require fewer"
        )
    found = _dependent_columns(searched, rules, error.columns[-1], threads)
    if len(found) == 1:
        return worded
    return DegenerateDataError(
        f"{worded}. There are more such columns, as genes below the limit of detection can be. "
        f"Leave out these {len(found)}: {listing([names[j] for j in found], _MOST_TRIES)}"
    )
