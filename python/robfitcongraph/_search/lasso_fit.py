"""The result of the graphical lasso."""

import dataclasses
from functools import cached_property

from .._base.frozen import Frozen, read_only
from .._base.graph import Graph, headline
from .._base.table import Table
from .._base.types import DataFrame, Floats, Names, NetworkxGraph
from .._fitting.result import labelled_matrix
from .._fitting.summary import UNCONVERGED, html_report, note_paragraphs, text_report
from .._inference import nodes
from .._inference.matrices import partials_from_precision, standardise


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class LassoFit(Frozen):
    """The result of `lasso_graph` or `lasso_from_scatter`. It is frozen and picklable.

    Its weights are shrunk towards zero, and it has no tests.

    Attributes
    ----------
    Shat : ndarray, shape (p, p)
        The penalised scatter matrix, in the units of the data.
    precision : ndarray, shape (p, p)
        Its inverse, to within ``tol``: symmetric and positive definite, with exact zeros.
    mu : ndarray, shape (p,)
        The location. This and ``df`` are None for a given scatter matrix.
    graph : Graph
        The pairs that ``precision`` joins, and those that were required.
    penalty : float or ndarray
        The one that was given or chosen.
    path : Table
        With the columns ``penalty, n_edges, ebic``, and a row for each penalty that was solved, the
        largest first. A matrix is listed by its largest finite entry. Without n, ``ebic`` is NaN.
    converged : bool
        Whether every iteration met ``tol``.
    n_iter : int
        The sweeps over the variables, at that penalty.
    n : int or float
        As a `GraphFit`'s, or None if it was not given.
    df : float
        The degrees of freedom of the t weights.
    notes : tuple of str
        What might spoil the result, and the remedy.

    Examples
    --------
    >>> from robfitcongraph import datasets, lasso_graph
    >>> lasso_graph(datasets.load_marks(), penalty=0.5)
    <LassoFit: penalty=0.5; 5 variables, 6 of 10 edges>
    """

    Shat: Floats
    precision: Floats
    mu: Floats | None
    graph: Graph
    penalty: float | Floats
    path: Table
    converged: bool
    n_iter: int
    n: float | None
    df: float | None
    notes: tuple[str, ...]

    @property
    def names(self) -> Names:
        """The names of the variables; 0, ..., p - 1 if they have none."""
        return self.graph.names

    @cached_property
    def correlation(self) -> Floats:
        """The correlations of ``Shat``."""
        return read_only(standardise(self.Shat))

    @cached_property
    def partial_correlation(self) -> Floats:
        """The correlation of each two variables given the rest, with exact zeros off the graph."""
        return read_only(partials_from_precision(self.precision))

    def node_table(self) -> Table:
        """Return each variable's centrality, as `GraphFit.node_table` does.

        The penalty shrinks the predictability along with the edges.

        Examples
        --------
        >>> from robfitcongraph import datasets, lasso_graph
        >>> lasso_graph(datasets.load_marks(), penalty=0.5).node_table()["degree"].tolist()
        [2, 2, 4, 2, 2]
        """
        return nodes.node_table(self.graph, self.partial_correlation, self.Shat, self.precision)

    def to_networkx(self) -> NetworkxGraph:
        """Return the network with its weights, as `GraphFit.to_networkx` does.

        Examples
        --------
        >>> from robfitcongraph import datasets, lasso_graph
        >>> lasso_graph(datasets.load_marks(), penalty=0.5).to_networkx().number_of_edges()
        6
        """
        return nodes.weighted_network(self.graph, self.partial_correlation)

    def summary(self) -> str:
        """Return a report of the fit, with its strongest edges.

        Examples
        --------
        >>> from robfitcongraph import datasets, lasso_graph
        >>> lasso_graph(datasets.load_marks()).summary().splitlines()[0]
        'Graphical lasso: t weights with df=3'
        """
        return text_report(self._paragraphs(), self.graph, self.partial_correlation)

    def to_pandas(self, matrix: str = "Shat") -> DataFrame:
        """Return one of the matrices as a labelled ``pandas.DataFrame``.

        Parameters
        ----------
        matrix : {"Shat", "precision", "correlation", "partial_correlation"}, default "Shat"

        Examples
        --------
        >>> from robfitcongraph import datasets, lasso_graph
        >>> lasso_graph(datasets.load_marks()).to_pandas("precision").shape
        (5, 5)
        """
        return labelled_matrix(self, matrix)

    def __repr__(self) -> str:
        ending = "" if self.converged else "; not converged"
        return f"<LassoFit: penalty={self._penalty_shown}; {headline(self.graph)}{ending}>"

    def _repr_html_(self) -> str:
        return html_report(self._paragraphs(), self.graph, self.partial_correlation)

    @property
    def _penalty_shown(self) -> str:
        return f"{self.penalty:.4g}" if isinstance(self.penalty, float) else "a matrix"

    def _paragraphs(self) -> list[list[str]]:
        source = "a given scatter matrix" if self.df is None else f"t weights with df={self.df:g}"
        choice = f", by the least EBIC of {len(self.path)}" if len(self.path) > 1 else ""
        lines = [
            f"Graphical lasso: {source}",
            ("" if self.n is None else f"n = {self.n:.10g}, ") + headline(self.graph),
            f"Penalty: {self._penalty_shown}{choice}. It shrinks the partial correlations.",
        ]
        if not self.converged:
            lines.append(UNCONVERGED)
        return [lines, *note_paragraphs(self.notes)]
