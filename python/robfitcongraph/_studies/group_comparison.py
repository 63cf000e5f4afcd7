"""The result of comparing groups."""

from collections.abc import Hashable
from dataclasses import dataclass

from .._base.frozen import Frozen
from .._base.graph import headline
from .._base.names import listing
from .._base.table import Table, html_block, html_lines, printable
from .._base.types import Names
from .._fitting.result import GraphFit, evidence_of
from .._fitting.summary import Report, note_paragraphs

_EDGES_SHOWN = 10


@dataclass(frozen=True, eq=False, repr=False)
class GroupComparison(Frozen):
    """The result of `compare_groups`. It is frozen and picklable.

    Attributes
    ----------
    groups : tuple
        The labels, sorted if they can be.
    pval : float
        For the claim that all groups have the same partial correlations. It is the least
        ``pval_adjusted`` of the edges.
    edges : Table
        A row for each edge that was tested, the most unequal first. After ``source`` and
        ``target`` comes each group's partial correlation, in a column such as ``partial_male``.
        Two groups also get ``difference``, the first less the second, with its interval, ``lower``
        and ``upper``. Then come ``statistic``, which is Cochran's Q, ``pval``, and
        ``pval_adjusted``, which is Westfall and Young's. Only the last allows for the number of
        edges.
    strength : Table
        With the columns ``group, n, strength, adjusted``. The global strength is the sum of the
        absolute partial correlations of the edges that were tested. Noise adds to it, and more in
        a smaller group. ``adjusted`` is the strength less what that group's own noise adds.
    pval_strength : float
        For the claim that the groups have the same adjusted strength.
    n_resamples : int
        The permutations on which every fit succeeded.
    n_failed : int
        The others.
    notes : tuple of str
        What might spoil the comparison. Each fit has its own notes too.
    """

    groups: Names
    pval: float
    edges: Table
    strength: Table
    pval_strength: float
    n_resamples: int
    n_failed: int
    notes: tuple[str, ...]
    _fits: tuple[GraphFit, ...]

    @property
    def fits(self) -> dict[Hashable, GraphFit]:
        """Each group's fit, by its label."""
        return dict(zip(self.groups, self._fits, strict=True))

    def summary(self) -> str:
        """Return a report of the tests, with the most unequal edges.

        Examples
        --------
        >>> from robfitcongraph import compare_groups, datasets
        >>> halves = compare_groups(datasets.load_marks(), ["odd", "even"] * 44, rng=0)
        >>> halves.summary().splitlines()[0]
        'Comparison of 2 groups: 5 variables, 10 of 10 edges'
        """
        parts = *self._paragraphs(), [repr(self.edges[:_EDGES_SHOWN])]
        return Report("\n\n".join("\n".join(lines) for lines in parts))

    @property
    def _resamples(self) -> str:
        return "resamples" if evidence_of(self._fits[0]).counted else "permutations"

    def _paragraphs(self) -> list[list[str]]:
        adjusted = "adjusted" in self.strength  # Pickles of format 2 lack it.
        totals = self.strength["adjusted" if adjusted else "strength"]
        sizes = zip(self.groups, self.strength["n"], totals, strict=True)
        graph, kind = self._fits[0].graph, "adjusted strength" if adjusted else "raw strength"
        tested = f", {len(self.edges)} of them tested" * (len(self.edges) < graph.n_edges)
        notes = [
            f"Group {label!r}. {note}" for label, fit in self.fits.items() for note in fit.notes
        ]
        return [
            [
                f"Comparison of {len(self.groups)} groups: {headline(graph)}{tested}",
                *(f"  {printable(g)}: n = {n:.10g}, {kind} {total:.2f}" for g, n, total in sizes),
            ],
            *note_paragraphs([*self.notes, *notes]),
            [
                f"From {self.n_resamples:,} {self._resamples}",
                f"  pval          = {self.pval:<7.3g} a small value says that some edge differs",
                f"  pval_strength = {self.pval_strength:<7.3g} likewise for the {kind}",
                *["The adjusted strength is the sum of the edges' sizes, less what noise adds."]
                * adjusted,
            ],
        ]

    def __repr__(self) -> str:
        return (
            f"<GroupComparison of {listing(self.groups)}: pval={self.pval:.4g}, "
            f"pval_strength={self.pval_strength:.4g}, from {self.n_resamples} {self._resamples}>"
        )

    def _repr_html_(self) -> str:
        words = "".join(map(html_lines, self._paragraphs()))
        return html_block(words + self.edges[:_EDGES_SHOWN]._repr_html_())
