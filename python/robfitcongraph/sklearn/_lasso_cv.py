"""The lasso at the penalty that predicts held-out rows best."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base import arguments
from .._base.errors import import_extra
from .._base.types import ColumnLike, Floats, GraphLike, Indices, TableLike
from .._input.problem import Problem
from .._input.reading import read_problem
from .._search.validation import announce_lost_factor, validate
from ._lasso import EPS, Lasso

_splitters = import_extra("sklearn.model_selection", "sklearn")


class RobustGraphicalLassoCV(Lasso):
    """`RobustGraphicalLasso` with a cross-validated penalty, in place of ``GraphicalLassoCV``.

    It takes the penalty under which held-out rows have the highest t likelihood, so that a few far
    rows cannot decide it. That suits prediction and portfolios. It gives more edges than a true
    graph has: to find one, use `RobustGraphicalModel`.

    Parameters
    ----------
    alphas : int or array_like, default 4
        The penalties to try, on the correlation scale. For an integer they fall from the largest
        correlation, in ``alphas * n_refinements`` steps for each factor of ten. They stop once they
        are a third below the best, or at a thousandth.
    n_refinements : int, default 4
    cv : int, splitter or iterable, optional
        As in scikit-learn: five unshuffled folds by default. To test only on later rows, pass a
        ``TimeSeriesSplit`` with a small ``test_size``: short training sets ask for a penalty that
        is too large for all the rows.
    df, required, forbidden, assume_centered, missing, ordinal, tol, max_iter, n_threads
        As for `RobustGraphicalLasso`. ``df`` must be positive.
    mode, enet_tol, eps, verbose, n_jobs
        They steer scikit-learn's own solvers and processes, and have no effect here.

    Attributes
    ----------
    location_, scatter_, covariance_, precision_, graph_, result_, n_iter_
        As a `RobustGraphicalLasso`'s, from all the rows.
    alpha_ : float
        The chosen penalty.
    cv_results_ : dict of ndarray
        ``alphas`` holds those that were tried, from the largest down. ``split0_test_score`` and so
        on, ``mean_test_score`` and ``std_test_score`` hold what `score` gives at each.
    n_features_in_, feature_names_in_
        As in scikit-learn.

    Examples
    --------
    >>> from robfitcongraph import datasets
    >>> from robfitcongraph.sklearn import RobustGraphicalLassoCV
    >>> RobustGraphicalLassoCV(alphas=[0.01, 0.1, 0.5]).fit(datasets.load_marks()).alpha_
    0.01
    """

    def __init__(
        self,
        *,
        alphas: int | Sequence[float] | Floats = 4,
        n_refinements: int = 4,
        cv: Any = None,
        df: float = 3,
        required: GraphLike | None = None,
        forbidden: GraphLike | None = None,
        assume_centered: bool = False,
        missing: str = "raise",
        tol: float = 1e-5,
        max_iter: int = 1000,
        n_threads: int | None = None,
        mode: str = "cd",
        enet_tol: float = 1e-4,
        eps: float = EPS,
        verbose: int = False,
        n_jobs: int | None = None,
        ordinal: bool = False,
    ) -> None:
        self.alphas = alphas
        self.n_refinements = n_refinements
        self.cv = cv
        self.df = df
        self.required = required
        self.forbidden = forbidden
        self.assume_centered = assume_centered
        self.missing = missing
        self.tol = tol
        self.max_iter = max_iter
        self.n_threads = n_threads
        self.ordinal = ordinal
        self.mode = mode
        self.enet_tol = enet_tol
        self.eps = eps
        self.verbose = verbose
        self.n_jobs = n_jobs

    def fit(
        self,
        X: TableLike,
        y: object = None,
        *,
        survey_weights: ColumnLike | None = None,
        clusters: ColumnLike | None = None,
    ) -> RobustGraphicalLassoCV:
        """Choose the penalty, fit all the rows of ``X`` at it, and return the model.

        ``survey_weights`` count in the scores too. ``clusters`` are the splitter's ``groups``, and
        the default folds hold out whole clusters. ``y`` goes only to the splitter.

        Examples
        --------
        >>> RobustGraphicalLassoCV().fit(datasets.load_marks()).graph_.n_edges
        10
        """
        table, options = self._arguments(X)
        options |= {"survey_weights": survey_weights, "clusters": clusters}
        problem = read_problem(table, **options, weights=None, names=None, matrices=0)
        splits = self._splits(problem, y)
        found = validate(problem, splits, self._penalties(), self.required, self.forbidden)
        self.cv_results_ = {
            "alphas": found.penalties,
            **{f"split{k}_test_score": scores for k, scores in enumerate(found.scores.T)},
            "mean_test_score": found.scores.mean(axis=1),
            "std_test_score": found.scores.std(axis=1),
        }
        announce_lost_factor(self._fit_at(table, found.best, options))
        return self

    def _penalties(self) -> Floats | int:
        if isinstance(self.alphas, numbers.Integral):
            steps = arguments.count("alphas", self.alphas)
            return steps * arguments.count("n_refinements", self.n_refinements)
        given = np.asarray(self.alphas, dtype=float)
        if given.ndim != 1 or not given.size or not ((given >= 0) & (given < np.inf)).all():
            raise ValueError(
                "alphas must be a count, or a list of penalties that are finite and 0 or more, not "
                f"{self.alphas!r}"
            )
        return given

    def _splits(self, problem: Problem, y: object) -> list[tuple[Indices, Indices]]:
        splitter, n = self.cv, len(problem.data.values)
        if problem.clusters is not None and isinstance(splitter, numbers.Integral | None):
            splitter = _splitters.GroupKFold(5 if splitter is None else splitter)
        splits = _splitters.check_cv(splitter).split(problem.data.values, y, problem.clusters)
        found = [(np.arange(n)[train], np.arange(n)[test]) for train, test in splits]
        if not found:
            raise ValueError("cv gave no splits. A generator of them can be used only once")
        return found
