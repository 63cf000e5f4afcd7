"""The lasso at one penalty."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .. import LassoFit, find_eta, lasso_from_scatter, lasso_graph
from .._base import arguments
from .._base.types import ColumnLike, Floats, GraphLike, PenaltyLike, TableLike
from .._input.tables import read_table
from ._covariance import Covariance

EPS = float(np.finfo(np.float64).eps)


class Lasso(Covariance):
    """What the two lassos share."""

    # For an estimator that was pickled without them.
    mode, enet_tol, eps = "cd", 1e-4, EPS
    verbose: int = False

    def _arguments(self, X: TableLike, *parameters: str) -> tuple[Any, dict[str, Any]]:
        arguments.choice("mode", self.mode, ("cd", "lars"))
        return super()._arguments(X, "required", "forbidden", *parameters)

    def _fit_at(self, table: Any, penalty: PenaltyLike | None, options: dict[str, Any]) -> LassoFit:
        fit = lasso_graph(table, penalty=penalty, **options)
        by_em = self.missing == "em" and _partly_filled(read_table(table).values)
        unbiased = self.df == math.inf and not (self.assume_centered or by_em)
        self._keep(fit, 1 - 1 / fit.n if unbiased and fit.n else 1)
        self.alpha_, self.n_iter_ = fit.penalty, max(fit.n_iter, 1)
        return fit


class RobustGraphicalLasso(Lasso):
    """The graphical lasso on robustly weighted rows, to take the place of ``GraphicalLasso``.

    At ``df=inf``, on standardised data, it is that estimator.

    Parameters
    ----------
    alpha : float, array_like of shape (p, p) or None, default 0.01
        The ``penalty`` of `lasso_graph`: it is on the correlation scale, whatever the units. None
        chooses it by EBIC.
    df, gamma, required, forbidden, tol, max_iter, n_threads
        As for `lasso_graph`.
    assume_centered, missing, ordinal
        As for `RobustGraphicalModel`.
    covariance : "precomputed", optional
        Whether ``fit`` is given a covariance matrix in place of the rows. That is taken as it is,
        so the result is only as robust as the matrix, and ``location_`` is zero.
    mode, enet_tol, eps, verbose
        They steer scikit-learn's own solvers, and have no effect here.

    Attributes
    ----------
    location_, scatter_, covariance_, precision_, graph_, n_features_in_, feature_names_in_
        As a `RobustGraphicalModel`'s, but at ``df=inf`` with scikit-learn's divisor, n.
    alpha_ : float or ndarray
        The penalty that was given or chosen.
    result_ : LassoFit
    n_iter_ : int
        The sweeps over the variables.

    Examples
    --------
    >>> from robfitcongraph import datasets
    >>> from robfitcongraph.sklearn import RobustGraphicalLasso
    >>> RobustGraphicalLasso(0.5).fit(datasets.load_marks()).graph_.n_edges
    6
    """

    covariance: str | None = None  # For an estimator that was pickled without it.

    def __init__(
        self,
        alpha: PenaltyLike | None = 0.01,
        *,
        df: float = 3,
        gamma: float = 0.5,
        required: GraphLike | None = None,
        forbidden: GraphLike | None = None,
        assume_centered: bool = False,
        missing: str = "raise",
        tol: float = 1e-5,
        max_iter: int = 1000,
        n_threads: int | None = None,
        covariance: str | None = None,
        mode: str = "cd",
        enet_tol: float = 1e-4,
        eps: float = EPS,
        verbose: int = False,
        ordinal: bool = False,
    ) -> None:
        self.alpha = alpha
        self.df = df
        self.gamma = gamma
        self.required = required
        self.forbidden = forbidden
        self.assume_centered = assume_centered
        self.missing = missing
        self.tol = tol
        self.max_iter = max_iter
        self.n_threads = n_threads
        self.ordinal = ordinal
        self.covariance = covariance
        self.mode = mode
        self.enet_tol = enet_tol
        self.eps = eps
        self.verbose = verbose

    def fit(
        self,
        X: TableLike,
        y: object = None,
        *,
        survey_weights: ColumnLike | None = None,
        clusters: ColumnLike | None = None,
    ) -> RobustGraphicalLasso:
        """Fit the model to the rows of ``X``, and return it. ``y`` is ignored.

        ``survey_weights`` and ``clusters`` are as for `lasso_graph`.

        Examples
        --------
        >>> round(RobustGraphicalLasso(None).fit(datasets.load_marks()).alpha_, 3)
        0.007
        """
        if self.covariance is None:
            table, options = self._arguments(X, "gamma")
            design = {"survey_weights": survey_weights, "clusters": clusters}
            self._fit_at(table, self.alpha, options | design)
        elif survey_weights is None and clusters is None:
            self._fit_precomputed(X)
        else:
            raise ValueError("survey_weights and clusters need the rows, not a precomputed matrix")
        return self

    def _fit_precomputed(self, X: TableLike) -> None:
        arguments.choice("covariance", self.covariance, ("precomputed",))
        if self.ordinal:
            raise ValueError("ordinal=True needs the rows, not a precomputed matrix")
        if self.alpha is None:
            raise ValueError(
                'covariance="precomputed" needs an alpha. To choose one by EBIC, pass the matrix '
                "and its number of rows to lasso_from_scatter"
            )
        matrix, options = self._arguments(X)
        kept = ("required", "forbidden", "tol", "max_iter", "n_threads")
        fit = lasso_from_scatter(matrix, penalty=self.alpha, **{key: options[key] for key in kept})
        self._keep(fit, find_eta(math.inf, self.df, len(fit.names)))
        self.alpha_, self.n_iter_ = fit.penalty, max(fit.n_iter, 1)


def _partly_filled(rows: Floats) -> bool:
    gaps = np.isnan(rows)
    return bool((gaps.any(axis=1) & ~gaps.all(axis=1)).any())
