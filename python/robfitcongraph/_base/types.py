"""Type aliases. Those that end in ``Like`` say what a public function takes.

Tables and graphs come from libraries that need not be installed, so they are described by what
they can do.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Protocol, SupportsFloat, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
Names: TypeAlias = tuple[Hashable, ...]
Levels: TypeAlias = tuple[Hashable, ...]  # Categories that were read as ranks; none, if as numbers.
Categories: TypeAlias = tuple[tuple[int, Levels], ...]  # Those of each categorical column.


class SupportsArray(Protocol):
    """An array, column or frame of NumPy, pandas, polars, Arrow or Dask."""

    def __array__(self) -> Any: ...


class SupportsToArray(Protocol):
    """A sparse matrix."""

    def toarray(self) -> Any: ...


#: An array or frame, a list of rows, or a mapping from names to columns.
TableLike: TypeAlias = SupportsArray | Sequence[Any] | Mapping[Any, Any]
#: An adjacency matrix, pairs of variables, a Graph or a networkx graph.
GraphLike: TypeAlias = SupportsArray | SupportsToArray | Iterable[Any]
#: One value for each row.
ColumnLike: TypeAlias = SupportsArray | Sequence[Any]
#: One number for all the variables, or one for each, in order or by name.
CenterLike: TypeAlias = SupportsFloat | ColumnLike | Mapping[Any, Any]
#: Each variable's group, in order or by name, or each group's variables.
GroupsLike: TypeAlias = ColumnLike | Mapping[Any, Any]
#: One number for all the pairs, or a matrix.
PenaltyLike: TypeAlias = SupportsFloat | TableLike
#: What `numpy.random.default_rng` takes.
SeedLike: TypeAlias = (
    int
    | ColumnLike
    | np.random.Generator
    | np.random.BitGenerator
    | np.random.SeedSequence
    | np.random.RandomState
)

# Classes of optional libraries. A type checker that lacks the library could not follow their names.
Axes: TypeAlias = Any
DataFrame: TypeAlias = Any
NetworkxGraph: TypeAlias = Any
