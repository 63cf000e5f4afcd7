"""Populations in which a known graph is exactly true, simulated and real."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import cases
import numpy as np
import robfitcongraph as rf
from timing import run_r

Rng = np.random.Generator
Sample = tuple[np.ndarray, dict[str, object]]  # The rows, and the options that describe them.


class Population(NamedTuple):
    graph: np.ndarray
    partial_correlation: np.ndarray
    draw: Callable[[int, Rng], Sample]


def _true_partial(graph: np.ndarray) -> np.ndarray:
    """The partial correlations of `cases.sample`."""
    return graph * 0.8 / max(np.linalg.eigvalsh(1.0 * graph)[-1], 1)


def _draw(graph: np.ndarray, kind: str, n: int, rng: Rng) -> Sample:
    p = len(graph)
    if kind == "flat items":
        return rng.integers(1, 6, (n, p)).astype(float), {}
    if kind == "skewed":  # The same covariance, from independent exponential variables.
        covariance = np.linalg.inv(np.eye(p) - _true_partial(graph))
        return rng.exponential(size=(n, p)) @ np.linalg.cholesky(covariance).T, {}
    X = cases.sample(graph, n, 3 if kind == "t3" else np.inf, rng)
    if kind == "contaminated":  # One row in twenty is noise, ten times as wide.
        X[: n // 20] = 10 * X.std() * rng.standard_normal((n // 20, p))
    return X, {}


def simulated(graph: np.ndarray, kind: str = "normal") -> Population:
    return Population(graph, _true_partial(graph), partial(_draw, graph, kind))


def _draw_with_gaps(complete: Population, share: float, n: int, rng: Rng) -> Sample:
    X, _ = complete.draw(n, rng)
    p = X.shape[1]
    chance = share * p / (p - 1) * (2 + 2 * (X[:, :1] > 0)) / 3
    X[:, 1:][rng.random((n, p - 1)) < chance] = np.nan
    return X, {"missing": "em"}


def with_gaps(complete: Population, share: float) -> Population:
    """The first column stays. The others go missing twice as often where it is positive."""
    return complete._replace(draw=partial(_draw_with_gaps, complete, share))


def _draw_weighted(simple: Population, n: int, rng: Rng) -> Sample:
    X, options = simple.draw(n, rng)
    return X, options | {"survey_weights": rng.lognormal(size=n)}


def weighted(simple: Population) -> Population:
    """Lognormal survey weights."""
    return simple._replace(draw=partial(_draw_weighted, simple))


def _draw_clustered(simple: Population, size: int, n: int, rng: Rng) -> Sample:
    labels = np.arange(n) // size
    shared, own = simple.draw(labels[-1] + 1, rng)[0], simple.draw(n, rng)[0]
    return shared[labels] + own, {"clusters": labels}


def clustered(simple: Population, size: int) -> Population:
    """Half of each row's variance is shared with the others of its cluster."""
    return simple._replace(draw=partial(_draw_clustered, simple, size))


def _draw_series(simple: Population, run: int, n: int, rng: Rng) -> Sample:
    X, _ = simple.draw(n, rng)
    for t in range(1, n):
        X[t] = 0.5 * X[t - 1] + np.sqrt(0.75) * X[t]
    return X, {"clusters": np.arange(n) // run}


def autoregressive(simple: Population, run: int) -> Population:
    """An AR(0.5) series, in runs of this length."""
    return simple._replace(draw=partial(_draw_series, simple, run))


def _items(table: str, names: str) -> str:
    return f"psychTools::{table}[, strsplit('{names}', ' ')[[1]]]"


def _without_splits(returns: str) -> str:
    """The prices are not adjusted, so a split shows as a huge loss on one day."""
    return f"(function(x) x[rowSums(x < -0.35) == 0, ])({returns})"


# The data are those of the R packages psychTools (Revelle) and huge (Jiang and others).
TABLES = {
    "bfi10": "psychTools::bfi[, c(1:5, 16:20)]",
    "bfi25": "psychTools::bfi[, 1:25]",
    "sai12": "psychTools::sai[, 4:15]",
    "msq10": _items("msq", "active alert angry blue bored calm confident depressed happy nervous"),
    "panas": _items(
        "msqR", "afraid ashamed distressed guilty hostile irritable jittery nervous scared upset"
    ),
    "stocks12": "diff(log(stockdata$data[, 1:12]))",
    "stocks12, no splits": _without_splits("diff(log(stockdata$data[, 1:12]))"),
    "bfi20": "psychTools::bfi[, 1:20]",
    "sai20": "psychTools::sai[, 4:23]",
    "spi15": "psychTools::spi[, 11:25]",
    "tai10": "psychTools::tai[, 4:13]",
    "epi.bfi13": "psychTools::epi.bfi",
    "ability16": "psychTools::ability",
    "stocks20": "diff(log(stockdata$data[, 101:120]))",
    "all stocks": "diff(log(stockdata$data))",
    "stocks452": "tail(diff(log(stockdata$data)), 250)",
}


@cache
def real_table(name: str, scaled: bool = True) -> np.ndarray | None:
    """The complete rows, standardised if `scaled`; None without R and those packages."""
    script = f"""
        data(stockdata)
        x <- {"scale" if scaled else "as.matrix"}(na.omit({TABLES[name]}))
        cat(ncol(x), sprintf("%.17g", t(x)))
    """
    numbers = run_r(script, ["psychTools", "huge"])
    return None if numbers is None else np.reshape(numbers[1:], (-1, int(numbers[0])))


def stock_returns() -> np.ndarray | None:
    """All days of all 452 stocks."""
    return real_table("all stocks")


def _draw_rows(table: np.ndarray, n: int, rng: Rng) -> Sample:
    return table[rng.integers(len(table), size=n)], {}


def _power(matrix: np.ndarray, exponent: float) -> np.ndarray:
    values, vectors = np.linalg.eigh(matrix)
    return vectors * values**exponent @ vectors.T


def of_table(table: np.ndarray, df: float) -> Population:
    """Keep the partial correlations above 0.08, and move the rows until that graph is true.

    The map is the symmetric A with A S A = W, where S is the rows' scatter and W the graph's.
    """
    p = table.shape[1]
    free = rf.fit_graph(table, ~np.eye(p, dtype=bool), df, tol=1e-10)
    graph = (abs(free.partial_correlation) > 0.08) & ~np.eye(p, dtype=bool)
    fit = rf.fit_graph(table, graph, df, tol=1e-10)
    root, inverse_root = _power(free.Shat, 0.5), _power(free.Shat, -0.5)
    A = inverse_root @ _power(root @ fit.Shat @ root, 0.5) @ inverse_root
    return Population(graph, fit.partial_correlation, partial(_draw_rows, (table - free.mu) @ A))


def normal_like(table: np.ndarray) -> np.ndarray:
    """A normal table of the same shape and covariance: a control for the noise in a small one."""
    noise = np.random.default_rng(0).standard_normal(table.shape)
    return noise @ np.linalg.cholesky(np.cov(table.T)).T
