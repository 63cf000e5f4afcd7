"""A given graph, or a selected one."""

from __future__ import annotations

from .. import fit_graph, select_graph
from .._base.types import ColumnLike, GraphLike, TableLike
from ._covariance import Covariance


class RobustGraphicalModel(Covariance):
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
    missing : {"raise", "drop", "em", "pairwise"}, default "raise"
        As for `fit_graph`. If gaps are allowed, a row is scored on the values that it has.
    tol, max_iter, n_threads, elliptical
        As for `fit_graph`.
    ordinal : bool, default False
        As for `fit_graph`. The matrices are then those of the latent variables, and there is no
        `mahalanobis`. For gaps, pass ``missing="pairwise"``.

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
        ordinal: bool = False,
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
        self.ordinal = ordinal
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
