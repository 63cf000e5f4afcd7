"""How far a chosen graph can be trusted."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

import numpy as np

from .._base import arguments, core
from .._base.binding import DataError
from .._base.errors import DegenerateDataError, warn
from .._base.notes import announce
from .._base.progress import progress_bar
from .._base.table import Table, pair_table
from .._base.types import CenterLike, ColumnLike, Floats, GraphLike, SeedLike, TableLike
from .._input.reading import read_problem
from .._search.chance import about_chance, chance_edges, column_kurtosis
from .._search.rules import FEW_ROWS_GAMMA, criterion_size
from .networks import Study, about_constant, plan_study
from .resampling import about_failures, draw_seeds, why_failed


def _resample(
    study: Study, seeds: list[int], progress: bool
) -> tuple[list[core.Network], list[DataError]]:
    with progress_bar(progress, len(seeds), "resample") as report:
        found = study.networks(seeds, report)
    return found["networks"], found["errors"]


def _all_failed(study: Study, errors: list[DataError], count: int) -> DegenerateDataError:
    why = why_failed(errors, count, study.problem)
    if errors and study.rules.method != "lasso":
        why = (
            "A resample holds about 63% of the rows, which must be well above the "
            f'{study.evidence.p} columns. Use method="lasso"'
        )
    return DegenerateDataError(f"the fit failed on all {count} resamples. {why}")


def _summarise(networks: list[core.Network], p: int, level: float) -> Floats:
    """Return four p x p matrices: each pair's count, its mean, and its two quantiles."""
    places = [network["rows"] * p + network["columns"] for network in networks]
    ever, times = np.unique(np.concatenate(places), return_counts=True)
    values = np.zeros((len(networks), len(ever)))
    for row, place, network in zip(values, places, networks, strict=True):
        row[np.searchsorted(ever, place)] = network["values"]
    summary = np.zeros((4, p * p))
    if len(ever):
        ends = np.quantile(values, [(1 - level) / 2, (1 + level) / 2], axis=0)
        summary[:, ever] = times, values.mean(axis=0), *ends
    return summary.reshape(4, p, p)


def edge_stability(
    X: TableLike,
    df: float = 3,
    *,
    n_resamples: int = 200,
    rng: SeedLike | None = None,
    level: float = 0.95,
    progress: bool = False,
    method: str = "auto",
    refit: bool = True,
    gamma: float | None = None,
    alpha: float = 0.05,
    threshold: float = 0.15,
    required: GraphLike | None = None,
    forbidden: GraphLike | None = None,
    tol: float = 1e-5,
    ordinal: bool = False,
    weights: ColumnLike | None = None,
    survey_weights: ColumnLike | None = None,
    clusters: ColumnLike | None = None,
    elliptical: bool = False,
    center: CenterLike | None = None,
    names: Iterable[Hashable] | None = None,
    missing: str = "auto",
    max_iter: int = 1000,
    n_threads: int | None = None,
) -> Table:
    """Repeat `select_graph` on resamples: how often it chooses each edge, and how strong.

    The intervals show how far an edge's value moves when the search is repeated with the fit. They
    are not tests: the search sets weak edges to 0 and inflates those that it just keeps, so an
    interval that leaves out 0 is evidence of an edge, but one that holds 0 is none against it. Nor
    do two intervals show whether two edges differ.

    Rows are drawn with replacement. That adds its own noise to the data's, so weak edges are
    chosen more often than they would be in new samples. A column that is constant in a resample
    has no edges there, and a warning names it.

    Parameters
    ----------
    X, df
        As for `fit_graph`.
    n_resamples, rng, progress
        As for `bootstrap_test`.
    level : float, default 0.95
        The share of the resamples that an interval holds.
    refit : bool, default True
        False studies the shrunken network of `lasso_graph` instead, as bootnet does for
        ``EBICglasso``. Then ``gamma`` is 0.5 by default.
    method, gamma, alpha, threshold, required, forbidden
        As for `select_graph`. A resample holds about 63% of the rows, so a search that
        needs the complete graph needs n well above p. If ``"bic"`` fails on most, ``"auto"`` turns
        to ``"lasso"``. Among hundreds of columns that is also many times as fast.
    survey_weights, clusters, elliptical
        As for `select_graph`. Clusters are drawn whole, and a row keeps its weight. The design
        effect and the pairs' variance factors are those of the data, in every resample.
    ordinal, tol, weights, center, names, missing, max_iter, n_threads
        As for `fit_graph`, but ``weights`` must be whole numbers.

    Returns
    -------
    Table
        One row for each pair, the most often chosen first, with the columns ``source, target,
        frequency, chosen, resamples, estimate, mean, lower, upper``. ``frequency`` is ``chosen /
        resamples``, and ``resamples`` counts those on which the fit succeeded. ``estimate`` is the
        partial correlation in the network of all the rows, and the last three are its mean and
        quantiles over the resamples, with 0 where it was not chosen.

    Examples
    --------
    >>> from robfitcongraph import datasets, edge_stability
    >>> strongest = edge_stability(datasets.load_marks(), rng=0)[0]
    >>> strongest["source"], strongest["target"], strongest["frequency"] > 0.9
    ('algebra', 'analysis', True)
    """
    level = arguments.fraction("level", level)
    problem = read_problem(**locals())
    seeds = draw_seeds(problem, n_resamples, rng)
    study, notes = plan_study(problem, method, refit, gamma, alpha, threshold, required, forbidden)
    announce(notes)
    networks, errors = _resample(study, seeds, progress)
    if method == "auto" and study.rules.method == "bic" and 2 * len(networks) < len(seeds):
        warn('the resamples have too few distinct rows for "bic", so method="lasso" was used')
        rules = study.rules._replace(
            method="lasso", gamma=FEW_ROWS_GAMMA if gamma is None else gamma
        )
        study = study._replace(rules=rules)
        networks, errors = _resample(study, seeds, progress)
    if not networks:
        raise _all_failed(study, errors, len(seeds))
    announce(about_failures(errors, len(seeds) - len(networks), len(seeds), problem))
    announce(about_constant(networks, problem.data.names))

    evidence, rules = study.evidence, study.rules
    i, j = np.triu_indices(evidence.p, 1)
    chosen, mean, lower, upper = _summarise(networks, evidence.p, level)[:, i, j]
    if refit:
        kurtosis = column_kurtosis(problem, evidence, rules)
        chance = chance_edges(evidence, rules, criterion_size(evidence), kurtosis)
        announce(about_chance(chance, (chosen > len(networks) / 2).sum(), rules, evidence))
    table: Table = pair_table(
        problem.data.names,
        (i, j),
        frequency=chosen / len(networks),
        chosen=chosen.astype(int),
        resamples=np.full(len(i), len(networks)),
        estimate=study.estimate()[i, j],
        mean=mean,
        lower=lower,
        upper=upper,
    )[np.argsort(-chosen, kind="stable")]
    return table
