"""Whether groups of rows have the same network."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Hashable, Iterable

import numpy as np
from scipy.special import gammaln

from .._base import arguments, core
from .._base.binding import DataError, Grouping, Rows
from .._base.errors import DataWarning, DegenerateDataError
from .._base.graph import Graph, as_graph
from .._base.names import listing, plural
from .._base.notes import Note, announce, on_convergence, sentences, warning
from .._base.progress import progress_bar
from .._base.table import Table, labels, pair_table
from .._base.types import ColumnLike, Floats, GraphLike, Indices, Names, SeedLike, TableLike
from .._checks.causes import explain_cause
from .._checks.groups import about_groups, about_shared_means
from .._checks.losses import about_dropped
from .._fitting.assemble import Noted, fit_rows
from .._fitting.result import GraphFit, evidence_of, quiet_pvalue
from .._input.groups import (
    Groups,
    exchangeable_units,
    read_groups,
    read_partners,
    subproblem,
    usable_rows,
)
from .._input.problem import Problem
from .._input.reading import read_problem
from .._input.residuals import small_groups
from .._input.sampling import refuse_a_name
from .group_comparison import GroupComparison
from .resampling import about_failures, draw_seeds, why_failed


def _too_small(label: Hashable, size: str, p: int | None = None) -> DegenerateDataError:
    if p is None:
        return DegenerateDataError(
            f"the group {label!r} is too small: it has {size}. Leave it out, or merge it with "
            "another"
        )
    return DegenerateDataError(
        f"the group {label!r} is too small: it has {size}, for {p} variables. Leave it out, merge "
        "it with another, use fewer variables, or give a sparser amat"
    )


def _of_group(text: str, label: Hashable) -> str:
    return f"group {label!r}: {text}" + ". Here X stands for that group's rows" * ("(X)" in text)


def _fit_group(problem: Problem, graph: Graph, label: Hashable) -> Noted:
    p, usable = len(graph.names), usable_rows(problem)
    n = float(usable.sum() if problem.frequencies is None else problem.frequencies @ usable)
    if n < core.fewest_rows or (n <= p + 1.5 and not graph.missing_edges):
        raise _too_small(
            label, f"{n:.0f} usable {plural('row', round(n))}", p if n > core.fewest_rows else None
        )
    if problem.clusters_among(usable) == 1:
        raise _too_small(label, "one cluster")
    try:
        fit, notes = fit_rows(problem, graph, direct=problem.incomplete)
    except DegenerateDataError as error:
        hint = ". If that column is the groups, leave it out" if "constant" in str(error) else ""
        raise DegenerateDataError(f"in the {_of_group(str(error), label)}{hint}") from None
    dof, degree = evidence_of(fit).wishart_dof, graph.adjacency.sum(axis=0)
    if dof <= 1 + (degree[:, None] + degree)[graph.adjacency].max() / 2:
        raise _too_small(label, f"{n:.0f} rows, worth {dof:.1f} degrees of freedom", p)
    own = [note for note in notes if note.category is DataWarning]
    return fit, on_convergence(notes) + [
        note._replace(text=_of_group(note.text, label)) for note in own
    ]


def _read_edges(edges: GraphLike | None, graph: Graph) -> Graph:
    tested = graph if edges is None else as_graph(edges, graph.names, partial=True)
    if not tested.n_edges:
        raise ValueError("the graph has no edges, so there is nothing to compare")
    if absent := tested.remove_edges(graph.edges).edges:
        raise ValueError(
            f"edges has {listing(absent, 4)}, which amat fixes at zero in every group. Add that to "
            "amat, or leave amat out"
        )
    return tested


def _about_the_graph(groups: Names, fits: list[GraphFit]) -> list[Note]:
    """Say if the groups reject it: what differs in the pairs that it lacks leaks into its edges."""
    if not fits[0].missing_edges:
        return []
    pvals = np.nan_to_num([quiet_pvalue(fit) for fit in fits], nan=1)
    worst = int(pvals.argmin())
    if (pval := len(fits) * pvals[worst]) >= 0.05:
        return []
    remedy = "To test only some edges and constrain nothing, pass them as edges= and leave out amat"
    if any(fit.n <= 1.5 * len(fit.names) for fit in fits):
        remedy = "Add to amat the edges that head the absent_edge_table of that group's fit"
    text = (
        f"amat fixes the pairs that it lacks at zero, but the rows of the group {groups[worst]!r} "
        f"reject that (p = {pvals[worst]:.2g}). Equal edges can then seem to differ. {remedy}"
    )
    return [Note(text, serious=bool(pval < 0.01))]


def _pool(
    problem: Problem, groups: Groups, partners: Indices | None, fits: list[GraphFit]
) -> tuple[Rows, Grouping]:
    """Return the rows that count, each standardised by its own group's fit, and their units."""
    rows = np.flatnonzero(usable_rows(problem))
    if problem.frequencies is not None and not problem.survey:
        rows = rows.repeat(problem.frequencies[rows].astype(np.intp))
    values, codes, weights = problem.data.values[rows], groups.codes[rows], np.ones(len(rows))
    for code, fit in enumerate(fits):
        own = codes == code
        if not problem.ordinal:
            values[own] = (values[own] - fit.mu) / np.sqrt(np.diag(fit.Shat))
        if problem.survey and problem.frequencies is not None:
            weights[own] = problem.frequencies[rows[own]] / problem.frequencies[rows[own]].mean()
    together = partners if problem.clusters is None else problem.clusters
    if together is None:
        together = small_groups(problem.data.adjustment)
    grouping = exchangeable_units(codes, None if together is None else together[rows])
    clusters = None if problem.clusters is None else grouping.unit_of_row
    pool = Rows(
        values, weights if problem.survey else None, problem.incomplete, problem.survey, clusters
    )
    return pool, grouping


