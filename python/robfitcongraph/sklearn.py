"""A scikit-learn estimator. It needs the ``sklearn`` extra."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import betaln, gammaln

from . import datasets, find_eta, fit_graph, select_graph
from ._base.errors import import_extra
from ._base.frames import is_frame
from ._base.types import ColumnLike, Floats, GraphLike, TableLike
from ._input.tables import read_table

__all__ = ["RobustGraphicalModel"]

_base = import_extra("sklearn.base", "sklearn")
_validation = import_extra("sklearn.utils.validation", "sklearn")


class RobustGraphicalModel(_base.BaseEstimator):  # type: ignore[misc, name-defined]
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
        method: str = "bic",
        gamma: float = 0,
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
            ensure_min_samples=2 if reset else 1,
            ensure_min_features=2 if reset else 1,
            estimator=self,
            input_name="X",
        )
        _validation.validate_data(
            self, X if is_frame(X) else rows, reset=reset, skip_check_array=True
        )
        return rows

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
        rows = self._read(X, reset=True)
        shared: dict[str, Any] = {
            key: getattr(self, key)
            for key in ("df", "direct", "missing", "tol", "max_iter", "n_threads", "elliptical")
        } | {"survey_weights": survey_weights, "clusters": clusters}
        table = X if is_frame(X) or isinstance(X, datasets.Dataset) else rows  # With its labels.
        shared["center"] = 0 if self.assume_centered else None
        if self.graph is None:
            rules = ("method", "gamma", "alpha", "threshold", "required", "forbidden")
            fit = select_graph(table, **shared, **{key: getattr(self, key) for key in rules}).fit
        else:
            fit = fit_graph(table, self.graph, **shared)
        eta = find_eta(math.inf, self.df, rows.shape[1])
        self.result_, self.graph_, self.n_iter_ = fit, fit.graph, max(fit.em_it, 1)
        self.location_, self.scatter_ = np.array(fit.mu), np.array(fit.Shat)
        self.covariance_, self.precision_ = fit.Shat / eta, fit.precision * eta
        return self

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
