"""Wording what the core found wrong with the data."""

import math

import numpy as np

from . import _core
from ._errors import DegenerateDataError
from ._names import columns_named
from ._problem import Problem
from ._types import Names


def _too_few_rows(problem: Problem, usable: float) -> str:
    values, names, _ = problem.data
    gaps = np.isnan(values).sum(axis=0)
    if (empty := np.flatnonzero(gaps == len(values))).size:
        return f"there are no values in {columns_named(names, empty)}"
    message = f"the fit needs more rows than the {len(names)} columns, but "
    if problem.frequencies is not None:
        message += f"the usable rows count as {usable:g} (weights are frequencies, not shares)"
    else:
        message += f"only {usable:g} rows are complete"
    if gaps.any():
        message += f"; {columns_named(names, [int(gaps.argmax())])} has the most missing values"
    return message


def _concentrated(problem: Problem, columns: list[int], share: float, dimension: int) -> str:
    names, df = problem.data.names, problem.df
    p = len(names)
    if dimension == 0:
        fact = f"are identical in {columns_named(names, range(p))}"
    elif len(columns) == p - dimension:
        fact = f"have the same value{'s' * (len(columns) > 1)} in {columns_named(names, columns)}"
    else:
        fact = f"obey one linear relation among {columns_named(names, columns)}"
    needed = (share * p - dimension) / (1 - share)
    enough = math.floor(1.25 * max(needed, df)) + 1  # Close to the bound the loop would crawl.
    return (
        f"no estimate exists at df={df:g}: {share:.1%} of the rows {fact}, so the scatter "
        f"collapses onto them. These rows need df > {needed:.3g}: use df={enough} or more"
    )


def _describe(cause: str, where: str) -> str:
    return {
        "infinite_value": f"there are infinite values in {where}. Correct them, or make them NaN",
        "out_of_range": f"the variance of {where} overflows or underflows a float64. Rescale it",
        "constant_column": f"{where}: constant in the rows used, so there is no scatter to fit",
        "collinear_columns": (
            f"{where} are linearly dependent, as a duplicate or a sum score beside its items is. "
            "Leave one of them out"
        ),
        "collapsed_scatter": (
            f"no estimate exists: the scatter collapses along {where}, because too many rows "
            "agree there. Use a larger df, or leave a column out"
        ),
    }[cause]


def explain(error: _core.DataError, problem: Problem) -> ValueError:
    cause, columns, amount, dimension = error.args
    if cause == "too_few_rows":
        return DegenerateDataError(_too_few_rows(problem, amount))
    if cause == "concentrated_rows":
        return DegenerateDataError(_concentrated(problem, columns, amount, dimension))
    message = _describe(cause, columns_named(problem.data.names, columns))
    bad_value = cause in ("infinite_value", "out_of_range")
    return ValueError(message) if bad_value else DegenerateDataError(message)


def explain_scatter(error: _core.DataError, names: Names) -> ValueError:
    cause, columns, _, _ = error.args
    if cause != "collinear_columns":
        return ValueError(_describe(cause, columns_named(names, columns)))
    return DegenerateDataError(
        f"S is not positive definite: the block of {columns_named(names, columns)} is singular or "
        "indefinite. Rounding, pairwise deletion or a sum score beside its items can cause that"
    )
