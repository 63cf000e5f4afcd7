"""How many rows a study needs."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._base import arguments, core
from .._base.errors import ConvergenceWarning, DegenerateDataError, warn
from .._base.machine import require_memory
from .._base.progress import progress_bar
from .._base.simulation import Population, population_of
from .._base.table import Table
from .._base.types import Floats, SeedLike
from .._fitting.network import Network
from .._fitting.result import GraphFit, evidence_of
from .._input.reading import count_rows, read_problem
from .._search.lasso import lasso_again
from .._search.lasso_fit import LassoFit
from .._search.rules import read_rules
from .._search.select import search_rows
from .._search.selection import Selection

_SIZES = (100, 250, 500, 1000, 2500)


def _search_again(fit: Network, rows: Floats, ordinal: bool, threads: int) -> Floats:
    """Return the partial correlations that the search behind the fit finds in these rows."""
    assert isinstance(fit, GraphFit | LassoFit)
    df = 3 if ordinal else np.inf if fit.df is None else fit.df
    options: dict[str, Any] = {"weights": None, "names": None, "missing": "auto", "max_iter": 1000}
    problem = read_problem(rows, df, tol=1e-5, ordinal=ordinal, n_threads=threads, **options)
    problem = problem._replace(screened=False, inspected=False)
    if isinstance(fit, LassoFit):
        return lasso_again(fit, problem).partial_correlation
    method, gamma, alpha, threshold = evidence_of(fit).search or ("auto", None, 0.05, 0.15)
    names, n = problem.data.names, count_rows(problem)
    rules = read_rules(names, method, gamma, alpha, threshold, None, None, n=n)
    return search_rows(problem, rules, method, lambda notes: None).fit.partial_correlation


def _scores(true: Floats, found: Floats) -> list[float]:
    edges, chosen = true != 0, found != 0
    varies = true.std() > 1e-9 and found.std() > 1e-9
    return [
        chosen[edges].mean(),
        edges[chosen].mean() if chosen.any() else np.nan,
        1 - chosen[~edges].mean() if not edges.all() else np.nan,
        np.corrcoef(true, found)[0, 1] if varies else 0,
    ]


def _mean(scores: Floats) -> Floats:
    """Average each column over the simulations in which it is defined."""
    counts = (~np.isnan(scores)).sum(axis=0)
    return np.asarray(np.nansum(scores, axis=0) / np.where(counts, counts, np.nan))


def _read_sizes(n: int | Iterable[int] | None, population: Population) -> list[int]:
    given = _SIZES if n is None else n if isinstance(n, Iterable) else [n]
    if not (sizes := [arguments.count("n", size, core.fewest_rows) for size in given]):
        raise ValueError("n must hold at least one number of rows")
    require_memory(4 * max(sizes) * len(population.scatter), f"{max(sizes):,} rows", "Use fewer.")
    return sizes


def sample_size(
    fit: Network | Selection,
    n: int | Iterable[int] | None = None,
    *,
    n_simulations: int = 50,
    rng: SeedLike | None = None,
    progress: bool = False,
    n_threads: int | None = None,
) -> Table:
    """Show how well studies of several sizes would find a fitted network, were it the truth.

    It draws new rows from the fit, as `datasets.simulate` does, and repeats the search or the lasso
    that made it. A graph that was given gets the default of `select_graph`. Required and forbidden
    edges are not kept.

    The rows are complete and independent: for a design, multiply n by its design effect. A network
    that was found in few rows lacks the weak edges of the real one, so the result is then too
    hopeful. Items with a floor keep it only if they were fitted with ``ordinal=True``.

    Parameters
    ----------
    fit : GraphFit, LassoFit or Selection
    n : int or sequence of int, optional
        The numbers of rows. The default is 100, 250, 500, 1,000 and 2,500.
    n_simulations : int, default 50
        The studies of each size.
    rng, progress, n_threads
        As for `bootstrap_test`.

    Returns
    -------
    Table
        With a row for each ``n``, and the means of ``sensitivity``, the share of the true edges
        that are found; ``precision``, the share of those found that are true; ``specificity``, the
        share of the other pairs that are left out; and ``correlation``, that of the true weights
        with those found. ``failed`` counts the studies without an estimate, which find nothing.

    Examples
    --------
    >>> from robfitcongraph import datasets, sample_size, select_graph
    >>> table = sample_size(select_graph(datasets.load_marks()), [50, 500], rng=0)
    >>> table["sensitivity"].round(1)
    array([0.8, 1. ])
    """
    if (population := population_of(fit)) is None:
        raise TypeError(f"fit must be a fitted network, not {type(fit).__name__}")
    network = fit.fit if isinstance(fit, Selection) else fit
    sizes, count = _read_sizes(n, population), arguments.count("n_simulations", n_simulations)
    threads, generator = arguments.threads(n_threads), np.random.default_rng(rng)
    pairs, ordinal = np.triu_indices(len(network.names), 1), population.thresholds is not None
    if not (true := network.partial_correlation[pairs]).any():
        raise ValueError("the fit has no edges, so there is nothing for a study to find")

    scores, failed, cause = np.zeros((len(sizes), count, 4)), np.zeros(len(sizes), int), ""
    with progress_bar(progress, len(sizes) * count, "study") as report:
        for done, (k, study) in enumerate(np.ndindex(len(sizes), count), start=1):
            try:
                found = _search_again(
                    network, population.draw(sizes[k], generator), ordinal, threads
                )[pairs]
            except DegenerateDataError as error:
                found, cause = 0 * true, str(error)
                failed[k] += 1
            scores[k, study] = _scores(true, found)
            report(done)
    if failed.any():
        warn(
            f"the fit failed in {failed.sum()} studies. The last error: {cause}", ConvergenceWarning
        )
    columns = ("sensitivity", "precision", "specificity", "correlation")
    means = dict(zip(columns, np.array([_mean(own) for own in scores]).T, strict=True))
    return Table({"n": np.array(sizes), **means, "failed": failed})
