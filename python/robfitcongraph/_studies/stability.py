"""How far a chosen graph can be trusted."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

import numpy as np

from .._base import arguments, core
from .._base.binding import DataError
from .._base.errors import DegenerateDataError, warn
from .._base.notes import announce
from .._base.progress import progress_bar
from .._base.table import Table
from .._base.types import CenterLike, ColumnLike, GraphLike, SeedLike, TableLike
from .._input.reading import read_problem
from .._search.chance import about_chance, chance_edges, column_kurtosis
from .._search.rules import FEW_ROWS_GAMMA, criterion_size
from .network_bootstrap import NetworkBootstrap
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


def _gathered(study: Study, networks: list[core.Network], failed: int) -> NetworkBootstrap:
    p = study.evidence.p
    places = [network["rows"] * p + network["columns"] for network in networks]
    ever, times = np.unique(np.concatenate(places), return_counts=True)
    values = np.zeros((len(networks), len(ever)))
    for row, place, network in zip(values, places, networks, strict=True):
        row[np.searchsorted(ever, place)] = network["values"]
    return NetworkBootstrap(study.problem.data.names, study.estimate(), failed, ever, values, times)


def bootstrap_network(
    X: TableLike,
    df: float = 3,
    *,
    n_resamples: int = 1000,
    rng: SeedLike | None = None,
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
) -> NetworkBootstrap:
    """Repeat `select_graph` on resamples, for intervals of edges, centralities and differences.

    Rows are drawn with replacement. That adds its own noise to the data's, so weak edges are
    chosen more often than they would be in new samples. A column that is constant in a resample
    has no edges there, and a warning names it.

    Parameters
    ----------
    X, df
        As for `fit_graph`.
    n_resamples, rng, progress
        As for `bootstrap_test`.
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
    NetworkBootstrap

    Examples
    --------
    >>> from robfitcongraph import bootstrap_network, datasets
    >>> found = bootstrap_network(datasets.load_marks(), n_resamples=200, rng=0)
    >>> found.compare_nodes("algebra")["different"]
    array([ True,  True, False,  True])
    """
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
    announce(about_constant(networks, len(networks), problem.data.names))

    found = _gathered(study, networks, len(seeds) - len(networks))
    if refit:
        evidence, rules = study.evidence, study.rules
        usual = np.count_nonzero(found.edge_table()["frequency"] > 0.5)
        kurtosis = column_kurtosis(problem, evidence, rules)
        chance = chance_edges(evidence, rules, criterion_size(evidence), kurtosis)
        announce(about_chance(chance, int(usual), rules, evidence))
    return found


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

    It is ``bootstrap_network(X, ...).edge_table(level)``, but by default with 200 resamples. Two
    intervals do not show whether two edges differ: `NetworkBootstrap.compare_edges` does.

    Parameters
    ----------
    level : float, default 0.95
        The share of the resamples that an interval holds.
    X, df, n_resamples, rng, progress, method, refit, gamma, alpha, threshold, required, forbidden
        As for `bootstrap_network`, and so are the rest.

    Returns
    -------
    Table
        As `NetworkBootstrap.edge_table` returns it.

    Examples
    --------
    >>> from robfitcongraph import datasets, edge_stability
    >>> strongest = edge_stability(datasets.load_marks(), rng=0)[0]
    >>> strongest["source"], strongest["target"], strongest["frequency"] > 0.9
    ('algebra', 'analysis', True)
    """
    options = dict(locals())
    level = arguments.fraction("level", options.pop("level"))
    return bootstrap_network(**options).edge_table(level)