def _about_coarseness(grouping: Grouping) -> list[Note]:
    blocks, labelled = grouping.block_of_unit, grouping.label_of_unit
    cells = np.unique([blocks, labelled], axis=1, return_counts=True)[1]
    log_ways = gammaln(np.bincount(blocks) + 1).sum() - gammaln(cells + 1).sum()
    if log_ways >= math.log(100):
        return []
    return warning(
        f"the clusters can be dealt to the groups in only {math.exp(log_ways):.0f} ways, so the "
        "test can hardly find a difference"
    )


def _column_names(groups: Names) -> list[str]:
    """Name each group's column. pandas can take a Table only if its names are identifiers."""
    whole = [int(g) if isinstance(g, float) and g.is_integer() else g for g in groups]
    names = [
        "partial_" + re.sub(r"\W+", "_", unicodedata.normalize("NFKC", str(g))).strip("_")
        for g in whole
    ]
    if len(set(names)) == len(names) and all(map(str.isidentifier, names)):
        return names
    return [f"partial_{k}" for k in range(len(names))]


def _difference(
    fits: list[GraphFit], tested: Graph, level: float, narrowing: Floats | float
) -> dict[str, Floats]:
    """Combine the two intervals of each edge as Zou (2007) does, which keeps their skewness."""
    chosen = tested.adjacency[np.triu(fits[0].graph.adjacency)]
    first, second = (fit.edge_table(level)[chosen] for fit in fits)
    a, b = first["partial_correlation"], second["partial_correlation"]
    return {
        "difference": a - b,
        "lower": a - b - narrowing * np.hypot(a - first["lower"], second["upper"] - b),
        "upper": a - b + narrowing * np.hypot(first["upper"] - a, b - second["lower"]),
    }


