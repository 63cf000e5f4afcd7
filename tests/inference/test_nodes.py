import cases
import networkx as nx
import numpy as np
import pytest
import robfitcongraph as rf


def fit_of(weights):
    partials = np.zeros((5, 5))
    for (i, j), rho in weights.items():
        partials[i, j] = partials[j, i] = rho
    return rf.fit_from_scatter(np.linalg.inv(np.eye(5) - partials), list(weights), 99, tol=1e-12)


def test_they_are_those_of_qgraphs_centrality():
    weights = {(0, 1): 0.3, (1, 2): -0.2, (2, 3): 0.4, (0, 2): 0.05}
    table = fit_of(weights | {(3, 4): 0.1}).node_table()
    assert table["degree"].tolist() == [2, 2, 3, 2, 1]
    assert table["strength"] == pytest.approx([0.35, 0.5, 0.65, 0.5, 0.1])
    assert table["expected_influence"] == pytest.approx([0.35, 0.1, 0.25, 0.5, 0.1])
    assert table["closeness"] == pytest.approx(
        [0.02307692, 0.03, 0.03529412, 0.03243243, 0.01643836]
    )
    assert table["betweenness"].tolist() == [0, 6, 8, 6, 0]
    apart = fit_of(weights).node_table()
    assert (apart["closeness"].tolist(), apart["betweenness"].tolist()) == (
        [0] * 5,
        [0, 4, 4, 0, 0],
    )


def test_paths_of_equal_length_share_the_credit():
    square = fit_of(dict.fromkeys([(0, 1), (1, 2), (2, 3), (0, 3)], 0.3))
    assert square.node_table()["betweenness"].tolist() == [1, 1, 1, 1, 0]


@pytest.mark.parametrize("fit", [rf.fit_graph, rf.lasso_graph])
def test_networkx_gets_the_weights_and_finds_the_same_paths(fit):
    X = cases.sectors(300, 14, np.random.default_rng(0))
    found = fit(X, names=list("abcdefghijklmn"))
    network, table = found.to_networkx(), found.node_table()
    assert nx.to_numpy_array(network) + np.eye(14) == pytest.approx(found.partial_correlation)
    between = nx.betweenness_centrality(network, normalized=False, weight="distance")
    close = nx.closeness_centrality(network, distance="distance")
    assert table["betweenness"] == pytest.approx([2 * between[name] for name in table["name"]])
    assert table["closeness"] == pytest.approx([close[name] / 13 for name in table["name"]])


def test_predictability_is_a_regressions_r_squared(marks):
    X = marks.data - marks.data.mean(axis=0)
    left = np.linalg.lstsq(X[:, 1:], X[:, 0], rcond=None)[1][0] / (X[:, 0] @ X[:, 0])
    assert rf.fit_graph(X, None, np.inf).node_table()["predictability"][0] == pytest.approx(
        1 - left
    )


def test_the_lassos_predictability_is_that_of_its_own_coefficients(marks):
    X = np.array(marks) - np.mean(marks, axis=0)
    fit = rf.lasso_graph(X, np.inf, penalty=0.3)
    residuals = X @ fit.precision / np.diag(fit.precision)
    expected = 1 - residuals.var(axis=0) / X.var(axis=0)
    for one in (fit, rf.lasso_from_scatter(np.corrcoef(X.T), penalty=0.3)):
        assert one.node_table()["predictability"] == pytest.approx(expected, abs=1e-4)


def test_the_predictability_of_symptoms_is_as_published(data_folder):
    fit = rf.lasso_graph(rf.datasets.fetch_symptoms(data_folder / "Rogers.rda"), np.inf)
    assert fit.node_table()["predictability"].mean() == pytest.approx(0.36, abs=0.005)
