"""The pass that takes the deviance's mean from the rows, against hat matrices written out."""

import pickle
import warnings

import cases
import dask.array as da
import numpy as np
import pytest
import robfitcongraph as rf
from robfitcongraph._fitting.result import evidence_of
from scipy import special, stats

# The dense ones take the core's other route, by the variables that are not neighbours.
GRAPHS = {
    "empty": np.zeros((2, 2), dtype=bool),
    "grid": cases.grid(3, 4),
    "cliques": cases.two_cliques(13, 4),
    "dense": cases.random_graph(26, 0.85),
}
each_graph = pytest.mark.parametrize("graph", GRAPHS.values(), ids=GRAPHS)


def skewed(graph, n):
    return np.exp(cases.sample(graph, n, np.inf, np.random.default_rng(0)))


def hat(columns):
    return columns @ np.linalg.pinv(columns)


def by_hand(X, graph, order, weights, groups=None, intercept=True):
    """Return d, k, R^2 and 1 - B of each regression."""
    Y = np.sqrt(weights)[:, None] * np.column_stack([np.full(len(X), float(intercept)), X])
    members = np.eye(len(X), dtype=bool) if groups is None else groups == np.unique(groups)[:, None]
    for place, j in enumerate(order):
        earlier = order[:place]
        neighbours = earlier[graph[j, earlier]]
        if len(neighbours) < place:
            G, H = (hat(Y[:, [0, *(1 + some)]]) for some in (neighbours, earlier))
            e = Y[:, 1 + j] - G @ Y[:, 1 + j]
            own = members * e
            g, h = (((own @ M) * own).sum(axis=1) / (own * own).sum(axis=1) for M in (G, H))
            chance = (own * own).sum(axis=1) @ ((h - g) / (1 - g)) / (e @ e)
            yield len(neighbours), place - len(neighbours), chance, e @ H @ e / (e @ e)


def from_the_core(fit):
    """Return R^2 and 1 - B of each regression."""
    sums = evidence_of(fit).regressions.sums
    rows, squares, _, products, explained = sums[sums[:, 0] > 0].T
    return np.column_stack([products / squares, explained / rows])


@each_graph
@pytest.mark.parametrize("df", [3, np.inf])
@pytest.mark.parametrize("design", ["none", "survey", "clusters", "both", "center"])
def test_the_sums(graph, df, design):
    X, rng = skewed(graph, 150), np.random.default_rng(1)
    v = rng.uniform(0.5, 1.5, 150) if design in ("survey", "both") else None
    groups = rng.permutation(150) // 2 if design in ("clusters", "both") else None
    center = np.ones(len(graph)) if design == "center" else None
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "there are too few clusters|a few rows have too much|in col"
        )
        fit = rf.fit_graph(
            X, graph, df, survey_weights=v, clusters=groups, center=center, tol=1e-11
        )
    weights, order = fit.weights * (1 if v is None else v), evidence_of(fit).regressions.order
    expected = np.array(list(by_hand(X - 1, graph, order, weights, groups, center is None)))
    assert from_the_core(fit) == pytest.approx(expected[:, 2:], rel=1e-6)


@each_graph
def test_the_p_value_of_a_sample_covariance(graph):
    """The formulas of docs/methods.md."""
    n, X = 150, skewed(graph, 150)
    fit = rf.fit_graph(X, graph, np.inf)
    order = evidence_of(fit).regressions.order
    d, k, chance, explained = np.array(list(by_hand(X, graph, order, np.ones(n)))).T
    factor = chance * (n - 1 - d) / k
    factor *= (1 + 2 * factor / (n - d)) / (1 + 2 * explained / k)
    y, K = X - X.mean(axis=0), np.linalg.inv(np.cov(X.T))
    r, e = (y @ K * y).sum(axis=1), y @ K / np.sqrt(np.diag(K))
    allowance = (1 - np.minimum(r / n, 0.95)) ** -2
    excess = np.maximum(allowance @ e**4 / n * (r @ r) / (allowance @ r**2) - 3, 0)
    rare = excess @ np.triu(~graph, 1) @ excess / k.sum() ** 2 / n
    factor += 3 * rare / (1 + 3 * rare) * max(1 - factor @ k / k.sum(), 0)
    b = (n - 1 - d) / factor / 2
    mean = np.sum(special.digamma(b) - special.digamma(b - k / 2))
    variance = np.sum(special.polygamma(1, b - k / 2) - special.polygamma(1, b))
    expected = stats.gamma.sf(fit.dev / n, mean**2 / variance, scale=variance / mean)
    assert fit.pval_adjusted == pytest.approx(expected, rel=1e-6)


@pytest.mark.filterwarnings("ignore:.*neighbouring rows are alike")
@each_graph
@pytest.mark.parametrize("df", [3, np.inf])
def test_the_same_in_every_form(graph, df):
    X = np.exp(cases.sample(graph, 4000, np.inf, np.random.default_rng(0)) / 20)
    counts, order = np.arange(4000) % 3, np.random.default_rng(0).permutation(len(graph))
    repeated = np.repeat(X, counts, axis=0)
    expected = from_the_core(rf.fit_graph(repeated, graph, df, tol=1e-10))
    with pytest.warns(rf.MissingDataWarning):
        gappy = rf.fit_graph(np.vstack([np.nan * X[0], repeated]), graph, df)
    for fit in (
        gappy,
        rf.fit_graph(repeated, graph, df),  # In single precision.
        rf.fit_graph(np.asfortranarray(repeated[::-1]), graph, df, direct=df == 3),
        rf.fit_graph(X, graph, df, weights=counts),
        rf.fit_graph(da.from_array(repeated, (900, -1)), graph, df),
        rf.fit_graph(repeated[:, order] * np.exp(-order), graph[np.ix_(order, order)], df),
    ):
        assert from_the_core(fit) == pytest.approx(expected, rel=1e-3, abs=1e-6)


@pytest.mark.parametrize("df", [3, np.inf])
def test_one_gap_makes_no_jump(df):
    graph = cases.grid(3, 4)
    X = skewed(graph, 2000) ** 0.2
    whole = rf.fit_graph(X, graph, df)
    X[5, 3] = np.nan
    by_em = rf.fit_graph(X, graph, df, missing="em")
    assert from_the_core(by_em) == pytest.approx(from_the_core(whole), rel=0.02, abs=1e-4)


def test_a_row_that_a_regression_fits_exactly():
    """One person endorses an item, and so has the leverage 1 wherever it is a regressor."""
    X = cases.symptoms(250, 0, np.random.default_rng(0))
    X[:, 3] = np.arange(250) == 7
    graph = cases.two_cliques(20, 20)
    with_it = rf.fit_graph(X, graph, np.inf).pval_adjusted
    rest = np.delete(np.arange(40), 3)
    without = rf.fit_graph(X[:, rest], graph[np.ix_(rest, rest)], np.inf).pval_adjusted
    assert with_it == pytest.approx(without, abs=0.15)


def test_the_fit_keeps_no_row():
    sizes = [len(pickle.dumps(rf.fit_graph(skewed(cases.cycle(6), n), []))) for n in (500, 1500)]
    assert sizes[1] - sizes[0] < 8.1 * 1000  # The distances.
