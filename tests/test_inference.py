"""The adjusted test, standard errors, score tests, comparisons and outliers."""

import itertools
import pickle

import cases
import levels
import numpy as np
import pandas as pd
import pytest
import robfitcongraph as rf
from scipy import stats


def test_the_anxieties_data(anxieties, figure3, figure4):
    found = [rf.fit_graph(anxieties, graph).pval_adjusted for graph in (figure3, figure4)]
    assert found == pytest.approx([0.9173, 0.6282], abs=6e-5)
    assert anxieties["AG"].argmax() in rf.fit_graph(anxieties).outliers()["row"]


@pytest.mark.parametrize("name", ["cycle7-n50", "grid16-n50-t3", "dense20-n60"])
def test_level_and_coverage(name):
    graph, n, df = cases.LEVEL[name]
    shares = levels.simulate(graph, n, "t3" if df == 3 else "normal", 3, samples=600)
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
    with pytest.warns(rf.FitWarning, match="bootstrap_test") as caught:
        assert np.isnan(fit.pval_adjusted)
    assert caught[0].filename == __file__
    assert "Report neither" in fit.summary()
    with pytest.warns(rf.FitWarning, match="no standard error"):
        assert np.isnan(fit.edge_table()["se"]).all()


def test_the_summary_says_what_to_report(marks, butterfly):
    fit = rf.fit_graph(marks, butterfly)
    for text in (f"{fit.pval:.4g}", f"{fit.pval_adjusted:.4g}", "Report pval_adjusted"):
        assert text in fit.summary()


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
    halves = rf.fit_from_scatter(np.eye(p), np.kron(np.eye(2), np.ones((500, 500))), 5000)
    for method in (halves.edge_table, halves.absent_edge_table):
        with pytest.raises(MemoryError, match="information matrix"):
            method()


def test_the_edge_that_was_left_out_is_wanted_most():
    graph = rf.Graph(cases.grid(3, 3), list("abcdefghi"))
    X = rf.datasets.simulate(graph, 1000, df=4, rng=0)
    fit = rf.fit_graph(X, graph.remove_edges([("e", "f")]))
    table = fit.absent_edge_table()
    assert (table[0]["source"], table[0]["target"], len(table)) == ("e", "f", 25)
    scaled = [(25 - k) * pval for k, pval in enumerate(table["pval"])]
    assert table["pval_holm"] == pytest.approx([min(1, max(scaled[: k + 1])) for k in range(25)])
    assert len(rf.fit_graph(X).absent_edge_table()) == len(rf.fit_graph(X, []).edge_table()) == 0


def test_compare(marks, butterfly):
    without = butterfly.remove_edges([("analysis", "statistics")])
    smaller, larger = rf.fit_graph(marks, without), rf.fit_graph(marks, butterfly)
    result = rf.compare(smaller, larger)
    assert (result.dev, result.dof) == (pytest.approx(smaller.dev - larger.dev), 1)
    assert result.pval == pytest.approx(stats.chi2.sf(result.dev / larger.sigma1, 1))

    reversed_columns = marks.to_pandas().iloc[:, ::-1]
    again = rf.compare(rf.fit_graph(reversed_columns, without, direct=True), larger)
    assert again.pval_adjusted == pytest.approx(result.pval_adjusted, rel=1e-3)

    overall = rf.compare(larger, rf.fit_graph(marks))
    assert (overall.pval, overall.pval_adjusted) == pytest.approx(
        (larger.pval, larger.pval_adjusted)
    )
    same = rf.compare(larger, larger)
    assert (same.dev, same.dof, same.pval, same.pval_adjusted) == (0, 0, 1, 1)


def test_compare_holds_its_level():
    smaller, rng = cases.cycle(10), np.random.default_rng(0)
    larger = smaller | cases.random_graph(10, 0.5)
    samples = (cases.sample(smaller, 40, 3, rng) for _ in range(1000))
    tests = [rf.compare(rf.fit_graph(X, smaller), rf.fit_graph(X, larger)) for X in samples]
    assert 0.025 <= np.mean([test.pval_adjusted < 0.05 for test in tests]) <= 0.075


def test_compare_refuses(X, cycle):
    fit, edited = rf.fit_graph(X, cycle), X.copy()
    edited[0, 0] += 1
    for other, message in [
        (rf.fit_graph(X, ~cycle), "not nested"),
        (rf.fit_graph(X, []), "Swap"),
        (rf.fit_graph(X, df=4), "different df"),
        (rf.fit_graph(X, sigma1=2), "different sigma1"),
        (rf.fit_graph(X[1:]), "different data"),
        (rf.fit_graph(X[:, 1:]), "different data"),
        (rf.fit_graph(X + 1), "different data"),
        (rf.fit_graph(edited), "different data"),
    ]:
        with pytest.raises(ValueError, match=message):
            rf.compare(fit, other)
    with pytest.raises(TypeError, match="larger must be"):
        rf.compare(fit, cycle)


@pytest.mark.parametrize("options", [{}, {"df": 0}, {"df": np.inf}, {"direct": True}])
@pytest.mark.parametrize(("n", "p"), [(30, 5), (100, 25), (2000, 3)])
def test_clean_data_flag_the_stated_share(options, n, p):
    rng, graph = np.random.default_rng(0), cases.grid(1, p)
    fits = [
        rf.fit_graph(cases.sample(graph, n, np.inf, rng), graph, **options)
        for _ in range(8000 // n)
    ]
    assert 0.035 < np.mean([len(fit.outliers(0.05)) / n for fit in fits]) < 0.065


def test_outliers_carry_their_labels(X):
    frame = pd.DataFrame(X, index=[f"case {i}" for i in range(len(X))])
    frame.iloc[7, 2], frame.iloc[3, 0] = 500, np.nan
    with pytest.warns(rf.MissingDataWarning):
        fit = rf.fit_graph(frame)
    worst = fit.outliers()[0]
    assert (worst["row"], worst["label"]) == (7, "case 7")
    assert (worst["distance"], worst["weight"]) == (fit.distances[7], fit.weights[7])
    assert list(fit.outliers(0.9)["row"]) == list(fit.outliers(0.1)["row"])
    with pytest.raises(ValueError, match="needs the rows"):
        rf.fit_from_scatter(np.eye(3), None, 10).outliers()
    with pytest.raises(ValueError, match="level must lie"):
        fit.outliers(5)


def test_a_table(X):
    table = rf.fit_graph(X, names=["<b>", "a\nb", (1, 2), "d", "e", "f"]).edge_table()
    assert len(repr(table).splitlines()) == 1 + len(table) == 16
    assert table[1]["target"] == (1, 2)
    assert "&lt;b&gt;" in table._repr_html_()
    assert "<b>" not in table._repr_html_()
    assert len(table[table["pval"] < 0.05]) == (table.to_pandas().pval < 0.05).sum()
    assert not pickle.loads(pickle.dumps(table))["se"].flags.writeable
    with pytest.raises(KeyError, match="'source'"):
        table["from"]
