"""The adjusted test."""

import cases
import levels
import numpy as np
import pytest
import robfitcongraph as rf
from populations import simulated
from scipy import stats


def test_the_anxieties_data(anxieties, figure3, figure4):
    found = [
        rf.fit_graph(anxieties, graph, elliptical=True).pval_adjusted
        for graph in (figure3, figure4)
    ]
    assert found == pytest.approx([0.9173, 0.6282], abs=6e-5)
    assert anxieties["AG"].argmax() in rf.fit_graph(anxieties).outliers()["row"]


@pytest.mark.parametrize("name", ["cycle7-n50", "grid16-n50-t3", "dense20-n60"])
def test_level_and_coverage(name):
    graph, n, df = cases.LEVEL[name]
    shares = levels.simulate(simulated(graph, "t3" if df == 3 else "normal"), n, 3, samples=600)
    assert 0.025 <= shares["pval_adjusted"] <= 0.075 < shares["pval"]
    assert 0.93 <= shares["coverage"] <= 0.97
    assert shares["Holm"] <= 0.075


@pytest.mark.parametrize("rho", [0.1, 0.4, 0.6])
def test_one_missing_edge_is_students_test(rho):
    p, n = 6, 25
    K = np.eye(p)
    K[0, 1] = K[1, 0] = -rho
    fit = rf.fit_from_scatter(np.linalg.inv(K), rf.Graph.complete(p).remove_edges([(0, 1)]), n)
    exact = 2 * stats.t.sf(rho * np.sqrt((n - p) / (1 - rho**2)), n - p)
    assert fit.pval_adjusted == pytest.approx(exact, rel=0.01)


def test_the_adjustment_vanishes_for_large_n():
    for n in (1e6, 1e12):
        S = np.eye(4) + (1 - np.eye(4)) / np.sqrt(n)
        fit = rf.fit_from_scatter(S, rf.Graph.empty(4), n)
        assert fit.pval_adjusted == pytest.approx(stats.chi2.sf(6, 6), abs=2e-3)


def test_the_adjusted_test_ignores_order_units_and_estimator(X, cycle):
    order = [3, 0, 5, 1, 4, 2]
    moved = rf.fit_graph(
        X[:, order] * np.logspace(-3, 3, 6), cycle[np.ix_(order, order)], direct=True
    )
    assert moved.pval_adjusted == pytest.approx(rf.fit_graph(X, cycle).pval_adjusted, abs=1e-4)


def test_a_given_sigma1_is_used(X, cycle):
    expected = rf.fit_from_scatter(rf.fit_graph(X).Shat, cycle, len(X), sigma1=2).pval_adjusted
    assert rf.fit_graph(X, cycle, sigma1=2).pval_adjusted == pytest.approx(expected)


def test_too_few_rows_for_the_adjustment(cycle):
    fit = rf.fit_from_scatter(np.eye(6), cycle, 7, sigma1=3)
    with pytest.warns(rf.FitWarning, match="no adjusted p-value") as caught:
        assert np.isnan(fit.pval_adjusted)
    assert caught[0].filename == __file__
    assert "Report neither" in fit.summary()
    with pytest.warns(rf.FitWarning, match="no standard error"):
        assert np.isnan(fit.edge_table()["se"]).all()


def test_the_summary_says_what_to_report(marks, butterfly):
    fit = rf.fit_graph(marks, butterfly)
    for text in (f"{fit.pval:.4g}", f"{fit.pval_adjusted:.4g}", "Report pval_adjusted"):
        assert text in fit.summary()
