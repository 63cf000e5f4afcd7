"""Splitting a problem's rows into groups, and saying which rows may change groups."""

from collections.abc import Hashable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from .._base.binding import Grouping
from .._base.names import listing
from .._base.types import ColumnLike, Indices, Mask, Names, TableLike
from .blocks import count_gaps
from .problem import Problem
from .sampling import read_labels


class Groups(NamedTuple):
    labels: Names
    codes: Indices  # For each row, the place of its label.

    def rows_of(self, label: Hashable) -> Indices:
        return np.flatnonzero(self.codes == self.labels.index(label))


def read_groups(groups: ColumnLike, X: TableLike, n: int) -> Groups:
    """Read a label for each row. The groups are sorted by their labels, if those have an order."""
    codes, found = read_labels("groups", groups, X, n)
    if len(found) < 2:
        raise ValueError(f"groups must hold two or more labels, but all are {listing(found)}")
    labels: list[Any] = list(found)
    order = list(range(len(labels)))
    with suppress(TypeError):
        order = sorted(order, key=labels.__getitem__)
    return Groups(tuple(labels[k] for k in order), np.argsort(order)[codes])


def read_partners(paired: Any, groups: Groups, X: TableLike) -> Indices | None:
    """Return a number for each row, which the rows of one person share; None if not paired."""
    if paired is None or paired is False or paired is np.False_:
        return None
    if paired is True or paired is np.True_:
        sizes = np.bincount(groups.codes)
        if len(set(sizes)) > 1:
            raise ValueError(
                f"paired=True needs groups of one size, but {listing(groups.labels)} have "
                f"{listing(sizes.tolist())} rows. Pass each row's person as paired"
            )
        return np.argsort(np.argsort(groups.codes, kind="stable")) % int(sizes[0])
    people, names = read_labels("paired", paired, X, len(groups.codes))
    cells, times = np.unique([people, groups.codes], axis=1, return_counts=True)
    if times.max() > 1:
        person, group = cells[:, times.argmax()]
        raise ValueError(
            f"paired gives {names[person]!r} {times.max()} rows in the group "
            f"{groups.labels[group]!r}. For more than one, pass the labels as clusters"
        )
    if len(names) == len(people):
        raise ValueError("paired has no label that is in two groups")
    return people


def usable_rows(problem: Problem) -> Mask:
    """Mark the rows that a fit gives any weight."""
    values = problem.data.values
    usable: Mask = count_gaps(values, axis=1) < (values.shape[1] if problem.incomplete else 1)
    return usable if problem.frequencies is None else usable & (problem.frequencies > 0)


def subproblem(problem: Problem, rows: Indices) -> Problem:
    """Return the problem of these rows alone. They keep their labels, or get their old numbers."""
    data, weights = problem.data, problem.frequencies
    labels = rows if data.row_labels is None else data.row_labels[rows]
    adjustment = data.adjustment and data.adjustment.of_rows(rows)
    part = problem._replace(
        data=data._replace(values=data.values[rows], row_labels=labels, adjustment=adjustment)
    )
    if weights is not None:
        weights = weights[rows]
        if problem.survey and weights.any():
            weights = weights / weights[weights > 0].mean()
        part = part._replace(frequencies=weights)
    if problem.clusters is not None:
        part = part._replace(clusters=np.unique(problem.clusters[rows], return_inverse=True)[1])
    if problem.dimensions is not None:
        sizes = problem.dimensions[rows]
        partly = (sizes > 0) & (sizes < len(data.names))
        part = part._replace(dimensions=sizes if partly.any() else None)
    return part


def exchangeable_units(codes: Indices, clusters: Indices | None) -> Grouping:
    """Say how the rows with these group codes are permuted.

    A cluster's rows in one group form a unit. The units of a cluster swap labels with each other.
    Those of the clusters that lie in one group alone swap them freely.
    """
    if clusters is None:
        return Grouping(np.arange(len(codes)), codes, np.zeros(len(codes), np.intp))
    (owners, labels), units = np.unique([clusters, codes], axis=1, return_inverse=True)
    shared = np.bincount(owners)[owners] > 1
    blocks = np.unique(np.where(shared, owners, -1), return_inverse=True)[1]
    return Grouping(units.ravel(), labels, blocks)
