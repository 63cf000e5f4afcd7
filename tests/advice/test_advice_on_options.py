"""A message names an option only where the call takes it, and the result is then right."""

import re
from functools import partial

import cases
import dask.array as da
import numpy as np
import populations
import pytest
import robfitcongraph as rf
from following import (
    CYCLE,
    ROWS,
    at_random,
    changed,
    edges,
    error,
    heard,
    silent,
    told,
    untold,
)
from robfitcongraph.sklearn import RobustGraphicalLasso

GAPS = changed(ROWS, at_random(ROWS, 0.05), np.nan)
NO_COMPLETE_ROW = changed(ROWS, (np.arange(300), np.arange(300) % 6), np.nan)
CODED = changed(ROWS, at_random(ROWS, 0.03), 99)
PAIRS = np.arange(300) // 2
WEIGHTS = 1 + np.arange(300) % 2 / 2
FIT = partial(rf.fit_graph, amat=CYCLE)
BOOTSTRAP = partial(rf.bootstrap_test, amat=CYCLE, n_resamples=19, rng=0)


def on_dask(X, **options):
    return FIT(da.from_array(X, (-1, -1)), **options)


SETTINGS = {
    "fit": FIT,
    "select": lambda X, **options: rf.select_graph(X, **options).fit,
    "lasso": rf.lasso_graph,
    "clusters": partial(FIT, clusters=PAIRS),
    "tyler": partial(FIT, df=0),
    "dask": on_dask,
    "bootstrap": lambda X, **options: BOOTSTRAP(X, **options).fit,
}
# The table, the options, the message's words, and the table that its remedy leaves.
MISSING = {
    "raise": (GAPS, {"missing": "raise"}, 'missing="drop"', GAPS),
    "no complete row": (NO_COMPLETE_ROW, {}, "most missing values|complete rows", NO_COMPLETE_ROW),
    "code": (CODED, {}, "replace it with NaN", changed(CODED, CODED == 99, np.nan)),
}


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("case", MISSING)
def test_em_is_named_where_it_is_taken(case, setting):
    (X, options, words, mended), fit = MISSING[case], SETTINGS[setting]
    named = bool(
        re.search('(?<!fit_graph with )missing="em"', told(words, fit, X, **options).string)
    )
    result, said = heard(fit, mended, missing="em")
    assert named == (result is not None), said
    if named:
        assert not said
        assert error(result) < 0.2


# The table, the options that are refused, the remedy's words, and the options that it leaves.
OPTIONS = {
    "raise": (GAPS, {"missing": "raise"}, 'missing="drop"', {"missing": "drop"}),
    "em at df=0": (GAPS, {"missing": "em", "df": 0}, "a positive df", {"missing": "em", "df": 1}),
    "em, plug-in": (
        GAPS,
        {"missing": "em", "plug_in": True},
        "leave out plug_in",
        {"missing": "em"},
    ),
    "plug-in, em": (GAPS, {"missing": "em", "plug_in": True}, 'missing="drop"', {"plug_in": True}),
    "clusters, em": (
        GAPS,
        {"missing": "em", "clusters": PAIRS},
        'missing="drop"',
        {"clusters": PAIRS},
    ),
    "clusters, sigma1": (
        ROWS,
        {"sigma1": 1.1, "clusters": PAIRS},
        "sigma1 .* leave it out",
        {"clusters": PAIRS},
    ),
    "clusters, elliptical": (
        ROWS,
        {"elliptical": True, "clusters": PAIRS},
        "leave one out",
        {"clusters": PAIRS},
    ),
    "elliptical, clusters": (
        ROWS,
        {"elliptical": True, "clusters": PAIRS},
        "leave one out",
        {"elliptical": True},
    ),
    "both weights": (
        ROWS,
        {"weights": WEIGHTS, "survey_weights": WEIGHTS},
        "not both",
        {"survey_weights": WEIGHTS},
    ),
}


@pytest.mark.parametrize("case", OPTIONS)
def test_options_that_conflict(case):
    X, wrong, words, right = OPTIONS[case]
    told(words, FIT, X, **wrong)
    fit = untold(words, FIT, X, **right)
    assert error(fit) < 0.15
    assert fit.pval_adjusted > 0.05


@pytest.mark.parametrize(
    ("option", "value"), [("threshold", 0.25), ("alpha", 0.01)], ids=["threshold", "alpha"]
)
def test_an_option_that_needs_another_method(option, value):
    said = told(r'pass method=".*', rf.select_graph, ROWS, **{option: value})[0]
    for method in re.findall(r'"(\w+)"', said):
        found = silent(rf.select_graph, ROWS, method=method, **{option: value})
        assert edges(found, CYCLE) == (6, 0)


def test_a_score_needs_a_positive_df():
    told("a positive df", RobustGraphicalLasso(df=0).fit(ROWS).score, ROWS)
    scores = [RobustGraphicalLasso(df=df).fit(ROWS).score(ROWS) for df in (1, 5, 50)]
    assert np.argmax(scores) == 1


HALVES = np.arange(300) < 150
IN_MEMORY = {
    "df=0": lambda X: error(FIT(X, df=0)) < 0.15,
    "weights": lambda X: error(FIT(X, survey_weights=WEIGHTS, clusters=PAIRS)) < 0.15,
    "em": lambda X: error(FIT(X, missing="em")) < 0.15,
    "bootstrap": lambda X: BOOTSTRAP(X).pval > 0.05,
    "edges": lambda X: rf.edge_stability(X, n_resamples=5, rng=0)["frequency"][:6].min() == 1,
    "groups": lambda X: rf.compare_groups(X, HALVES, n_resamples=39, rng=0).pval > 0.05,
    "df": lambda X: 4 < rf.estimate_df(X).df < 6,
    "cells": lambda X: rf.find_bad_cells(X).mask.mean() < 0.005,
    "rows": lambda X: not rf.find_bad_rows(X).mask.any(),
    "scores": lambda X: error(FIT(rf.normal_scores(X))) < 0.15,
}


