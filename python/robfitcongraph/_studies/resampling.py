"""What every function that resamples shares: its seeds and its failures."""

from typing import Any

import numpy as np

from .._base import arguments
from .._base.errors import ConvergenceWarning
from .._base.machine import require_memory
from .._base.notes import Note, warning
from .._input.blocks import Blocks, not_on_dask
from .._input.problem import Problem


def draw_seeds(problem: Problem, n_resamples: int, rng: Any) -> list[int]:
    """Check that the problem can be resampled, and return a seed for each resample."""
    if isinstance(problem.data.values, Blocks):
        raise not_on_dask("resampling")
    count = arguments.count("n_resamples", n_resamples)
    if problem.fractional:
        raise ValueError(
            "resampling repeats rows, so weights must be whole numbers. If they are sampling "
            "weights, pass them as survey_weights"
        )
    n, p = problem.data.values.shape
    if problem.frequencies is not None:
        n = max(n, problem.frequencies.sum())
    require_memory(
        8 * count + 2 * n * (p + 2) * min(problem.threads, count),
        f"drawing {count:,} resamples of {n:,.0f} rows",
        "Use fewer threads or resamples.",
    )
    seeds: list[int] = np.random.default_rng(rng).integers(2**63, size=count).tolist()
    return seeds


def about_failures(failed: int, total: int) -> list[Note]:
    text = (
        f"the fit failed on {failed} of {total} resamples, which are left out. Repeated or tied "
        "rows can leave no estimate when n is small; a larger df helps"
    )
    return warning(text, ConvergenceWarning) if failed else []
