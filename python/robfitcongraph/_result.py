"""The result of a fit."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import chdtrc

from . import _arguments, _core, _summary
from ._errors import import_extra
from ._frozen import Frozen, read_only
from ._graph import Graph
from ._matrices import partials_from_precision, standardise
from ._types import Floats, Names

_R_FIELDS = ("Shat", "mu", "pval", "dev", "missing_edges", "sigma1", "em_it", "ips_it")


def chi_square_tail(statistic: float, dof: int) -> float:
    return float(chdtrc(dof, statistic)) if dof and statistic > 0 else 1.0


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
        return read_only((df + len(self.names)) / (df + self.distances))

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
        0.75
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

    def __iter__(self) -> Any:
        return iter(_R_FIELDS)

    def __getitem__(self, field: str) -> Any:
        if field not in _R_FIELDS:
            raise KeyError(f"{field!r} is not one of R's fields: {', '.join(_R_FIELDS)}")
        return getattr(self, field)

    def __repr__(self) -> str:
        return _summary.one_line(self)
