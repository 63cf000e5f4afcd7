"""The result of `bootstrap_network`."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._base import arguments
from .._base.frozen import Frozen
from .._base.machine import require_memory
from .._base.membership import group_numbers
from .._base.names import positions
from .._base.table import Table, html_block, html_lines, labels, pair_table
from .._base.types import Floats, GroupsLike, Indices, Names
from .._inference.communities import find_communities, stayed
from .._inference.nodes import centralities

_AT_ONCE = 2000  # Differences.


def _ends(values: Floats, level: float) -> Floats:
    level = arguments.fraction("level", level)
    if not values.shape[1]:
        return np.empty((2, 0))
    return np.asarray(np.quantile(values, [(1 - level) / 2, (1 + level) / 2], axis=0))


def _differences(
    estimates: Floats, values: Floats, first: Indices, second: Indices, level: float
) -> dict[str, Any]:
    require_memory(12 * len(first), f"{len(first):,} comparisons", "Name those that you want.")
    parts = (slice(k, k + _AT_ONCE) for k in range(0, max(len(first), 1), _AT_ONCE))
    ends = [_ends(values[:, first[part]] - values[:, second[part]], level) for part in parts]
    lower, upper = np.hstack(ends)
    return {
        "difference": estimates[first] - estimates[second],
        "lower": lower,
        "upper": upper,
        "different": (lower > 0) | (upper < 0),
    }


def _couples(ranked: Indices, first: int | None, second: int | None) -> tuple[Indices, Indices]:
    """Pair the two that were given, or one with each of the ``ranked``, or all of those."""
    if first is None:
        if second is not None:
            raise ValueError("give the first of the two as well")
        i, j = np.triu_indices(len(ranked), 1)
        return ranked[i], ranked[j]
    others = ranked[ranked != first] if second is None else np.array([second])
    return np.full(len(others), first), others


@dataclass(frozen=True, eq=False, repr=False)
class NetworkBootstrap(Frozen):
    """The result of `bootstrap_network`. It is frozen and picklable, and keeps each network.

    Its intervals are percentiles of the resamples. None allows for the number of comparisons.

    Attributes
    ----------
    names : tuple
        The variables.
    estimate : ndarray, shape (p, p)
        The partial correlations in the network of all the rows, with 0 on the diagonal.
    n_failed : int
        The resamples on which the fit failed, and which are left out.

    Examples
    --------
    >>> from robfitcongraph import bootstrap_network, datasets
    >>> bootstrap_network(datasets.load_marks(), n_resamples=200, rng=0)
    <NetworkBootstrap: 200 networks of 5 variables>
    """

    names: Names
    estimate: Floats
    n_failed: int
    _pairs: Indices  # i p + j, for the pairs i < j that any network joins, in order.
    _values: Floats  # A row for each resample, and a column for each of those.
    _chosen: Indices

    @property
    def n_resamples(self) -> int:
        """The number of resampled networks."""
        return len(self._values)

    @property
    def networks(self) -> Floats:
        """The partial correlations of each resample, in an array of shape (resamples, p, p)."""
        size = self.n_resamples * self.estimate.size
        require_memory(2 * size, "holding every network as a matrix", "Use the tables.")
        return np.array(list(self._matrices()))

    def edge_table(self, level: float = 0.95) -> Table:
        """Return how often each pair was joined, and how strongly.

        An interval that leaves out 0 is evidence of an edge. One that holds 0 is none against it,
        because the search sets weak edges to 0.

        Parameters
        ----------
        level : float, default 0.95
            The share of the resamples that an interval holds.

        Returns
        -------
        Table
            One row for each pair, the most often chosen first, with the columns ``source, target,
            frequency, chosen, resamples, estimate, mean, lower, upper``. ``frequency`` is ``chosen
            / resamples``. The last three are over the resamples, with 0 where it was not chosen.

        Examples
        --------
        >>> from robfitcongraph import bootstrap_network, datasets
        >>> found = bootstrap_network(datasets.load_marks(), n_resamples=200, rng=0)
        >>> found.edge_table()[0]["frequency"] > 0.9
        True
        """
        p = len(self.names)
        summary, (i, j) = np.zeros((4, p * p)), np.triu_indices(p, 1)
        summary[:, self._pairs] = (
            self._chosen,
            self._values.mean(axis=0),
            *_ends(self._values, level),
        )
        chosen, mean, lower, upper = summary[:, i * p + j]
        table: Table = pair_table(
            self.names,
            (i, j),
            frequency=chosen / self.n_resamples,
            chosen=chosen.astype(int),
            resamples=np.full(len(i), self.n_resamples),
            estimate=self.estimate[i, j],
            mean=mean,
            lower=lower,
            upper=upper,
        )[np.argsort(-chosen, kind="stable")]
        return table

    def node_table(self, level: float = 0.95, *, groups: GroupsLike | None = None) -> Table:
        """Return each variable's centralities with their intervals, and how firm its community is.

        It needs the ``networkx`` extra.

        Parameters
        ----------
        level : float, default 0.95
            The share of the resamples that an interval holds.
        groups : sequence or mapping, optional
            As for `GraphFit.node_table`. They add the bridge centralities.

        Returns
        -------
        Table
            After ``name`` come three columns for each centrality, such as ``strength,
            strength_lower, strength_upper``. A resample has more weak edges than the data, which
            raises every centrality, so each interval is moved to have its mean at the estimate.
            ``community`` is as `GraphFit.communities` numbers it, and ``community_stability`` is
            the share of the resamples in which the variable stays there.

        Examples
        --------
        >>> from robfitcongraph import bootstrap_network, datasets
        >>> found = bootstrap_network(datasets.load_marks(), n_resamples=200, rng=0)
        >>> algebra = found.node_table()[2]
        >>> algebra["strength_lower"] < algebra["strength"] < algebra["strength_upper"]
        True
        """
        columns: dict[str, Any] = {"name": labels(self.names)}
        for measure, (estimate, values) in self._centralities(groups).items():
            lower, upper = _ends(values, level) + estimate - values.mean(axis=0)
            least = -np.inf if "influence" in measure else 0
            columns |= {
                measure: estimate,
                f"{measure}_lower": np.maximum(lower, least),
                f"{measure}_upper": upper,
            }
        community, stability = self._communities
        return Table(columns | {"community": community, "community_stability": stability})

    def compare_edges(
        self,
        first: tuple[Hashable, Hashable] | None = None,
        second: tuple[Hashable, Hashable] | None = None,
        *,
        absolute: bool = False,
        level: float = 0.95,
    ) -> Table:
        """Return intervals for the differences between edges.

        Parameters
        ----------
        first, second : pair of names, optional
            The two edges. With one, it is compared with each edge of the network. With none, all
            the network's edges are compared with each other.
        absolute : bool, default False
            Whether to compare the edges' sizes, whatever their signs.
        level : float, default 0.95
            The share of the resamples that an interval holds.

        Returns
        -------
        Table
            With the columns ``source, target, other_source, other_target, difference, lower, upper,
            different``. The last says whether the interval leaves out 0.

        Examples
        --------
        >>> from robfitcongraph import bootstrap_network, datasets
        >>> found = bootstrap_network(datasets.load_marks(), n_resamples=200, rng=0)
        >>> found.compare_edges(("algebra", "analysis"), ("mechanics", "vectors"))["different"]
        array([False])
        """
        p, flat = len(self.names), np.triu(self.estimate).ravel()
        given = [None if edge is None else self._place_of(edge) for edge in (first, second)]
        places = np.union1d(np.flatnonzero(flat), [k for k in given if k is not None]).astype(
            np.intp
        )
        values, known = np.zeros((self.n_resamples, len(places))), np.isin(places, self._pairs)
        values[:, known] = self._values[:, np.searchsorted(self._pairs, places[known])]
        estimates = flat[places]
        if arguments.flag("absolute", absolute):
            estimates, values = abs(estimates), abs(values)
        ranked = np.argsort(-estimates, kind="stable")
        one, other = (None if k is None else int(np.searchsorted(places, k)) for k in given)
        a, b = _couples(ranked[estimates[ranked] != 0], one, other)
        names = labels(self.names)
        return pair_table(
            self.names,
            divmod(places[a], p),
            other_source=names[places[b] // p],
            other_target=names[places[b] % p],
            **_differences(estimates, values, a, b, level),
        )

    def compare_nodes(
        self,
        first: Hashable | None = None,
        second: Hashable | None = None,
        *,
        measure: str = "strength",
        groups: GroupsLike | None = None,
        level: float = 0.95,
    ) -> Table:
        """Return intervals for the differences between the variables' centralities.

        Parameters
        ----------
        first, second : name, optional
            The two variables. With one, it is compared with each other one, and with none all are.
        measure : str, default "strength"
            One of the centralities of `node_table`. Those of bridges need ``groups``.
        groups, level
            As for `node_table`.

        Returns
        -------
        Table
            With the columns ``name, other, difference, lower, upper, different``. The last says
            whether the interval leaves out 0.

        Examples
        --------
        >>> from robfitcongraph import bootstrap_network, datasets
        >>> found = bootstrap_network(datasets.load_marks(), n_resamples=200, rng=0)
        >>> found.compare_nodes("algebra", "statistics")["different"]
        array([ True])
        """
        found = self._centralities(groups)
        if groups is None and str(measure).startswith("bridge"):
            raise ValueError(f"{measure} needs groups, such as a fit's communities()")
        estimates, values = found[arguments.choice("measure", measure, found)]
        one, other = (None if x is None else positions([x], self.names)[0] for x in (first, second))
        a, b = _couples(np.argsort(-estimates, kind="stable"), one, other)
        names = labels(self.names)
        return Table(
            {"name": names[a], "other": names[b]} | _differences(estimates, values, a, b, level)
        )

    def __repr__(self) -> str:
        return f"<NetworkBootstrap: {self.n_resamples:,} networks of {len(self.names)} variables>"

    def _repr_html_(self) -> str:
        return html_block(html_lines([repr(self)[1:-1]]) + self.edge_table()._repr_html_())

    def _matrices(self) -> Iterator[Floats]:
        for values in self._values:
            upper = np.zeros(self.estimate.shape)
            upper.flat[self._pairs] = values
            yield upper + upper.T

    def _place_of(self, edge: Any) -> int:
        if not isinstance(edge, tuple | list) or len(edge) != 2 or edge[0] == edge[1]:
            raise ValueError(
                f"an edge is a pair of two variables, such as ('a', 'b'), not {edge!r}"
            )
        i, j = sorted(positions(edge, self.names))
        return i * len(self.names) + j

    def _centralities(self, groups: GroupsLike | None) -> dict[str, tuple[Floats, Floats]]:
        """Return each measure in the estimate, and with a row for each resample."""
        numbers = group_numbers(groups, self.names)
        each = [centralities(network, numbers) for network in self._matrices()]
        return {
            measure: (estimate, np.array([one[measure] for one in each]))
            for measure, estimate in centralities(self.estimate, numbers).items()
        }

    @cached_property
    def _communities(self) -> tuple[Indices, Floats]:
        original = find_communities(self.estimate, self.names)
        each = (find_communities(network, self.names, tries=1) for network in self._matrices())
        return original, np.mean([stayed(original, found) for found in each], axis=0)
