"""How far the order of the variables' centralities can be trusted."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np

from .._base import arguments, core
from .._base.errors import ConvergenceWarning, warn
from .._base.frozen import Frozen
from .._base.membership import group_numbers
from .._base.names import listing
from .._base.notes import announce
from .._base.progress import progress_bar
from .._base.table import Table, html_block, html_lines, labels
from .._base.types import (
    CenterLike,
    ColumnLike,
    Floats,
    GraphLike,
    GroupsLike,
    Indices,
    SeedLike,
    TableLike,
)
from .._inference.nodes import centralities
from .._input.reading import read_problem
from .networks import Study, about_constant, as_matrix, plan_study
from .resampling import draw_seeds, why_failed

# These three define the CS coefficient (Epskamp, Borsboom and Fried, 2018).
_DROPPED = np.linspace(0.05, 0.75, 10)
_LEAST_CORRELATION, _CERTAINTY = 0.7, 0.95
_FEWEST = 200  # With fewer, a share has too few subsamples to show that 5% fail.


@dataclass(frozen=True, eq=False, repr=False)
class CentralityStability(Frozen):
    """The result of `centrality_stability`. It is frozen and picklable.

    Attributes
    ----------
    table : Table
        With the columns ``measure, dropped, mean, lower, upper, stable, resamples, failed``, and a
        row for each measure and share of the rows dropped. ``mean`` is that of the subsamples'
        correlations with the whole sample, and 95% of them lie from ``lower`` to ``upper``.
        ``stable`` is the share above 0.7. A subsample counts as uncorrelated if its fit failed, or
        if the measure is the same for all variables.
    """

    table: Table

    @property
    def cs(self) -> dict[str, float]:
        """Each measure's CS coefficient. Its authors ask for 0.25 at least, and prefer 0.5.

        It is the largest share of the rows, up to 0.75, that can be dropped while 95% of the
        subsamples keep a correlation above 0.7.
        """
        table = self.table
        held = np.where(table["stable"] >= _CERTAINTY, table["dropped"], 0)
        measures = dict.fromkeys(table["measure"])
        return {name: round(float(held[table["measure"] == name].max()), 3) for name in measures}

    def __repr__(self) -> str:
        coefficients = ", ".join(f"{name} {value:.2f}" for name, value in self.cs.items())
        return f"<CentralityStability: CS of {coefficients}>"

    def _repr_html_(self) -> str:
        return html_block(html_lines([repr(self)[1:-1]]) + self.table._repr_html_())


def _directions(partials: Floats, groups: Indices | None) -> Floats:
    """Return each measure as a centred unit vector, or as zeros if it does not vary."""
    values = np.array(list(centralities(partials, groups).values()))
    centred = values - values.mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(centred, axis=1, keepdims=True)
    varies = lengths > 1e-9 * abs(values).max(axis=1, keepdims=True)
    return np.asarray(centred / np.where(varies, lengths, np.inf))


def _correlations(
    study: Study, whole: Floats, groups: Indices | None, seeds: list[int], progress: bool
) -> tuple[list[Floats], list[int], core.Resampled]:
    """Return, for each share, a correlation for each subsample and measure, and the failures.

    Also return the errors, and the networks that lost a column.
    """
    every: core.Resampled = {"networks": [], "errors": []}
    results, failures, before = [], [], 0
    with progress_bar(progress, len(seeds), "subsample") as report:

        def count_on(done: int) -> None:
            report(before + done)

        for k, dropped in enumerate(_DROPPED):
            own = seeds[k :: len(_DROPPED)]
            resampled = study.networks(own, count_on, kept=1 - dropped)
            networks = resampled["networks"]
            every["networks"] += [one for one in networks if one["constant"]]
            every["errors"] += resampled["errors"]
            found = np.zeros((len(own), len(whole)))
            for row, network in zip(found, networks, strict=False):
                row[:] = (whole * _directions(as_matrix(network, whole.shape[1]), groups)).sum(
                    axis=1
                )
            results.append(np.clip(found, -1, 1))
            failures.append(len(own) - len(networks))
            before += len(own)
            count_on(0)
    return results, failures, every


def _tabulate(measures: list[str], correlations: list[Floats], failures: list[int]) -> Table:
    statistics = np.array(
        [
            [
                r.mean(axis=0),
                *np.quantile(r, [0.025, 0.975], axis=0),
                (r > _LEAST_CORRELATION).mean(axis=0),
            ]
            for r in correlations
        ]
    )
    mean, lower, upper, stable = statistics.transpose(1, 2, 0).reshape(4, -1)
    return Table(
        {
            "measure": labels(measures).repeat(len(_DROPPED)),
            "dropped": np.tile(_DROPPED, len(measures)),
            "mean": mean,
            "lower": lower,
            "upper": upper,
            "stable": stable,
            "resamples": np.tile([len(r) for r in correlations], len(measures)),
            "failed": np.tile(failures, len(measures)),
        }
    )


def centrality_stability(
    X: TableLike,
    df: float = 3,
    *,
    groups: GroupsLike | None = None,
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
) -> CentralityStability:
    """Drop ever more rows, repeat the search, and see whether the same variables stay central.

    Ten shares of the rows are dropped, from 5% to 75%. The strength, expected influence, closeness
    and betweenness of `GraphFit.node_table` in each subsample are correlated with those of all the
    rows.

    Parameters
    ----------
    X, df
        As for `fit_graph`.
    groups : sequence or mapping, optional
        The variables' groups, as for `GraphFit.node_table`. They add the bridge centralities.
    n_resamples : int, default 1000
        The subsamples, which are spread evenly over the ten shares. Fewer than 200 give a warning.
    rng, progress
        As for `bootstrap_test`.
    method, refit, gamma, alpha, threshold, required, forbidden
        As for `bootstrap_network`. A search that needs the complete graph fails on a subsample with
        no more rows than columns.
    survey_weights, clusters, elliptical
        As for `bootstrap_network`. Clusters are dropped whole.
    ordinal, tol, weights, center, names, missing, max_iter, n_threads
        As for `bootstrap_network`.

    Returns
    -------
    CentralityStability

    Examples
    --------
    >>> from robfitcongraph import centrality_stability, datasets
    >>> centrality_stability(datasets.load_marks(), rng=0).cs["strength"] > 0.25
    True
    """
    arguments.count("n_resamples", n_resamples, least=len(_DROPPED))
    problem = read_problem(**locals())
    numbers, seeds = (
        group_numbers(groups, problem.data.names),
        draw_seeds(problem, n_resamples, rng),
    )
    study, notes = plan_study(problem, method, refit, gamma, alpha, threshold, required, forbidden)
    announce(notes)
    if len(seeds) < _FEWEST:
        warn(f"with fewer than {_FEWEST} subsamples, the CS coefficient tends to be too high")
    estimate = study.estimate()
    measures, whole = list(centralities(estimate, numbers)), _directions(estimate, numbers)
    if flat := [name for name, values in zip(measures, whole, strict=True) if not values.any()]:
        reason = ". Closeness needs a connected graph" if "closeness" in flat else ""
        warn(f"all variables have the same {listing(flat)}, so the CS coefficient is 0{reason}")
    correlations, failures, every = _correlations(study, whole, numbers, seeds, progress)
    announce(about_constant(every["networks"], len(seeds) - sum(failures), problem.data.names))
    if any(failures):
        warn(
            f"the fit failed on {sum(failures)} of {len(seeds)} subsamples, from "
            f"{_DROPPED[np.flatnonzero(failures)[0]]:.0%} of the rows dropped. They count as "
            f"unstable. {why_failed(every['errors'], sum(failures), problem)}",
            ConvergenceWarning,
        )
    return CentralityStability(_tabulate(measures, correlations, failures))
