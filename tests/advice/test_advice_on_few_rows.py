"""Where the rows are few, a message names only calls that take them, and those are right."""

import re
from functools import partial

import cases
import numpy as np
import pytest
import robfitcongraph as rf
from following import (
    CYCLE,
    FEW_ROWS,
    LONG_CYCLE,
    ROWS,
    at_random,
    changed,
    finds,
    gap,
    heard,
    silent,
    told,
    untold,
)
from robfitcongraph.sklearn import RobustGraphicalLasso, RobustGraphicalLassoCV

N, P = FEW_ROWS.shape
SCATTER = np.cov(FEW_ROWS.T)
CLEAN = rf.fit_graph(FEW_ROWS, LONG_CYCLE)


def accepts(fit):
    """Tell whether a fit of the true graph passes its test, and has its edges right on average."""
    bias = fit.partial_correlation[fit.graph.adjacency].mean() - 0.4
    return fit.pval_adjusted > 0.05 and abs(bias) < 0.07


def test_the_complete_graph():
    told("sparser graph, or find one with select_graph or lasso_graph", rf.fit_graph, FEW_ROWS)
    assert accepts(silent(rf.fit_graph, FEW_ROWS, LONG_CYCLE))
    assert finds(silent(rf.select_graph, FEW_ROWS), LONG_CYCLE)
    assert finds(silent(rf.lasso_graph, FEW_ROWS, penalty=0.45), LONG_CYCLE)
    told("sparser graph, or find one with select_from_s", rf.fit_from_scatter, SCATTER, None, N)
    assert accepts(silent(rf.fit_from_scatter, SCATTER, LONG_CYCLE, N))
    assert finds(silent(rf.select_from_scatter, SCATTER, N), LONG_CYCLE)


SEARCHES = {
    "rows": partial(rf.select_graph, FEW_ROWS),
    "scatter": partial(rf.select_from_scatter, SCATTER, N),
}


@pytest.mark.parametrize("method", ["fdr", "backward", "forward", "threshold"])
def test_a_search_that_needs_more_rows_names_one_that_does_not(method):
    for search in SEARCHES.values():
        said = told(r'use method="\w+".*', search, method=method)[0]
        for advised in re.findall(r'"(\w+)"', said):
            assert finds(silent(search, method=advised), LONG_CYCLE)
    told('use method="', rf.edge_stability, FEW_ROWS, method=method)


@pytest.mark.parametrize("method", ["fdr", "backward", "forward"])
def test_a_search_without_degrees_of_freedom(method):
    S = changed(np.eye(6), ([0, 1], [1, 0]), 0.95)
    search = partial(rf.select_from_scatter, S, 7, sigma1=1.5)
    advised = told(r'use method="(\w+)"', search, method=method)[1]
    assert list(untold("method=", search, method=advised).graph.edges) == [(0, 1)]


def test_a_stability_whose_resamples_are_singular():
    X = cases.sample(cases.cycle(20), 24, np.inf, np.random.default_rng(0))
    study = partial(rf.edge_stability, X, n_resamples=10, rng=0, gamma=0.5)
    advised = told(r'use method="(\w+)"', study, method="bic")[1]
    table = silent(study, method=advised)
    true = cases.cycle(20)[table["source"].astype(int), table["target"].astype(int)]
    assert table["frequency"][true].mean() > 5 * table["frequency"][~true].mean()


CLIQUE = rf.Graph.from_cliques([range(38)], P)


def test_a_clique_that_is_too_large():
    told("leave out some of those edges, or use the lasso", rf.fit_graph, FEW_ROWS, CLIQUE)
    assert finds(silent(rf.lasso_graph, FEW_ROWS, penalty=0.45), LONG_CYCLE)
    fewer = rf.Graph(LONG_CYCLE & CLIQUE.adjacency)
    assert accepts(silent(rf.fit_graph, FEW_ROWS, fewer))


@pytest.mark.parametrize("search", [rf.select_graph, partial(rf.lasso_graph, penalty=0.45)])
def test_too_many_required_edges(search):
    told("require fewer", search, FEW_ROWS, required=CLIQUE)
    assert finds(silent(search, FEW_ROWS, required=LONG_CYCLE & CLIQUE.adjacency), LONG_CYCLE)


@pytest.mark.parametrize(
    ("lasso", "data"), [(rf.lasso_graph, [FEW_ROWS]), (rf.lasso_from_scatter, [SCATTER, N])]
)
def test_a_lasso_that_finds_nothing(lasso, data):
    named = told(r"the empty graph.* use (select_\w+).* or give a penalty", lasso, *data)
    assert finds(silent(lasso, *data, penalty=0.45), LONG_CYCLE)
    names = re.findall(r"select_\w+", named[0])
    found = [heard(getattr(rf, name), *data)[0] for name in names]
    assert any(one and finds(one, LONG_CYCLE) for one in found), named[0]