@pytest.mark.parametrize("case", IN_MEMORY)
def test_what_dask_cannot_do_is_done_in_memory(case):
    lazy, is_right = da.from_array(ROWS, (150, 6)), IN_MEMORY[case]
    told(r"X.compute\(\)", is_right, lazy)
    assert silent(is_right, lazy.compute())


def test_the_bootstrap_with_gaps():
    told('missing="drop", or .* fit_graph with missing="em"', BOOTSTRAP, GAPS, missing="em")
    assert untold("complete rows", BOOTSTRAP, GAPS, missing="drop").pval > 0.05
    assert silent(FIT, GAPS, missing="em").pval_adjusted > 0.05


@pytest.mark.parametrize("missing", ["drop", "em"])
def test_the_bootstrap_without_complete_rows(missing):
    said = told('fit_graph with missing="em"', BOOTSTRAP, NO_COMPLETE_ROW, missing=missing).string
    assert "drop" not in said
    assert silent(FIT, NO_COMPLETE_ROW, missing="em").pval_adjusted > 0.05


def test_the_tails_without_complete_rows():
    told('missing="em"', rf.estimate_df, NO_COMPLETE_ROW)
    found = silent(rf.estimate_df, NO_COMPLETE_ROW, missing="em")
    assert found.lower < 5 < found.upper


SEVENTH = np.random.default_rng(1).normal(size=300)
# The rows of a seventh column and of the first that are missing, and the remedy's words.
INCOMPLETE = {
    "few rows": (slice(12, None), [], "leaving out those with the most gaps"),
    "never together": (slice(30, None), slice(30), "leave one out"),
}


@pytest.mark.parametrize("case", INCOMPLETE)
def test_a_column_that_em_cannot_use(case):
    seventh, first, words = INCOMPLETE[case]
    X = np.column_stack([changed(ROWS, (first, 0), np.nan), changed(SEVENTH, seventh, np.nan)])
    told(words, rf.fit_graph, X, missing="em")
    kept = np.delete(X, np.isnan(X).sum(axis=0).argmax(), axis=1)
    assert error(silent(rf.fit_graph, kept, missing="em")) < 0.15


def test_columns_that_few_rows_have_together():
    X = cases.sample(cases.cycle(12), 40, 3, np.random.default_rng(0))
    holed = changed(X, at_random(X, 0.3) & (np.arange(12) >= 6), np.nan)
    told("leave out the most incomplete", rf.fit_graph, holed, missing="em")
    kept = np.sort(np.argsort(np.isnan(holed).sum(axis=0))[:7])
    fit, clean = silent(rf.fit_graph, holed[:, kept], missing="em"), rf.fit_graph(X[:, kept])
    assert abs(fit.correlation - clean.correlation).mean() < 0.05


def pval(X, **options):
    return FIT(X, **options).pval_adjusted


def stable(X, **options):
    return rf.edge_stability(X, n_resamples=5, rng=0, **options)["frequency"][:6].min()


@pytest.mark.parametrize(
    ("call", "X", "options"),
    [
        (pval, ROWS, {}),
        (pval, GAPS, {"missing": "em"}),
        (pval, ROWS, {"elliptical": True}),
        (pval, ROWS, {"sigma1": 1.1}),
        (stable, ROWS, {}),
        (stable, GAPS, {"missing": "em"}),
        (stable, ROWS, {"elliptical": True}),
    ],
)
def test_fractional_weights_are_passed_as_survey_weights(call, X, options):
    said = told("as survey_weights", call, X, weights=40.1 * WEIGHTS, **options).string
    kept = {name: value for name, value in options.items() if name not in said}
    assert untold("survey_weights", call, X, survey_weights=40.1 * WEIGHTS, **kept) > 0.05


GRID = cases.grid(4, 5)


def test_uneven_weights_are_trimmed():
    X, design = populations.weighted(populations.simulated(GRID)).draw(
        300, np.random.default_rng(0)
    )
    weights = design["survey_weights"]
    told("trim the largest weights", rf.fit_graph, X, GRID, **design)
    trimmed = np.minimum(weights, np.quantile(weights, 0.9))
    table = silent(rf.fit_graph, X, GRID, survey_weights=trimmed).edge_table()
    truth = 0.8 / np.linalg.eigvalsh(1.0 * GRID)[-1]
    assert ((table["lower"] < truth) & (truth < table["upper"])).mean() > 0.87


def test_few_clusters_serve_fewer_variables():
    graph = np.pad(CYCLE, (0, 14))
    population = populations.clustered(populations.simulated(graph), 20)
    X, design = population.draw(600, np.random.default_rng(0))
    told("use fewer variables", rf.fit_graph, X, graph, **design)
    table = silent(FIT, X[:, :6], **design).edge_table()
    assert ((table["lower"] < 0.4) & (table["upper"] > 0.4)).sum() >= 5


def test_the_fits_are_swapped():
    larger, smaller = FIT(ROWS), rf.fit_graph(ROWS, rf.Graph(CYCLE).remove_edges([(0, 1)]))
    told("swap the arguments", rf.compare, larger, smaller)
    assert silent(rf.compare, smaller, larger).pval_adjusted < 1e-6
