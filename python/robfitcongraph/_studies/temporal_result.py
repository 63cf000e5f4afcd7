"""The result of `temporal_network`."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr, stdtrit

from .._base import arguments
from .._base.errors import import_extra
from .._base.frozen import Frozen
from .._base.names import plural
from .._base.table import Table, html_block, html_lines, labels, pair_table
from .._base.types import Floats, Names, NetworkxGraph
from .._fitting.result import GraphFit
from .._fitting.summary import UNCONVERGED, Report, estimator_named, note_paragraphs

_LISTED = 12  # Effects and edges, in a summary.


@dataclass(frozen=True, eq=False, repr=False)
class TemporalNetwork(Frozen):
    """The result of `temporal_network`. It is frozen and picklable, and does not keep the data.

    Attributes
    ----------
    effects : ndarray, shape (p, p)
        ``effects[i, j]`` is the effect of variable j on variable i one step later, in their units.
        The diagonal holds the autoregressions. An effect that was not selected is 0.
    contemporaneous : GraphFit
        The network of what the row before does not predict. Its rows are those of X.
    between : GraphFit or None
        The network of the people's means. It is None for one person, for two waves, and if the
        people are too few.
    n : int
        The number of pairs of rows that were used.
    n_people : int
        The number of people behind them.
    df : float
        The degrees of freedom of the t weights.
    converged : bool
        Whether every iteration met ``tol``.
    notes : tuple of str
        What might spoil the result, and the remedy. `summary` prints them too.

    Examples
    --------
    >>> import numpy as np
    >>> from robfitcongraph import temporal_network
    >>> temporal_network(np.random.default_rng(0).standard_normal((200, 3)))
    <TemporalNetwork: 199 pairs of rows, 3 variables; 0 lagged effects, 0 contemporaneous edges>
    """

    effects: Floats
    contemporaneous: GraphFit
    between: GraphFit | None
    n: int
    n_people: int
    df: float
    converged: bool
    notes: tuple[str, ...]
    _spreads: Floats
    _explained: Floats
    _errors: Floats | None  # Standard errors; None if the effects were selected.
    _dof: float
    _method: tuple[str, ...]  # Sentences for the summary.

    @property
    def names(self) -> Names:
        """The names of the variables; 0, ..., p - 1 if they have none."""
        return self.contemporaneous.names

    @property
    def standardised(self) -> Floats:
        """The effects in standard deviations within a person, which no change of units moves."""
        return np.asarray(self.effects * self._spreads / self._spreads[:, None])

    def effect_table(self, level: float = 0.95) -> Table:
        """Return the lagged effects, with the strongest first.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level.

        Returns
        -------
        Table
            With the columns ``source, target, effect, standardised``. With ``select=False`` it has
            every effect, and ``se, lower, upper, pval`` of ``effect``. Selected effects have none
            of these, because the same data chose them.

        Examples
        --------
        >>> import numpy as np
        >>> from robfitcongraph import temporal_network
        >>> X = np.random.default_rng(0).standard_normal((200, 3))
        >>> X[1:, 1] += 0.5 * X[:-1, 0]
        >>> strongest = temporal_network(X, select=False).effect_table()[0]
        >>> strongest["source"], strongest["target"], strongest["lower"] < 0.5 < strongest["upper"]
        (0, 1, True)
        """
        level = arguments.fraction("level", level)
        j, i = np.nonzero((self.effects.T != 0) | (self._errors is not None))
        order = np.argsort(-abs(self.standardised[i, j]), kind="stable")
        i, j = i[order], j[order]
        effect = self.effects[i, j]
        columns = {"effect": effect, "standardised": self.standardised[i, j]}
        if self._errors is not None:
            se = self._errors[i, j]
            reach = -stdtrit(self._dof, (1 - level) / 2) * se
            pval = np.asarray(2 * stdtr(self._dof, -abs(effect) / se), dtype=float)
            columns |= {"se": se, "lower": effect - reach, "upper": effect + reach, "pval": pval}
        return pair_table(self.names, (j, i), **columns)

    def node_table(self) -> Table:
        """Return each variable's centrality among the standardised lagged effects.

        Returns
        -------
        Table
            With a row for each variable, and these columns:

            - ``name``, and ``autoregression``, its effect on itself. The next four leave that out.
            - ``in_strength`` and ``out_strength``: the sum of the sizes of the effects on it, and
              of its effects on the others.
            - ``in_influence`` and ``out_influence``: the same sums, with their signs.
            - ``predictability``: the share of its scatter that the row before explains.

        Examples
        --------
        >>> import numpy as np
        >>> from robfitcongraph import temporal_network
        >>> X = np.random.default_rng(0).standard_normal((200, 3))
        >>> X[1:, 1] += 0.5 * X[:-1, 0]
        >>> temporal_network(X).node_table()["out_strength"] > 0
        array([ True, False, False])
        """
        others = self.standardised - np.diag(np.diag(self.standardised))
        return Table(
            {
                "name": labels(self.names),
                "autoregression": np.diag(self.effects).copy(),
                "in_strength": abs(others).sum(axis=1),
                "out_strength": abs(others).sum(axis=0),
                "in_influence": others.sum(axis=1),
                "out_influence": others.sum(axis=0),
                "predictability": np.clip(self._explained, 0, 1),
            }
        )

    def to_networkx(self) -> NetworkxGraph:
        """Return the lagged effects as a ``networkx.DiGraph``, with loops for autoregressions.

        An arrow's ``weight`` is its standardised effect, which may be negative, and ``effect`` is
        that in the units of the data. For shortest paths use ``distance``, one over the weight's
        size.

        Examples
        --------
        >>> import numpy as np
        >>> from robfitcongraph import temporal_network
        >>> X = np.random.default_rng(0).standard_normal((200, 3))
        >>> X[1:, 1] += 0.5 * X[:-1, 0]
        >>> list(temporal_network(X).to_networkx().edges)
        [(0, 1)]
        """
        network = import_extra("networkx", "networkx").DiGraph()
        network.add_nodes_from(self.names)
        weights = self.standardised
        for j, i in np.argwhere(self.effects.T):
            weight, effect = float(weights[i, j]), float(self.effects[i, j])
            network.add_edge(
                self.names[j], self.names[i], weight=weight, effect=effect, distance=1 / abs(weight)
            )
        return network

    def summary(self) -> str:
        """Return a report of the networks, with their strongest effects and edges.

        Examples
        --------
        >>> import numpy as np
        >>> from robfitcongraph import temporal_network
        >>> X = np.random.default_rng(0).standard_normal((200, 3))
        >>> temporal_network(X).summary().splitlines()[1]
        'n = 199 pairs of rows from one person, 3 variables'
        """
        parts = [*self._paragraphs(), *([title, repr(table)] for title, table in self._tables())]
        return Report("\n\n".join("\n".join(lines) for lines in parts))

    def __repr__(self) -> str:
        count, edges = np.count_nonzero(self.effects), self.contemporaneous.graph.n_edges
        return (
            f"<TemporalNetwork: {self.n:,} pairs of rows, {len(self.names)} variables; {count} "
            f"lagged {plural('effect', int(count))}, {edges} contemporaneous "
            f"{plural('edge', edges)}{'' if self.converged else '; not converged'}>"
        )

    def _repr_html_(self) -> str:
        tables = (html_lines([title]) + table._repr_html_() for title, table in self._tables())
        return html_block("".join([*map(html_lines, self._paragraphs()), *tables]))

    def _paragraphs(self) -> list[list[str]]:
        people = "one person" if self.n_people == 1 else f"{self.n_people:,} people"
        lines = [
            f"Temporal network: {estimator_named(self.df, 'least squares')}",
            f"n = {self.n:,} pairs of rows from {people}, {len(self.names)} variables",
            *self._method,
            *[UNCONVERGED] * (not self.converged),
        ]
        return [lines, *note_paragraphs(self.notes)]

    def _tables(self) -> list[tuple[str, Table]]:
        p = len(self.names)
        found = [("Lagged effects", self.effect_table(), p * p)]
        for title, fit in (
            ("Contemporaneous edges", self.contemporaneous),
            ("Edges between the people's means", self.between),
        ):
            if fit is not None:
                found.append((title, fit._strongest_edges(), p * (p - 1) // 2))  # noqa: SLF001
        return [
            (
                f"{title}: {len(table)} of {most}"
                + f", the {_LISTED} strongest" * (len(table) > _LISTED),
                table[:_LISTED],
            )
            for title, table, most in found
        ]