def test_a_penalty_that_is_too_small():
    X = FEW_ROWS[:10, :12]
    least = float(told(r"from about (\S+) on", rf.lasso_graph, X, np.inf, penalty=0)[1])
    fit = silent(rf.lasso_graph, X, np.inf, penalty=least)
    assert fit.correlation == pytest.approx(np.corrcoef(X.T), abs=1e-4)
    R = np.where(np.eye(3), 1, -0.7)
    enough = float(told(r"one of (\S+) for each", rf.lasso_from_scatter, R, penalty=0.1)[1])
    assert silent(rf.lasso_from_scatter, R, penalty=enough).Shat[0, 1] == pytest.approx(
        enough - 0.7, abs=1e-4
    )


def test_a_lost_factor():
    X = cases.one_factor(200, 10, 0.3, np.inf, np.random.default_rng(0))
    R = np.corrcoef(X.T)
    words = r"(RobustGraphicalLasso|lasso_from_scatter).* a penalty of (\S+) or less"
    penalty = float(told(words, rf.lasso_graph, X, penalty=0.25)[2])
    model = silent(RobustGraphicalLasso(penalty).fit, X)
    assert model.result_.correlation.sum() > 0.7 * R.sum()
    named = told(words, rf.lasso_from_scatter, R, penalty=0.25)
    assert "lasso_from_scatter" in named[0]
    fit = silent(rf.lasso_from_scatter, R, penalty=float(named[2]))
    assert fit.correlation.sum() > 0.74 * R.sum()


# The options that leave many edges to chance, the remedy's words, and the options that it names.
CHANCE = [
    ({}, "gamma=0.5", {"gamma": 0.5}),
    ({"method": "threshold"}, "BIC with gamma=0.5", {"method": "bic", "gamma": 0.5}),
    ({"method": "threshold"}, "raise threshold", {"method": "threshold", "threshold": 0.45}),
]


@pytest.mark.parametrize(("options", "words", "remedy"), CHANCE)
def test_the_edges_of_chance(options, words, remedy):
    graph = cases.cycle(25)
    X = cases.sample(graph, 60 if options else 40, np.inf, np.random.default_rng(0))
    told(words, rf.select_graph, X, **options)
    assert finds(silent(rf.select_graph, X, **remedy), graph)


def test_a_long_wait():
    X = cases.sample(cases.cycle(251), 210, np.inf, np.random.default_rng(0))
    with pytest.raises(rf.FitWarning, match='method="lasso"'):  # The tests raise warnings.
        rf.edge_stability(X, np.inf, n_resamples=1)
    table = silent(rf.edge_stability, X, np.inf, method="lasso", n_resamples=1, rng=0)
    true = cases.cycle(251)[table["source"].astype(int), table["target"].astype(int)]
    assert table["frequency"][true].mean() > 0.95
    assert table["frequency"][~true].mean() < 0.05


def test_a_row_in_the_middle():
    X, fit = changed(FEW_ROWS, 5, 0), partial(rf.fit_graph, amat=LONG_CYCLE, direct=True)
    row = int(told(r"row (\d+) .* drop it.* use a larger df", fit, X)[1])
    for mended in (silent(fit, np.delete(X, row, axis=0)), silent(fit, X, df=30)):
        assert accepts(mended)
        assert np.diag(mended.Shat).mean() == pytest.approx(np.diag(SCATTER).mean(), rel=0.15)


def test_copies_of_rows():
    X, people = np.vstack([FEW_ROWS, FEW_ROWS[:4]]), np.r_[:N, :4]
    told("drop them, or .* clusters=", rf.select_graph, X)
    assert finds(silent(rf.select_graph, np.unique(X, axis=0)), LONG_CYCLE)
    assert finds(silent(rf.select_graph, X, clusters=people), LONG_CYCLE)


@pytest.mark.parametrize("options", [{"missing": "em"}, {"elliptical": True}])
def test_copies_are_sent_to_clusters_only_where_those_are_taken(options):
    X, people = changed(np.vstack([FEW_ROWS, FEW_ROWS[:4]]), (9, 0), np.nan), np.r_[:N, :4]
    if "clusters=" in told("drop them", rf.select_graph, X, **options).string:
        untold("drop them", rf.select_graph, X, clusters=people, **options)


@pytest.mark.parametrize("least", [2, 5])
def test_sampling_weights_that_count_as_copies(least):
    weights = least + np.arange(N) % 2
    told("drop the copies, or .* survey_weights", rf.select_graph, FEW_ROWS, weights=weights)
    assert finds(silent(rf.select_graph, FEW_ROWS, survey_weights=weights), LONG_CYCLE)


def pval(*args, **options):
    return rf.fit_graph(*args, **options).pval_adjusted


FAR = changed(FEW_ROWS, at_random(FEW_ROWS, 0.02), 0)
FAR[FAR == 0] = np.linspace(10, 30, (FAR == 0).sum())
LOGNORMAL = np.exp(1.2 * FEW_ROWS / FEW_ROWS.std())


