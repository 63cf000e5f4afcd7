"""The test of a graph against a larger one."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from .._base.frozen import Frozen
from .._base.graph import as_graph
from .._base.names import listing
from .._fitting.assemble import constrain
from .._fitting.result import GraphFit, evidence_of
from .._inference.matrices import standardise
from .._inference.pvalues import (
    chi_square_tail,
    nested_law,
    warn_if_fractional,
    warn_if_undefined,
)

_MAX_ITER = 1000


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Frozen):
    """The result of `compare`. A small p-value says that the larger graph fits better.

    Attributes
    ----------
    dev : float
        The difference of the two plug-in deviances, whichever estimator was used.
    dof : int
        The number of edges in which the graphs differ.
    pval : float
        The chi-square tail of ``dev / sigma1``. It needs n far above p.
    pval_adjusted : float
        The one to report.
    """

    dev: float
    dof: int
    pval: float
    pval_adjusted: float

    def __repr__(self) -> str:
        return (
            f"<Comparison: dev={self.dev:.4g}, dof={self.dof}, pval={self.pval:.4g}, "
            f"pval_adjusted={self.pval_adjusted:.4g}>"
        )


def _check_same_setting(a: GraphFit, b: GraphFit) -> None:
    if set(a.names) != set(b.names):
        odd = [name for name in a.names + b.names if (name in a.names) != (name in b.names)]
        raise ValueError(f"the fits are of different data: only one has {listing(odd)}")
    if evidence_of(a).counted != evidence_of(b).counted:
        raise ValueError("only one of the fits has ordinal=True")
    if a.df != b.df:
        raise ValueError(f"the fits have different df, {a.df} and {b.df}")
    if not np.isclose(a.n, b.n, rtol=1e-12):
        raise ValueError(f"the fits are of different data: n is {a.n} and {b.n}")
    if not np.isclose(a.sigma1, b.sigma1):
        raise ValueError(f"the fits have different sigma1, {a.sigma1:g} and {b.sigma1:g}")


def _on_one_scatter(smaller: GraphFit, larger: GraphFit) -> tuple[GraphFit, GraphFit]:
    """Among few rows a search has a scatter of its own. Refit its graph to the other fit's."""
    given = [fit for fit in (smaller, larger) if not evidence_of(fit).distance_dof]
    if len(given) != 1 or (evidence := evidence_of(given[0])).wide:
        return smaller, larger
    searched = larger if given[0] is smaller else smaller
    order = [searched.names.index(name) for name in given[0].names]
    own = evidence_of(searched)
    gaps = standardise(own.scatter)[np.ix_(order, order)] - standardise(evidence.scatter)
    other_design = (own.survey, own.clusters) != (evidence.survey, evidence.clusters)
    if other_design or evidence.n * np.mean(gaps**2) > 1:  # Two samples give about 2.
        return smaller, larger
    free = dataclasses.replace(given[0], Shat=evidence.scatter)
    first, second = (
        fit
        if fit is given[0] and not evidence.patterns
        else constrain(free, as_graph(fit.graph, free.names), None, _MAX_ITER)[0]
        for fit in (smaller, larger)
    )
    return first, second


def _check_same_data(a: GraphFit, b: GraphFit) -> None:
    order = [b.names.index(name) for name in a.names]
    first, second = evidence_of(a), evidence_of(b)
    other_design = "the fits have different survey_weights or clusters"
    if (first.survey, first.clusters) != (second.survey, second.clusters):
        raise ValueError(other_design)
    scale = np.sqrt(np.diag(first.scatter))
    gap = abs((first.scatter - second.scatter[np.ix_(order, order)]) / scale / scale[:, None])
    if first.location is not None and second.location is not None:
        gap = np.append(gap, abs(first.location - second.location[order]) / scale)
    if gap.max() > 10 * max(first.tol, second.tol, 1e-9):
        raise ValueError(
            "the fits are of different data, or used different weights or center: their "
            f"unconstrained estimates differ by {gap.max():.2g} on the correlation scale"
        )
    if not np.isclose(first.design_effect, second.design_effect, rtol=1e-2):
        raise ValueError(other_design)


def compare(smaller: GraphFit, larger: GraphFit) -> Comparison:
    """Test a graph against a larger one that contains it.

    Parameters
    ----------
    smaller, larger : GraphFit
        Fits of the same data with the same ``df``. Each edge of the first is in the second.
        The test assumes elliptical data if the larger does.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> from robfitcongraph import Graph, compare, datasets, fit_graph
    >>> marks = datasets.load_marks()
    >>> butterfly = Graph.from_cliques([marks.names[:3], marks.names[2:]])
    >>> without = butterfly.remove_edges([("analysis", "statistics")])
    >>> compare(fit_graph(marks, without), fit_graph(marks, butterfly))
    <Comparison: dev=4.957, dof=1, pval=0.03798, pval_adjusted=0.04301>
    """
    for name, fit in (("smaller", smaller), ("larger", larger)):
        if not isinstance(fit, GraphFit):
            raise TypeError(f"{name} must be a result of fit_graph, not {type(fit).__name__}")
    _check_same_setting(larger, smaller)
    smaller, larger = _on_one_scatter(smaller, larger)
    _check_same_data(larger, smaller)
    inner, outer = as_graph(smaller.graph, larger.names), larger.graph
    if extra := inner.remove_edges(outer.edges).edges:
        message = f"the graphs are not nested: the larger lacks {listing(extra, 4)}"
        if not (outer.adjacency & ~inner.adjacency).any():
            message += ". Swap the arguments"
        raise ValueError(message)

    evidence, dof = evidence_of(larger), outer.n_edges - inner.n_edges
    warn_if_fractional(evidence)
    ratio = max(evidence_of(smaller).log_det_ratio - evidence.log_det_ratio, 0.0) if dof else 0.0
    dev = evidence.effective_n * ratio
    own = evidence_of(smaller), smaller.graph.adjacency
    if evidence.covariance is None and own[0].covariance is not None:  # The complete graph's.
        evidence, outer, inner = own[0], as_graph(outer, smaller.names), smaller.graph
    law = nested_law(evidence, outer.adjacency, inner.adjacency, own)
    adjusted = law.tail(ratio * evidence.gap_factor)
    pval = chi_square_tail(dev / larger.sigma1, dof)
    tested = outer.adjacency & ~inner.adjacency
    return Comparison(
        dev, dof, pval, warn_if_undefined(adjusted, evidence, tested, outer.adjacency)
    )
