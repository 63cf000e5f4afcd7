"""Reading a scatter matrix."""

from typing import Any

import numpy as np

from .._base.frames import is_frame
from .._base.graph_forms import square_frame
from .._base.names import columns_named
from .._base.types import Floats, Names
from .problem import check_size
from .tables import read_table, resolve_names


def read_scatter(S: Any, names: Any = None) -> tuple[Floats, Names]:
    """Check that S is finite and symmetric, with a positive diagonal. Return it and its names."""
    if is_frame(S) and S.shape[0] == S.shape[1]:
        S, labels = square_frame(S, "S")
        names = resolve_names(labels, names, len(labels))
    values, names, _ = read_table(S, names, "S")
    if values.shape[0] != values.shape[1]:
        raise ValueError(
            f"S must be a square scatter matrix, but its shape is {values.shape}. "
            "For a table of observations, use fit_graph"
        )
    check_size(0, len(values))
    if (bad := ~np.isfinite(values).all(axis=0)).any():
        raise ValueError(f"S is missing or infinite in {columns_named(names, np.flatnonzero(bad))}")
    if (bad := np.diag(values) < np.finfo(float).tiny).any():
        raise ValueError(
            "S is not positive definite: its diagonal is not positive in "
            + columns_named(names, np.flatnonzero(bad))
        )
    root, half = np.sqrt(np.diag(values)), values / 2
    if (bad := abs(half - half.T) > 5e-7 * np.outer(root, root)).any():
        i, j = np.argwhere(bad)[0]
        raise ValueError(
            f"S must be symmetric, but its entry ({names[i]!r}, {names[j]!r}) is {values[i, j]:g} "
            f"and ({names[j]!r}, {names[i]!r}) is {values[j, i]:g}"
        )
    return half + half.T, names
