"""The result of a fit."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypedDict

import numpy as np

from . import _arguments, _core, _edges, _outliers, _summary
from ._errors import import_extra
from ._frozen import Frozen, read_only
from ._graph import Graph
from ._matrices import partials_from_precision, standardise
from ._pvalues import adjusted_tail, chi_square_tail, gap_factor, vertex_priority, warn_if_undefined
from ._table import Table
from ._types import Floats, Mask, Names

_R_FIELDS = ("Shat", "mu", "pval", "dev", "missing_edges", "sigma1", "em_it", "ips_it")


class Basis(TypedDict):
    """What a fit's tests are derived from. It is part of the pickle format."""

    location: Floats  # Of the unconstrained estimate.
    scatter: Floats
    residual: Floats  # These three are as in the core's Fit.
    log_det_ratio: float
    variance_factor: float
    effective_n: float  # With missing values, the mean number of rows that have both of a pair.
    estimated_means: int  # Per column: 0 with a known center, and otherwise 1.
    tol: float
    dropped: int
    row_labels: Any
    patterns: tuple[Mask, Floats] | None  # As the core's Patterns.
    dimensions: Any  # The number of values in each row; None if the rows are complete.
    selected: bool  # Whether these data chose the graph.


@dataclass(frozen=True, eq=False, repr=False)
class GraphFit(Frozen):
    """A fitted graphical model, as `fit_graph` returns it.

    It is frozen and picklable, and does not keep the data. R's eight fields can also be read as
    ``fit["pval"]``, and ``dict(fit)`` gives them all.

    Attributes
    ----------
    Shat : ndarray, shape (p, p)
        The scatter matrix under the graph.
    mu : ndarray, shape (p,)
        The location.
    dev : float
        The deviance, n (log det Shat - log det S), where S is the unconstrained estimate.
    sigma1 : float
        What the deviance is divided by for ``pval``.
    em_it : int
        Passes of the reweighting loop; 0 for ``df=inf``.
    ips_it : int or float
        Sweeps of the constrained fit; for the direct estimator, their mean per pass.
    converged : bool
        Whether every iteration met ``tol``.
    n : int or float
        The number of rows used, or the sum of their ``weights``.
    df : float
        The degrees of freedom of the t weights.
    estimator : {"plug-in", "direct"}
        Which one was used.
    graph : Graph
        In the order of the columns.
    distances : ndarray, shape (rows of X,)
        Squared Mahalanobis distances, NaN for a dropped row. They are those that set the weights:
        from the unconstrained estimate for the plug-in estimator, and from ``Shat`` for the direct.
        An incomplete row's is that of its observed values. On Dask they are a lazy array.

    Examples
    --------
    >>> from robfitcongraph import datasets, fit_graph
    >>> fit = fit_graph(datasets.load_marks())
    >>> fit.n, fit["missing_edges"], fit.partial_correlation.shape
    (88, 0, (5, 5))
    """

    Shat: Floats
    mu: Floats | None
    dev: float
    sigma1: float
    em_it: int
    ips_it: float
    converged: bool
    n: float
    df: float | None
    estimator: str
    graph: Graph
    distances: Floats | None
    _basis: Basis

    @property
    def names(self) -> Names:
        """The names of the variables; 0, ..., p - 1 if they have none."""
        return self.graph.names

    @property
    def missing_edges(self) -> int:
        """The number of pairs that the graph does not join: the test's degrees of freedom."""
        return self.graph.missing_edges

    @property
    def pval(self) -> float:
        """R's p-value: the chi-square tail of ``dev / sigma1``. It needs n far above p."""
        return chi_square_tail(self.dev / self.sigma1, self.missing_edges)

    @property
    def pval_adjusted(self) -> float:
        """The p-value to report: it holds its level in small samples and for heavy tails.

        It assumes elliptical data. It is NaN, with a warning, if n is barely above p.
        """
        return warn_if_undefined(self._adjusted, self._test_dof, len(self.names))

    @cached_property
    def _adjusted(self) -> float:
        return self._tail(self._basis["log_det_ratio"], self.graph.adjacency)

    def _tail(self, ratio: float, smaller: Mask, larger: Mask | None = None) -> float:
        """Return the adjusted p-value of a deviance of ``ratio`` for each effective row."""
        ratio *= self._gap_factor
        return adjusted_tail(ratio, self._test_dof, self._priority, smaller, larger)

    @cached_property
    def _gap_factor(self) -> float:
        patterns = self._basis["patterns"]
        return gap_factor(*patterns) if patterns else 1.0

    @property
    def _test_dof(self) -> float:
        return self._wishart_dof / self._gap_factor

    @property
    def _wishart_dof(self) -> float:
        """The degrees of freedom, m, of the Wishart matrix that the scatter is as precise as."""
        basis = self._basis
        return (basis["effective_n"] - basis["estimated_means"]) / basis["variance_factor"]

    @cached_property
    def _priority(self) -> Floats:
        return vertex_priority(self._basis["scatter"])

    @property
    def _dimensions(self) -> Any:
        dimensions = self._basis["dimensions"]
        return len(self.names) if dimensions is None else dimensions

    @cached_property
    def _standardised_precision(self) -> Floats:
        return _core.standardised_precision(self.Shat, self.graph.adjacency)

    @cached_property
    def precision(self) -> Floats:
        """The inverse of ``Shat``, with exact zeros off the graph."""
        gain = 1 / np.sqrt(np.diag(self.Shat))
        return read_only(self._standardised_precision * np.outer(gain, gain))

    @cached_property
    def correlation(self) -> Floats:
        """The correlations of ``Shat``."""
        return read_only(standardise(self.Shat))

    @cached_property
    def partial_correlation(self) -> Floats:
        """The correlation of each two variables given the rest, with exact zeros off the graph."""
        return read_only(partials_from_precision(self._standardised_precision))

    @cached_property
    def weights(self) -> Floats | None:
        """Each row's robustness weight, (df + p) / (df + distance); NaN for a dropped row."""
        if self.distances is None or self.df is None:
            return None
        if self.df == np.inf:
            return read_only(self.distances * 0 + 1)
        df = max(self.df, 1e-14)  # As in the core, for a row exactly at Tyler's location.
        weights: Floats = (self._dimensions + df * 1.0) / (df + self.distances)
        return read_only(weights)

    @cached_property
    def distance_quantiles(self) -> Floats:
        """For each row, the distance that its rank would have in a clean normal sample."""
        return read_only(_outliers.quantiles_by_rank(self))

    def _rows(self, purpose: str) -> tuple[Floats, Floats]:
        if self.distances is None or self.weights is None:
            raise ValueError(f"{purpose} needs the rows, but this fit is from a scatter matrix")
        return self.distances, self.weights

    def edge_table(self, level: float = 0.95) -> Table:
        """Return each edge's partial correlation, with its standard error and interval.

        They assume that the graph is true, and was chosen before the data were seen.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level.

        Returns
        -------
        Table
            With the columns ``source, target, partial_correlation, se, lower, upper, pval``. The
            p-value tests whether the edge could be left out.

        Raises
        ------
        MemoryError
            At once, if the information matrix would not fit. It is also a ValueError.

        Examples
        --------
        >>> from robfitcongraph import datasets, fit_graph
        >>> fit_graph(datasets.load_marks()).edge_table()[:2]
        source     target   partial_correlation      se   lower   upper    pval
        mechanics  vectors               0.2629  0.1108  0.0358  0.4641  0.0238
        mechanics  algebra               0.2324  0.1126  0.0034  0.4382  0.0468
        """
        return _edges.edge_table(self, _arguments.fraction("level", level))

    def absent_edge_table(self) -> Table:
        """Return a score test for each missing edge, with the most wanted first.

        Returns
        -------
        Table
            With the columns ``source, target, residual, statistic, pval, pval_holm``. ``residual``
            is the observed correlation less the fitted one, and ``statistic`` is chi-square on one
            degree of freedom. ``pval_holm`` allows for the number of missing edges.

        Examples
        --------
        >>> from robfitcongraph import datasets, fit_graph
        >>> chain = [(0, 1), (1, 2), (2, 3), (3, 4)]
        >>> fit_graph(datasets.load_marks(), chain).absent_edge_table()[:2]
        source     target      residual  statistic    pval  pval_holm
        algebra    statistics    0.2448      13.42  0.0002     0.0015
        mechanics  algebra       0.2328       8.94  0.0028     0.0139
        """
        return _edges.absent_edge_table(self)

    def outliers(self, level: float = 0.01) -> Table:
        """Return the rows that lie further out than those of a clean normal sample would.

        Parameters
        ----------
        level : float, default 0.01
            The share of a clean normal sample's rows that is flagged. A level above one half is
            read as a quantile, so 0.99 means the same as 0.01.

        Returns
        -------
        Table
            With the columns ``row, label, distance, weight, cutoff``, the furthest first. ``row``
            is the position in X, and ``label`` the entry of a DataFrame's index.

        Examples
        --------
        >>> from robfitcongraph import datasets, fit_graph
        >>> fit_graph(datasets.load_marks()).outliers()
        row  label  distance  weight  cutoff
         80     80     25.63  0.2795   20.44
        """
        level = _arguments.fraction("level", level)
        return _outliers.outliers(self, min(level, 1 - level))

    def summary(self) -> str:
        """Return a report of the fit and its test.

        Examples
        --------
        >>> from robfitcongraph import datasets, fit_graph
        >>> fit_graph(datasets.load_marks()).summary().splitlines()[0]
        'Graphical model: t M-estimator with df=3, plug-in'
        """
        return _summary.summary(self)

    def to_pandas(self, matrix: str = "Shat") -> Any:
        """Return one of the matrices as a labelled ``pandas.DataFrame``.

        Parameters
        ----------
        matrix : {"Shat", "precision", "correlation", "partial_correlation"}, default "Shat"

        Examples
        --------
        >>> from robfitcongraph import datasets, fit_graph
        >>> frame = fit_graph(datasets.load_marks()).to_pandas("correlation")
        >>> print(frame.loc["algebra", "analysis"].round(2))
        0.7
        """
        options = ("Shat", "precision", "correlation", "partial_correlation")
        values = getattr(self, _arguments.choice("matrix", matrix, options))
        names = list(self.names)
        return import_extra("pandas", "pandas").DataFrame(values.copy(), names, names)

    def keys(self) -> tuple[str, ...]:
        """Return the names of R's eight fields.

        Examples
        --------
        >>> from robfitcongraph import datasets, fit_graph
        >>> fit_graph(datasets.load_marks()).keys()
        ('Shat', 'mu', 'pval', 'dev', 'missing_edges', 'sigma1', 'em_it', 'ips_it')
        """
        return _R_FIELDS

    def __getstate__(self) -> tuple[int, dict[str, Any]]:
        """Compute what is lazy: a task graph would hold the data, or need the same cluster."""
        version, fields = super().__getstate__()
        distances, labels = (
            None if column is None else np.asarray(column)
            for column in (self.distances, self._basis["row_labels"])
        )
        basis = {**self._basis, "row_labels": labels}
        return version, {**fields, "distances": distances, "_basis": basis}

    def __iter__(self) -> Any:
        return iter(_R_FIELDS)

    def __getitem__(self, field: str) -> Any:
        if field not in _R_FIELDS:
            raise KeyError(f"{field!r} is not one of R's fields: {', '.join(_R_FIELDS)}")
        return getattr(self, field)

    def __repr__(self) -> str:
        return _summary.one_line(self)

    def _repr_html_(self) -> str:
        return _summary.summary_html(self)
