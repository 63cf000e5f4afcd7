"""Standard errors and score tests."""

import itertools

import cases
import numpy as np
import pytest
import robfitcongraph as rf
from scipy import stats


def delta_method(function, S):
    """The variance per row of function(S), for the covariance S of a normal sample."""
    slopes = np.zeros((*S.shape, len(function(S))))
    for i, j in itertools.combinations_with_replacement(range(len(S)), 2):
        step = np.zeros_like(S)
        step[i, j] = step[j, i] = 1e-5
        slope = (function(S + step) - function(S - step)) / 2e-5
        slopes[i, j] = slopes[j, i] = slope if i == j else slope / 2
    return 2 * np.einsum("ije,jk,kle,li->e", slopes, S, slopes, S, optimize=True)


@pytest.mark.parametrize("graph", [cases.grid(2, 5), ~cases.cycle(7), np.ones((4, 4), bool)])
def test_variances_against_a_numerical_delta_method(graph):
    p, n = len(graph), 1e9
    mixed = np.random.default_rng(0).standard_normal((p, 2 * p))
    W = rf.correlation(rf.fit_from_scatter(mixed @ mixed.T, graph, n, tol=1e-13).Shat)
    edges, absent = np.nonzero(np.triu(graph, 1)), np.nonzero(np.triu(~graph, 1))

    def fit(S):
        return rf.fit_from_scatter(S, graph, n, tol=1e-13)

    expected = delta_method(lambda S: fit(S).partial_correlation[edges], W)
    assert n * fit(W).edge_table()["se"] ** 2 == pytest.approx(expected, rel=1e-5)

    S = W + 1e-3 * (~graph & ~np.eye(p, dtype=bool))
    expected = delta_method(lambda S: (S - fit(S).Shat)[absent], W)
    scores = fit(S).absent_edge_table()
    assert scores["statistic"] == pytest.approx(np.sort(n * 1e-6 / expected)[::-1], rel=1e-5)


def test_the_complete_graph_gives_fishers_interval(marks):
    table = rf.fit_from_scatter(np.cov(marks.data.T), None, 88).edge_table(0.9)
    z, se = np.arctanh(table["partial_correlation"]), 1 / np.sqrt(88 - 3 - 3)
    assert table.columns == (
        "source",
        "target",
        "partial_correlation",
        "se",
        "lower",
        "upper",
        "pval",
    )
    assert table["lower"] == pytest.approx(np.tanh(stats.norm.ppf(0.05, z, se)))
    assert table["upper"] == pytest.approx(np.tanh(stats.norm.ppf(0.95, z, se)))
    assert table["pval"] == pytest.approx(2 * stats.norm.sf(abs(z) / se))


def test_large_graphs():
    p = 1000
    assert len(rf.fit_from_scatter(np.eye(p), None, 5000).edge_table()) == p * (p - 1) // 2
    halves = np.kron(np.eye(2), np.ones((500, 500)))
    cliques = rf.fit_from_scatter(np.eye(p), halves, 5001)
    assert cliques.edge_table()["se"] == pytest.approx((5000 - 500) ** -0.5)
    bipartite = rf.fit_from_scatter(np.eye(p), 1 - halves, 5000)
    for method in (bipartite.edge_table, bipartite.absent_edge_table):
        with pytest.raises(MemoryError, match="information matrix"):
            method()


def test_a_table_that_would_take_minutes_says_so_first():
    fit = rf.fit_from_scatter(np.eye(900), cases.grid(30, 30), 5000)
    with pytest.raises(rf.FitWarning, match=r"will take about \d+ to \d+ minutes.*2,640 x 2,640"):
        fit.absent_edge_table()  # The tests turn warnings into errors.


def test_components_and_cliques_agree_with_one_information_matrix():
    cliques = [range(5), range(3, 7), [6, 7], [4, 5, 8], range(9, 12), [12, 13], [13, 14], [14, 15]]
    graph = rf.Graph.from_cliques([*cliques, [15, 12]], 17)
    S = np.corrcoef(cases.sectors(200, 17, np.random.default_rng(0)).T)
    fit = rf.fit_from_scatter(S, graph, 200, tol=1e-12)
    W, K, degree = fit.Shat, fit.precision, graph.adjacency.sum(axis=0)

    def isserlis(a, b):
        return (
            W[np.ix_(a[0], b[0])] * W[np.ix_(a[1], b[1])]
            + W[np.ix_(a[0], b[1])] * W[np.ix_(a[1], b[0])]
        )

    i, j = np.nonzero(np.triu(graph.adjacency))
    free = np.append(range(17), i), np.append(range(17), j)
    covariance = np.linalg.inv(isserlis(free, free))  # Of K_ii / 2, and of K_ij.
    gradient = np.eye(len(covariance))[17:]
    gradient[range(len(i)), i], gradient[range(len(i)), j] = -K[i, j] / K[i, i], -K[i, j] / K[j, j]
    variance = np.einsum("ea,ab,eb->e", gradient, covariance, gradient) / (K[i, i] * K[j, j])
    assert fit.edge_table()["se"] == pytest.approx(
        np.sqrt(variance / (198 - (degree[i] + degree[j]) / 2))
    )

    table = fit.absent_edge_table()
    absent = table["source"].astype(int), table["target"].astype(int)
    cross = isserlis(absent, free)
    variance = 1 + W[absent] ** 2 - np.einsum("ea,ab,eb->e", cross, covariance, cross)
    left = 199 - np.minimum(degree[absent[0]], degree[absent[1]])
    assert table["statistic"] == pytest.approx(left * (S - W)[absent] ** 2 / variance)


def test_the_edge_that_was_left_out_is_wanted_most():
    graph = rf.Graph(cases.grid(3, 3), list("abcdefghi"))
    X = rf.datasets.simulate(graph, 1000, df=4, rng=0)
    fit = rf.fit_graph(X, graph.remove_edges([("e", "f")]))
    table = fit.absent_edge_table()
    assert (table[0]["source"], table[0]["target"], len(table)) == ("e", "f", 25)
    scaled = [(25 - k) * pval for k, pval in enumerate(table["pval"])]
    assert table["pval_holm"] == pytest.approx([min(1, max(scaled[: k + 1])) for k in range(25)])
    assert len(rf.fit_graph(X).absent_edge_table()) == len(rf.fit_graph(X, []).edge_table()) == 0
