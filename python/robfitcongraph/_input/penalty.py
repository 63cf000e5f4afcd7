"""Reading the lasso's penalty: a number, a matrix, or none."""

from typing import Any, NamedTuple

import numpy as np

from .._base import arguments
from .._base.frames import is_frame
from .._base.graph_forms import square_frame
from .._base.names import order_of, unnamed
from .._base.types import Floats, Mask, Names
from .tables import read_table


class Penalty(NamedTuple):
    """A pair's penalty is its multiple of the level."""

    level: float | None  # None if it is to be chosen.
    multiples: Floats | None  # None if all are 1.
    matrix: Floats | None = None  # What was given, in the order of the variables.


def _read_matrix(penalty: Any, names: Names) -> Floats:
    p, labels = len(names), None
    if np.shape(penalty) != (p, p):
        raise ValueError(
            f"penalty must be a number, None, or a matrix of the shape ({p}, {p}), but its shape "
            f"is {np.shape(penalty)}"
        )
    if is_frame(penalty):
        penalty, labels = square_frame(penalty, "penalty")
    matrix = np.array(read_table(penalty, what="penalty").values)
    if labels is not None and not unnamed(labels):
        order = order_of(labels, names, "penalty")
        matrix = matrix[np.ix_(order, order)]
    np.fill_diagonal(matrix, 0)
    for bad, rule in (
        (~(matrix >= 0), "be 0 or more"),
        (~np.isclose(matrix, matrix.T, rtol=1e-9, atol=0), "be symmetric"),
    ):
        if bad.any():
            i, j = np.argwhere(bad)[0]
            raise ValueError(
                f"penalty must {rule}, but it is {matrix[i, j]:g} for ({names[i]!r}, {names[j]!r})"
            )
    return np.asarray(np.maximum(matrix, matrix.T))


def read_penalty(penalty: Any, names: Names, required: Mask, forbidden: Mask) -> Penalty:
    multiples = matrix = None
    if penalty is None:
        level = None
    elif np.ndim(penalty) == 0:
        level = arguments.real(
            "penalty", penalty.item() if isinstance(penalty, np.ndarray) else penalty
        )
        if not 0 <= level < np.inf:
            raise ValueError(f"penalty must be finite and 0 or more, not {penalty!r}")
    else:
        matrix = _read_matrix(penalty, names)
        level = float(matrix[matrix < np.inf].max())
        multiples = matrix / (level or 1)
    if required.any() or forbidden.any():
        multiples = np.where(required, 0, 1.0 if multiples is None else multiples)
        multiples[forbidden] = np.inf
    return Penalty(level, multiples, matrix)
