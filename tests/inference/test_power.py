"""Both ways of being wrong, on items with a floor. docs/simulations.md has the longer runs."""

from functools import partial

import cases
import dask.array as da
import levels
import numpy as np
import populations
import power
import pytest
import robfitcongraph as rf

TRUE, FALSE = partial(cases.symptoms, 250, 0), partial(cases.symptoms, 250, 0.7)
SCALES = cases.two_cliques(20, 20)


def test_the_level_and_the_power():
    false = {250: FALSE, 500: partial(cases.symptoms, 500, 0.7)}
    shares = power.both_errors(power.adjusted, TRUE, false, samples=1000)
    assert 0.03 <= shares["under 0.05"] <= 0.07
    assert shares["over 0.95"] <= 0.1
    assert shares[250] >= 0.55
    assert shares[500] >= 0.93


OTHERS = {
    "many pairs": partial(power.compared, 10),
    "one pair": partial(power.compared, 1),
    "EM": power.by_em,
    "survey weights": power.surveyed,
    "clusters": power.in_clusters,
}


@pytest.mark.parametrize("test", OTHERS.values(), ids=OTHERS)
def test_every_other_test_can_say_no(test):
    shares = power.both_errors(test, TRUE, {"power": FALSE}, samples=150)
    assert max(shares["under 0.05"], shares["over 0.95"]) <= 0.1
    assert shares["power"] >= 0.5


@pytest.mark.parametrize("df", [100, np.inf])
def test_the_rmsea_shows_the_misfit(df):
    assert np.mean(power.pvalues(partial(power.rmsea, df), FALSE, 50) < 0.05) >= 0.8


@pytest.mark.parametrize(
    ("graph", "n", "kind"),
    [(cases.grid(4, 4), 100, "skewed"), (cases.grid(4, 4), 100, "t3")],
    ids=["skewed", "t3"],
)
def test_both_tails_of_a_sample_covariance(graph, n, kind):
    shares = levels.simulate(populations.simulated(graph, kind), n, np.inf, samples=1000)
    assert 0.025 <= shares["pval_adjusted"] <= 0.08
    assert shares["over 0.95"] <= 0.11


@pytest.mark.parametrize("wrap", [np.asarray, partial(da.from_array, chunks=(200, -1))])
@pytest.mark.parametrize("method", ["bic", "backward", "forward", "fdr"])
def test_a_search_reports_the_test_of_its_graph(method, wrap):
    X = cases.symptoms(400, 0.7, np.random.default_rng(0))[:, 17:23]
    found = rf.select_graph(wrap(X), np.inf, method=method)
    expected = rf.fit_graph(X, found.graph, np.inf).pval_adjusted
    assert 0 < found.graph.missing_edges < 15
    assert found.fit.pval_adjusted == pytest.approx(expected, rel=1e-3)
    assert found.steps["pval_adjusted"][-1] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("method", ["backward", "forward"])
def test_a_search_by_tests_joins_related_scales(method):
    X = cases.symptoms(500, 0.7, np.random.default_rng(0))
    found = rf.select_graph(X, np.inf, method=method, required=SCALES)
    assert found.graph.n_edges > 380
    assert found.fit.pval_adjusted >= 0.05


def test_the_resamples_of_such_a_search_agree_with_it():
    X = cases.symptoms(400, 0.7, np.random.default_rng(0))[:, 14:26]
    chosen = rf.select_graph(X, np.inf, method="forward").graph
    table = rf.edge_stability(X, np.inf, method="forward", n_resamples=30, rng=0)
    estimated = {
        (row["source"], row["target"]) for row in table.to_pandas().iloc if row["estimate"]
    }
    assert estimated == set(chosen.edges)
    assert table["frequency"].sum() == pytest.approx(chosen.n_edges, rel=0.25)


def test_compare_with_the_complete_graph_is_the_overall_test():
    X = FALSE(np.random.default_rng(0))
    fit = rf.fit_graph(X, SCALES, np.inf)
    assert rf.compare(fit, rf.fit_graph(X, df=np.inf)).pval_adjusted == fit.pval_adjusted


def test_the_elliptical_test_says_that_it_cannot():
    fit = rf.fit_graph(TRUE(np.random.default_rng(0)), SCALES, np.inf, elliptical=True)
    assert fit.pval_adjusted > 0.99
    assert "can hardly reject" in fit.summary()


@pytest.mark.parametrize("draw", [TRUE, FALSE], ids=["unrelated", "related"])
def test_standard_errors_match_the_spread(draw):
    assert power.standard_errors(draw, np.inf, samples=100)[0] == pytest.approx(1, abs=0.08)


def test_a_bootstrap_that_cannot_reject_names_the_test_that_can():
    X = cases.symptoms(1000, 0.3, np.random.default_rng(0))
    with pytest.warns(rf.FitWarning, match="can hardly reject. Use the pval_adjusted"):
        test = rf.bootstrap_test(X, SCALES, np.inf, n_resamples=39, rng=0)
    assert test.fit.pval_adjusted < 0.05 < test.pval


def test_a_test_that_outliers_weaken_says_so():
    graph = cases.cycle(7)
    X, _ = populations.simulated(graph, "contaminated").draw(1000, np.random.default_rng(0))
    wrong = rf.Graph(graph).remove_edges([(0, 1)])
    weak, advised = (rf.fit_graph(X, wrong, df) for df in (np.inf, 3))
    assert "df=3 restores its power" in weak.summary()
    assert advised.pval_adjusted < 1e-6 < 0.01 < weak.pval_adjusted


@pytest.mark.parametrize(("n", "p", "share"), [(200, 2, 0.05), (5000, 2, 0.02), (1000, 10, 0.03)])
def test_rare_answers_that_never_meet_are_no_evidence(n, p, share):
    rng, found = np.random.default_rng(0), []
    graph = rf.Graph.complete(p).remove_edges([(0, 1)])
    for _ in range(400):
        X = 1.0 * (rng.random((n, p)) < share)
        fit, free = (rf.fit_graph(X, one, np.inf) for one in (graph, None))
        pvals = fit.absent_edge_table()["pval"][0], free.edge_table()["pval"][0]
        found.append([fit.pval_adjusted, *pvals])
    assert (np.mean(np.less(found, 0.05), axis=0) <= 0.075).all()


def test_the_empty_graph_is_its_own_baseline():
    X = np.random.default_rng(0).exponential(size=(500, 8)) ** 2
    indices = rf.fit_graph(X + 0.04 * X.sum(axis=1, keepdims=True), []).fit_indices()
    assert [indices["cfi"], indices["tli"]] == pytest.approx([0, 0], abs=1e-9)