def _edge_table(
    groups: Names,
    fits: list[GraphFit],
    graph: Graph,
    test: core.GroupTest,
    level: float,
    dependent: bool,
) -> Table:
    total = 1 + test["succeeded"]
    pairs = np.nonzero(np.triu(graph.adjacency))
    values = (fit.partial_correlation[pairs] for fit in fits)
    columns = dict(zip(_column_names(groups), values, strict=True))
    if len(fits) == 2:
        # The estimates of dependent groups covary. The permutations show by how much.
        columns |= _difference(
            fits, graph, level, np.sqrt(test["mean_statistics"]) if dependent else 1.0
        )
    order = np.argsort(-test["statistics"], kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(1 + test["reached_by_any"][order]) / total
    table: Table = pair_table(
        graph.names,
        pairs,
        **columns,
        statistic=test["statistics"],
        pval=(1 + test["reached"]) / total,
        pval_adjusted=adjusted,
    )[order]
    return table


def _permute(
    problem: Problem,
    pool: Rows,
    grouping: Grouping,
    graph: Graph,
    tested: Graph,
    seeds: list[int],
    progress: bool,
) -> core.GroupTest:
    options = problem.options(direct=False, by_pair=not problem.elliptical)
    try:
        with progress_bar(progress, len(seeds), "permutation") as report:
            test = core.compare_groups(
                pool,
                grouping,
                graph.adjacency,
                tested.adjacency,
                options,
                seeds,
                report,
                problem.threads,
            )
    except DataError as error:
        raise explain_cause(error, graph.names) from None
    if not test["succeeded"]:
        why = why_failed(test["errors"], len(seeds), problem)
        raise DegenerateDataError(f"no permutation gave a fit in every group. {why}")
    return test


def compare_groups(
    X: TableLike,
    groups: ColumnLike,
    df: float = 3,
    *,
    edges: GraphLike | None = None,
    amat: GraphLike | None = None,
    paired: bool | ColumnLike = False,
    level: float = 0.95,
    n_resamples: int = 999,
    rng: SeedLike | None = None,
    progress: bool = False,
    tol: float = 1e-5,
    ordinal: bool = False,
    weights: ColumnLike | None = None,
    survey_weights: ColumnLike | None = None,
    clusters: ColumnLike | None = None,
    elliptical: bool = False,
    names: Iterable[Hashable] | None = None,
    missing: str = "auto",
    max_iter: int = 1000,
    n_threads: int | None = None,
) -> GroupComparison:
    """Test whether two or more groups have the same partial correlations, by permutations.

    The groups may differ in size, means, units and tails. Each needs more rows than columns,
    unless ``amat`` is sparse.
    Items with a floor are an exception, and give a warning: other means change their correlations.
    With ``ordinal=True`` they do not. If independent groups then differ in their answers' shares,
    it draws new answers from a common latent network, in place of the permutations.

    Parameters
    ----------
    X, df
        As for `fit_graph`.
    groups : array_like, shape (n,)
        A label for each row.
    edges : graph, optional
        The edges to test, such as ``[("a", "b")]``. That constrains nothing: the other pairs are
        estimated, and may differ. Choose them before you see the groups. The default is all.
    amat : graph, optional
        A graph that holds in every group, as for `fit_graph`. The pairs that it lacks are fixed at
        zero, which gains power if they are zero, and misleads if not. A warning says when the
        groups' own fits reject it. One that was chosen from a single group's rows biases the test.
    paired : bool or array_like of shape (n,), default False
        For people who were measured in several groups, as before and after a treatment: each row's
        person, or True if every group lists the same people in the same order. A row may lack its
        partner.
    level : float, default 0.95
        That of the differences' intervals.
    n_resamples, rng, progress
        As for `bootstrap_test`.
    survey_weights, clusters, elliptical
        As for `fit_graph`. A row keeps its weight, and the rows that a cluster has in one group
        change groups together. A time series needs ``clusters``.
    ordinal, tol, weights, names, missing, max_iter, n_threads
        As for `fit_graph`, but ``weights`` must be whole numbers.

    Returns
    -------
    GroupComparison

    Examples
    --------
    >>> from robfitcongraph import compare_groups, datasets
    >>> halves = compare_groups(datasets.load_marks(), ["odd", "even"] * 44, rng=0)
    >>> halves.pval > 0.05, halves.edges.columns[2:5]
    (True, ('partial_even', 'partial_odd', 'difference'))
    """
    level = arguments.fraction("level", level)
    refuse_a_name("groups", groups)
    problem = read_problem(**locals())
    seeds = draw_seeds(problem, n_resamples, rng)
    graph = as_graph(amat, problem.data.names)
    tested = _read_edges(edges, graph)
    split = read_groups(groups, X, len(problem.data.values))
    partners = read_partners(paired, split, X)
    if partners is not None and (clusters is not None or weights is not None):
        raise ValueError(
            "paired cannot go with clusters or weights. Clusters that hold both rows of each "
            "person allow for the pairing already"
        )
    noted = [_fit_group(subproblem(problem, split.rows_of(g)), graph, g) for g in split.labels]
    fits = [fit for fit, _ in noted]
    announce(note for _, own in noted for note in own)
    announce(about_dropped(sum(evidence_of(fit).dropped for fit in fits), problem))

    usable = usable_rows(problem)
    notes = (
        []
        if problem.ordinal
        else about_groups(problem.data.values[usable], split.codes[usable], graph.names)
    )
    notes += about_shared_means(problem.data.adjustment, usable, split.codes)
    notes += _about_the_graph(split.labels, fits)
    announce(notes)
    pool, grouping = _pool(problem, split, partners, fits)
    announce(_about_coarseness(grouping))
    test = _permute(problem, pool, grouping, graph, tested, seeds, progress)
    announce(about_failures(test["errors"], len(seeds) - test["succeeded"], len(seeds), problem))
    dependent = bool(grouping.block_of_unit.any())
    table = _edge_table(split.labels, fits, tested, test, level, dependent)
    strength = {
        "group": labels(split.labels),
        "n": np.array([fit.n for fit in fits]),
        "strength": np.array(
            [abs(fit.partial_correlation[np.triu(tested.adjacency)]).sum() for fit in fits]
        ),
        "adjusted": test["strengths"],
    }
    return GroupComparison(
        groups=split.labels,
        pval=float(table["pval_adjusted"][0]),
        edges=table,
        strength=Table(strength),
        pval_strength=(1 + test["strength_reached"]) / (1 + test["succeeded"]),
        n_resamples=test["succeeded"],
        n_failed=len(seeds) - test["succeeded"],
        notes=sentences(notes),
        _fits=tuple(fits),
    )
