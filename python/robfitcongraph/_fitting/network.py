"""The face that every estimated network shows, to its users and to the plots."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .._base import arguments
from .._base.errors import import_extra
from .._base.frozen import read_only
from .._base.graph import Graph
from .._base.membership import group_numbers
from .._base.simulation import Population
from .._base.table import Table, html_block, html_lines, pair_table
from .._base.types import DataFrame, Floats, GroupsLike, Names, NetworkxGraph
from .._inference import nodes
from .._inference.communities import find_communities
from .._inference.matrices import partials_from_precision, standardise
from .summary import Report


class Network:
    """A graph with a scatter matrix. A subclass holds those, and words its own report."""

    graph: Graph
    Shat: Floats

    if TYPE_CHECKING:  # A field of one subclass, and derived by the other.

        @property
        def precision(self) -> Floats: ...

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
        return read_only(partials_from_precision(self._scaled_precision))

    def node_table(self, groups: GroupsLike | None = None) -> Table:
        """Return each variable's centrality in the network of partial correlations.

        Parameters
        ----------
        groups : sequence or mapping, optional
            Each variable's group, in order or by name, as `communities` returns them. Or each
            group's variables; one that none lists is then a group of its own.

        Returns
        -------
        Table
            With a row for each variable, and these columns:

            - ``name``, and ``degree``, the number of its edges.
            - ``strength`` and ``expected_influence``: the sum of their sizes, and of their values.
            - ``closeness``: one over the sum of its distances to the others, where an edge is one
              over its size long. It is 0 throughout unless the graph is connected.
            - ``betweenness``: the number of shortest paths through it. Each counts in both
              directions, as in qgraph's ``centrality``.
            - ``predictability``: the share of its scatter that its neighbours explain. For a
              lasso it is the R squared of the shrunken coefficients, on the data's scatter.
            - With ``groups``, ``bridge_strength`` and ``bridge_influence``: its strength and its
              expected influence, from the edges to other groups alone.

        Examples
        --------
        >>> from robfitcongraph import datasets, select_graph
        >>> select_graph(datasets.load_marks()).fit.node_table()["strength"].round(2)
        array([0.52, 0.61, 1.56, 0.52, 0.46])
        """
        numbers = group_numbers(groups, self.names)
        return nodes.node_table(self.graph, self.partial_correlation, self._unexplained(), numbers)

    def communities(self) -> tuple[int, ...]:
        """Return a number for each variable's community, counted from 1, to pass as ``groups``.

        A community is a set of variables that are joined more among themselves than to the rest.
        They come from networkx's Louvain method, on the sizes of the partial correlations, and are
        the same each time. It finds some even in noise: `bootstrap_network` shows which hold.

        Examples
        --------
        >>> from robfitcongraph import datasets, select_graph
        >>> select_graph(datasets.load_marks()).fit.communities()
        (1, 1, 2, 2, 2)
        """
        return tuple(find_communities(self.partial_correlation, self.names).tolist())

    def to_networkx(self) -> NetworkxGraph:
        """Return the network as a ``networkx.Graph``.

        An edge's ``weight`` is its partial correlation, which may be negative. Most algorithms need
        positive weights: for Louvain's, pass ``weight="abs_weight"``, which is its size, and for
        shortest paths ``weight="distance"``, which is one over that.

        Examples
        --------
        >>> from robfitcongraph import datasets, fit_graph
        >>> network = fit_graph(datasets.load_marks()).to_networkx()
        >>> round(network.edges["mechanics", "vectors"]["weight"], 2)
        0.26
        """
        return nodes.weighted_network(self.graph, self.partial_correlation)

    def summary(self) -> str:
        """Return a report of the fit, with its strongest edges.

        Examples
        --------
        >>> from robfitcongraph import datasets, fit_graph
        >>> fit_graph(datasets.load_marks()).summary().splitlines()[0]
        'Graphical model: t M-estimator with df=3, plug-in'
        """
        parts = *self._paragraphs(), [repr(self._strongest_edges())]
        return Report("\n\n".join("\n".join(lines) for lines in parts))

    def to_pandas(self, matrix: str = "Shat") -> DataFrame:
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
        values, names = getattr(self, arguments.choice("matrix", matrix, options)), list(self.names)
        return import_extra("pandas", "pandas").DataFrame(values.copy(), names, names)

    def _repr_html_(self) -> str:
        words = "".join(map(html_lines, self._paragraphs()))
        return html_block(words + self._strongest_edges()._repr_html_())

    @property
    def _scaled_precision(self) -> Floats:
        """The precision, in any units of the variables."""
        return self.precision

    def _unexplained(self) -> Floats:
        """Return the share of each variable's scatter that its neighbours leave."""
        return np.asarray(1 / (np.diag(self.precision) * np.diag(self.Shat)))

    def _paragraphs(self) -> list[list[str]]:
        raise NotImplementedError

    def _population(self) -> Population:
        """Return the population in which this is the true network."""
        raise NotImplementedError

    def _cut_at(self, thresholds: Floats | None) -> Population:
        if thresholds is None:
            raise ValueError("an earlier release stored this fit without its thresholds. Fit again")
        return Population(self.correlation, thresholds=thresholds)

    def _strongest_edges(self) -> Table:
        i, j = np.nonzero(np.triu(self.graph.adjacency))
        order = np.argsort(-abs(self.partial_correlation[i, j]), kind="stable")
        pairs = i[order], j[order]
        return pair_table(self.names, pairs, partial_correlation=self.partial_correlation[pairs])
