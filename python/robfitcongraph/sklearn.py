"""Estimators for scikit-learn. They need the ``sklearn`` extra."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import betaln, gammaln

from . import GraphFit, LassoFit, datasets, find_eta, fit_graph, lasso_graph, select_graph
from ._base.errors import import_extra
from ._base.frames import is_frame
from ._base.types import ColumnLike, Floats, GraphLike, PenaltyLike, TableLike
from ._input.tables import read_table

__all__ = ["RobustGraphicalLasso", "RobustGraphicalModel"]

_base = import_extra("sklearn.base", "sklearn")
_validation = import_extra("sklearn.utils.validation", "sklearn")


class _Covariance(_base.BaseEstimator):  # type: ignore[misc, name-defined]
    """What the estimators share: how they read rows, and how they measure them."""

    df: float
    missing: str
    location_: Floats
    precision_: Floats

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.missing != "raise"
        return tags

    def _read(self, X: TableLike, reset: bool) -> Any:
        """Check X as scikit-learn does, but respect masks and name a frame's bad columns."""
        rows = _validation.check_array(
            read_table(X).values if is_frame(X) or np.ma.isMaskedArray(X) else X,
            dtype=np.float64,
            ensure_all_finite=self.missing == "raise" or "allow-nan",
            ensure_min_samples=3 if reset else 1,
            ensure_min_features=2 if reset else 1,
            estimator=self,
            input_name="X",
        )
        _validation.validate_data(
            self, X if is_frame(X) else rows, reset=reset, skip_check_array=True
        )
        return rows

    def _arguments(self, X: TableLike, *parameters: str) -> tuple[Any, dict[str, Any]]:
        """Check X, and return it with its labels, and these parameters and the shared ones."""
        rows = self._read(X, reset=True)
        keys = ("df", "missing", "tol", "max_iter", "n_threads", *parameters)
        options = {key: getattr(self, key) for key in keys}
        options["center"] = 0 if self.assume_centered else None
        return X if is_frame(X) or isinstance(X, datasets.Dataset) else rows, options

    def _keep(self, fit: GraphFit | LassoFit, size: float = 1) -> None:
        """Set the attributes from a fit whose scatter is to be multiplied by ``size``."""
        factor = size / find_eta(math.inf, self.df, len(fit.names))
        self.result_, self.graph_ = fit, fit.graph
        self.location_, self.scatter_ = np.array(fit.mu), fit.Shat * size
        self.covariance_, self.precision_ = fit.Shat * factor, fit.precision / factor

    def get_precision(self) -> Floats:
        """Return ``precision_``.

        Examples
        --------
        >>> RobustGraphicalModel().fit(datasets.load_marks()).get_precision().shape
        (5, 5)
        """
        _validation.check_is_fitted(self)
        return self.precision_

    def _measure(self, X: TableLike, matrix: str) -> tuple[Floats, Floats, Floats]:
        """Return each row's squared distance, log determinant and size, on the values it has."""
        _validation.check_is_fitted(self)
        centred = self._read(X, reset=False) - self.location_
        seen = ~np.isnan(centred)
        patterns, pattern_of = np.unique(seen, axis=0, return_inverse=True)
        distances, log_dets = np.zeros((2, len(centred)))
        for k, columns in enumerate(patterns):
            if columns.any():
                rows = pattern_of.ravel() == k
                factor = np.linalg.cholesky(getattr(self, matrix)[np.ix_(columns, columns)])
                whitened = solve_triangular(factor, centred[np.ix_(rows, columns)].T, lower=True)
                distances[rows] = (whitened**2).sum(axis=0)
                log_dets[rows] = 2 * np.log(np.diag(factor)).sum()
        return distances, log_dets, seen.sum(axis=1)

    def mahalanobis(self, X: TableLike) -> Floats:
        """Return the squared distance of each row from ``location_``, under ``covariance_``.

        Examples
        --------
        >>> marks = datasets.load_marks()
        >>> RobustGraphicalModel().fit(marks).mahalanobis(marks).shape
        (88,)
        """
        distances, _, sizes = self._measure(X, "covariance_")
        return np.where(sizes > 0, distances, np.nan)

    def score(self, X: TableLike, y: object = None) -> float:
        """Return the mean log likelihood of the rows, under the t law with ``df`` and ``scatter_``.

        Examples
        --------
        >>> marks = datasets.load_marks()
        >>> -20 < RobustGraphicalModel().fit(marks[::2]).score(marks[1::2]) < -19
        True
        """
        df = self.df
        if df == 0:
            raise ValueError("score needs a likelihood, and df=0 has none. Use a positive df")
        distances, log_dets, sizes = self._measure(X, "scatter_")
        r, log_det, p = (values[sizes > 0] for values in (distances, log_dets, sizes))
        if df == math.inf:
            return float(np.mean(-(log_det + r + p * math.log(2 * math.pi)) / 2))
        constant = gammaln(p / 2) - betaln(df / 2, p / 2) - p / 2 * math.log(df * math.pi)
        return float(np.mean(constant - log_det / 2 - (df + p) / 2 * np.log1p(r / df)))