@pytest.mark.parametrize(
    ("X", "words", "remedy"),
    [
        (LOGNORMAL, "logarithms", np.log),
        (LOGNORMAL, "normal_scores", rf.normal_scores),
        (FAR, "normal_scores", rf.normal_scores),
    ],
)
def test_skewed_columns_and_far_values(X, words, remedy):
    told(f"too often.*{words}", pval, X, LONG_CYCLE)
    told(f"false edges.*{words}", rf.fit_graph, X, LONG_CYCLE)
    assert accepts(silent(rf.fit_graph, remedy(X), LONG_CYCLE))


def test_far_values_are_found_as_bad_cells():
    told("find_bad_cells", rf.select_graph, FAR)
    name = told(r'cleaned table to (\w+), with missing="em"', rf.find_bad_cells, FAR)[1]
    cleaned = rf.find_bad_cells(FAR).cleaned
    assert finds(untold("far values", getattr(rf, name), cleaned, missing="em"), LONG_CYCLE)


@pytest.mark.parametrize("call", [pval, rf.fit_graph], ids=["warning", "note"])
def test_no_transformation_is_promised_to_items_with_a_floor(call):
    X = np.digitize(FEW_ROWS, [0.4, 0.9, 1.3])
    for table in (X, rf.normal_scores(X), np.log1p(X)):
        told("normal_scores.* items with a floor", call, table, LONG_CYCLE, np.inf)


def test_the_bootstrap_names_the_adjusted_test():
    told("pval_adjusted of fit_graph", rf.bootstrap_test, FEW_ROWS, LONG_CYCLE)
    assert accepts(CLEAN)
    assert heard(rf.bootstrap_test, FEW_ROWS, None) == heard(rf.fit_graph, FEW_ROWS, None)


def test_the_adjusted_test_names_the_bootstrap():
    samples = [cases.sample(CYCLE, 7, 5, np.random.default_rng(seed)) for seed in range(20)]
    told("use bootstrap_test", pval, samples[0], CYCLE, sigma1=1.5)
    assert "bootstrap_test" in rf.fit_graph(samples[0], CYCLE, sigma1=1.5).summary()
    tests = [untold("no adj", rf.bootstrap_test, X, CYCLE, n_resamples=39, rng=0) for X in samples]
    assert sum(test.pval <= 0.05 for test in tests) <= 2


def path(p):
    return [(j, j + 1) for j in range(p - 1)]


def gappy(p):
    X = cases.sample(CYCLE, 8, 1.5, np.random.default_rng(1))
    return changed(X, ([0, 1], [0, 1]), np.nan)[:, :p]


def comparison(p):
    larger = rf.Graph.complete(p).remove_edges([(0, 2)])
    fits = (rf.fit_graph(ROWS[:7, :p], graph, sigma1=3) for graph in ([], larger))
    return rf.compare(*fits).pval_adjusted


def from_scatter(p):
    return rf.fit_from_scatter(np.eye(p), path(p), 7, sigma1=1.5)


# What the bootstrap cannot replace, as a function of the number of variables.
UNDEFINED = {
    "scatter": lambda p: from_scatter(p).pval_adjusted,
    "em": lambda p: pval(gappy(p), path(p), np.inf, missing="em"),
    "comparison": comparison,
    "standard error": lambda p: rf.fit_graph(ROWS[:7, :p], df=1).edge_table()["se"].max(),
    "score test": lambda p: (
        rf.fit_from_scatter(np.eye(p), rf.Graph.complete(p).remove_edges([(0, 1)]), 7, sigma1=1.5)
        .absent_edge_table()["pval"]
        .max()
    ),
}


@pytest.mark.parametrize("case", UNDEFINED)
def test_fewer_variables_where_the_bootstrap_is_no_help(case):
    said = told("degrees of freedom.* use fewer variables", UNDEFINED[case], 6).string
    assert "bootstrap" not in said
    assert 0.05 < untold("degrees of freedom", UNDEFINED[case], 3) <= 1


def test_a_sparser_graph_has_standard_errors():
    told("or a sparser graph", rf.fit_graph(ROWS[:7], df=1).edge_table)
    table = silent(rf.fit_graph(ROWS[:7], CYCLE, df=1).edge_table)
    assert ((table["lower"] < 0.4) & (table["upper"] > 0.4)).sum() >= 5


def test_fewer_columns_show_their_tails():
    X = cases.sample(LONG_CYCLE, N, 3, np.random.default_rng(0))
    most = int(told(r"pass at most (\d+)", rf.estimate_df, X)[1])
    found = silent(rf.estimate_df, X[:, :most])
    assert found.lower < 3 < found.upper < np.inf
    assert "pass at most" not in told("usable rows", rf.estimate_df, X[:5]).string


def test_larger_training_sets():
    X = changed(ROWS, (slice(100, None), 5), 0)

    def fit(X, cv):
        return RobustGraphicalLassoCV(df=np.inf, cv=cv).fit(X).result_

    told("training sets are larger", fit, X, 2)
    assert gap(silent(fit, X, 5), rf.fit_graph(X, df=np.inf)) < 0.1
    assert "training" not in told("constant", fit, changed(X, (..., 5), 0), 2).string
