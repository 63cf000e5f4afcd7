"""A table of numbers that knows its column names."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .errors import import_extra
from .frozen import Frozen
from .names import listing, positions
from .table import Table
from .types import DataFrame, Floats, Names


@dataclass(frozen=True, eq=False, repr=False)
class Dataset(Frozen):
    """A table with named columns, for users with or without pandas.

    ``dataset["name"]`` is a column, any other index is NumPy's, and ``numpy.array(dataset)`` is a
    copy that can be changed.

    Attributes
    ----------
    data : ndarray, shape (n, p)
        The values, read-only.
    names : tuple
        The columns.
    description : str
        What the data are, and whom to credit.
    groups : tuple or None
        For each column, the group that it belongs to, such as a stock's sector.
    covariates : Table or None
        What else is known of each row, such as a person's gender. It is no part of ``data``, but
        ``dataset["gender"]`` finds it.
    notes : tuple of str
        What the steps that prepared the table found wrong with it. Its fits repeat them.

    Examples
    --------
    >>> from robfitcongraph import datasets
    >>> datasets.load_marks()["algebra"][:3]
    array([67., 80., 71.])
    """

    data: Floats
    names: Names
    description: str
    groups: Names | None = None
    covariates: Table | None = None
    notes: tuple[str, ...] = ()

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of rows and of columns."""
        return self.data.shape

    def to_pandas(self) -> DataFrame:
        """Return the table as a ``pandas.DataFrame``.

        Examples
        --------
        >>> from robfitcongraph import datasets
        >>> datasets.load_marks().to_pandas().shape
        (88, 5)
        """
        pandas = import_extra("pandas", "pandas")
        return pandas.DataFrame(self.data.copy(), columns=list(self.names))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return self.data.astype(dtype or np.float64, copy=bool(copy))

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, str):
            if self.covariates is not None and index in self.covariates.columns:
                return self.covariates[index]
            return self.data[:, positions([index], self.names)[0]]
        return self.data[index]

    def __len__(self) -> int:
        return len(self.data)

    def __repr__(self) -> str:
        return f"<Dataset: {len(self)} rows of {listing(self.names)}>"