class RobustGraphicalModel(_Covariance):
    """A robust, sparse covariance estimator, in the manner of ``sklearn.covariance``.

    Parameters
    ----------
    graph : graph, optional
        In any form that `fit_graph` takes. By default one is selected.
    df : float, default 3
        As for `fit_graph`.
    method, gamma, alpha, threshold, required, forbidden
        As for `select_graph`. They are ignored if ``graph`` is given.
    direct : bool, optional
        As for `fit_graph`.
    assume_centered : bool, default False
        Whether the location is known to be zero.
    missing : {"raise", "drop", "em"}, default "raise"
        As for `fit_graph`. If gaps are allowed, a row is scored on the values that it has.
    tol, max_iter, n_threads, elliptical
        As for `fit_graph`.

    Attributes
    ----------
    location_ : ndarray, shape (p,)
    scatter_ : ndarray, shape (p, p)
        The fit's ``Shat``.
    covariance_ : ndarray, shape (p, p)
        ``scatter_ / find_eta(inf, df, p)``, which estimates the covariance of normal data. For t
        data with the same ``df`` above 2, the covariance is ``scatter_ * df / (df - 2)`` instead.
    precision_ : ndarray, shape (p, p)
        The inverse of ``covariance_``, with exact zeros off the graph.
    graph_ : Graph
    result_ : GraphFit
        With the tests and the tables.
    n_iter_ : int
        The passes over the rows.
    n_features_in_, feature_names_in_
        As in scikit-learn.

    Examples
    --------
    >>> from robfitcongraph import datasets
    >>> from robfitcongraph.sklearn import RobustGraphicalModel
    >>> RobustGraphicalModel().fit(datasets.load_marks().to_pandas()).graph_.n_edges
    5
    """

    elliptical = False  # For an estimator that was pickled without this parameter.

    def __init__(
        self,
        graph: GraphLike | None = None,
        *,
        df: float = 3,
        method: str = "auto",
        gamma: float | None = None,
        alpha: float = 0.05,
        threshold: float = 0.15,
        required: GraphLike | None = None,
        forbidden: GraphLike | None = None,
        direct: bool | None = None,
        assume_centered: bool = False,
        missing: str = "raise",
        tol: float = 1e-5,
        max_iter: int = 1000,
        n_threads: int | None = None,
        elliptical: bool = False,
    ) -> None:
        self.graph = graph
        self.df = df
        self.method = method
        self.gamma = gamma
        self.alpha = alpha
        self.threshold = threshold
        self.required = required
        self.forbidden = forbidden
        self.direct = direct
        self.assume_centered = assume_centered
        self.missing = missing
        self.tol = tol
        self.max_iter = max_iter
        self.n_threads = n_threads
        self.elliptical = elliptical

    def fit(
        self,
        X: TableLike,
        y: object = None,
        *,
        survey_weights: ColumnLike | None = None,
        clusters: ColumnLike | None = None,
    ) -> RobustGraphicalModel:
        """Fit the model to the rows of ``X``, and return it. ``y`` is ignored.

        ``survey_weights`` and ``clusters`` are as for `fit_graph`.

        Examples
        --------
        >>> RobustGraphicalModel([(0, 1)]).fit(datasets.load_marks()).graph_.edges
        [('mechanics', 'vectors')]
        """
        table, options = self._arguments(X, "direct", "elliptical")
        options |= {"survey_weights": survey_weights, "clusters": clusters}
        if self.graph is None:
            rules = ("method", "gamma", "alpha", "threshold", "required", "forbidden")
            fit = select_graph(table, **options, **{key: getattr(self, key) for key in rules}).fit
        else:
            fit = fit_graph(table, self.graph, **options)
        self._keep(fit)
        self.n_iter_ = max(fit.em_it, 1)
        return self


class RobustGraphicalLasso(_Covariance):
    """The graphical lasso on robustly weighted rows, to take the place of ``GraphicalLasso``.

    At ``df=inf``, on standardised data, it is that estimator.

    Parameters
    ----------
    alpha : float, array_like of shape (p, p) or None, default 0.01
        The ``penalty`` of `lasso_graph`: it is on the correlation scale, whatever the units. None
        chooses it by EBIC.
    df, gamma, required, forbidden, tol, max_iter, n_threads
        As for `lasso_graph`.
    assume_centered, missing
        As for `RobustGraphicalModel`.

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
        table, options = self._arguments(X, "gamma", "required", "forbidden")
        fit = lasso_graph(
            table, penalty=self.alpha, survey_weights=survey_weights, clusters=clusters, **options
        )
        by_em = self.missing == "em" and _partly_filled(read_table(table).values)
        unbiased = self.df == math.inf and not (self.assume_centered or by_em)
        self._keep(fit, 1 - 1 / fit.n if unbiased and fit.n else 1)
        self.alpha_, self.n_iter_ = fit.penalty, max(fit.n_iter, 1)
        return self


def _partly_filled(rows: Floats) -> bool:
    gaps = np.isnan(rows)
    return bool((gaps.any(axis=1) & ~gaps.all(axis=1)).any())
