"""The polychoric matrix and its variances, against lavaan and the jackknife."""

import json
from pathlib import Path

import cases
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import robfitcongraph as rf
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import fixed_quad
from scipy.special import ndtr, ndtri
from scipy.stats import norm

LAVAAN = json.loads((Path(__file__).parents[1] / "reference" / "polychoric.json").read_text())
CYCLE = cases.cycle(5)


def table(case):
    columns = LAVAAN[case]["columns"]
    return np.array([[np.nan if x == "." else int(x) for x in column] for column in columns]).T


def answers(n=600, kind="floor", gaps=0, seed=0):
    rng = np.random.default_rng(seed)
    X = cases.items(CYCLE, n, kind, rng)
    return np.where(rng.random(X.shape) < gaps, np.nan, X)


def fit(X, graph=CYCLE, **options):
    return rf.fit_graph(X, graph, ordinal=True, tol=1e-10, **options)


def numbers(one):
    edges, absent = one.edge_table(), one.absent_edge_table()
    return np.hstack([one.Shat.ravel(), one.pval_adjusted, edges["se"], absent["statistic"]])


@pytest.mark.parametrize("case", LAVAAN)
def test_the_correlations_are_lavaans(case):
    found = fit(table(case), None, sigma1=1, weights=LAVAAN[case].get("weights")).Shat
    assert_allclose(found[np.triu_indices(len(found), 1)], LAVAAN[case]["correlations"], atol=1e-5)


def test_the_standard_errors_are_lavaans_on_normal_latent_variables():
    """lavaan's information is another estimate of the same, so the sample must be large."""
    X, case = table("mixed kinds"), LAVAAN["mixed kinds"]
    pairs = zip(*np.triu_indices(4, 1), strict=True)
    found = [fit(X[:, pair], None, weights=case["weights"]).edge_table()["se"][0] for pair in pairs]
    assert_allclose(found, case["se"], rtol=0.02)


def test_a_row_in_a_far_cell_counts_as_the_likelihood_says():
    X = table("strong")[:, :2]
    X[0] = 0, 4
    ends = [np.r_[-9, ndtri(np.bincount(x).cumsum()[:-1] / len(X)), 9] for x in X.T.astype(int)]
    cells, counts = np.unique(X.astype(int), axis=0, return_counts=True)

    def share(a, b, rho):
        low, high = ends[1][b : b + 2]

        def slice_at(x):
            return (
                norm.pdf(x) * -np.diff(ndtr((rho * x - np.r_[low, high]) / np.sqrt(1 - rho**2)))[0]
            )

        return fixed_quad(np.vectorize(slice_at), *ends[0][a : a + 2], n=80)[0]

    def misfit(rho):
        return -counts @ np.log([share(a, b, rho) for a, b in cells])

    found = fit(X, None, sigma1=1).Shat[0, 1]
    assert misfit(found) < min(misfit(found - 1e-4), misfit(found + 1e-4), misfit(0.914))


@pytest.mark.filterwarnings("ignore:the answers are worth")
def test_the_symptoms_give_lavaans_matrix_and_qgraphs_lasso(data_folder):
    X = rf.datasets.fetch_symptoms(data_folder / "Rogers.rda")
    assert np.triu(fit(X, None).Shat, 1).sum() == pytest.approx(63.9536, abs=1e-4)
    lasso = rf.lasso_graph(X, ordinal=True, sigma1=1)
    assert lasso.graph.n_edges == 110
    assert abs(np.triu(lasso.partial_correlation, 1)).sum() == pytest.approx(11.991, abs=1e-3)
    assert rf.lasso_graph(X, ordinal=True).graph.n_edges < 90


def jackknife(X, graph, units, weights):
    """The standard errors of the edges, from leaving out each unit."""
    each = np.array(
        [
            fit(X, graph, sigma1=1, weights=weights * (units != unit)).partial_correlation
            for unit in np.unique(units)
        ]
    )
    return np.sqrt(each.var(axis=0) * (len(each) - 1))[np.triu(graph, 1)]


@pytest.mark.parametrize("graph", [CYCLE, np.ones((5, 5), bool)], ids=["cycle", "complete"])
@pytest.mark.parametrize("design", ["simple", "gaps", "gaps, weights and clusters"])
def test_the_standard_errors_are_the_jackknifes(design, graph):
    X, units, weights, options = answers(gaps=0.15 * ("gaps" in design)), np.arange(600), 1.0, {}
    if "weights" in design:
        units, weights = units // 3, np.random.default_rng(1).uniform(0.5, 1.5, 600)
        options = {"clusters": units, "survey_weights": weights}
    found = fit(X, graph, **options).edge_table()["se"]
    assert_allclose(found, jackknife(X, graph, units, weights), rtol=0.04)


def test_on_real_items_too_they_are_the_jackknifes(items):
    X, complete = items.to_numpy()[:800, :5], np.ones((5, 5), bool)
    expected = jackknife(X, complete, np.arange(800), 1.0)
    assert_allclose(fit(X, None).edge_table()["se"], expected, rtol=0.025)


def test_two_binary_items_split_at_their_medians_obey_sheppards_formula():
    X = np.array([[0, 0], [1, 1], [0, 1], [1, 0]])
    for agreeing in (4, 10, 25, 40, 46):
        found = fit(X, None, weights=20 * np.repeat([agreeing, 50 - agreeing], 2), sigma1=1)
        assert found.Shat[0, 1] == pytest.approx(-np.cos(np.pi * agreeing / 50), abs=1e-8)


def test_only_the_order_of_a_columns_values_counts():
    X = answers(gaps=0.1)
    X[:, 2] = answers()[:, 2] + np.random.default_rng(1).random(600)
    expected = fit(X)
    assert_array_equal(numbers(fit(np.exp(X) * [1, 1e-200, 3, 1e200, 1])), numbers(expected))
    signs = np.array([1, -1, -1, 1, 1])
    assert_allclose(fit(X * signs).Shat, expected.Shat * np.outer(signs, signs), atol=1e-8)
    assert_allclose(numbers(fit(X[::-1])), numbers(expected), rtol=1e-7)
    order = [3, 0, 4, 2, 1]
    moved = fit(X[:, order], CYCLE[np.ix_(order, order)])
    assert moved.pval_adjusted == pytest.approx(expected.pval_adjusted, rel=1e-6)


def test_ordered_categories_and_booleans():
    X = answers()
    X[:, 1] = X[:, 1] > 0
    frame = pd.DataFrame(X).astype({1: bool})
    levels = ["never", "at times", "often", "always"]
    frame[0] = pd.Categorical.from_codes(X[:, 0].astype(int), levels, ordered=True)
    assert_array_equal(fit(frame).Shat, fit(X).Shat)


def test_a_column_with_many_values_is_taken_by_its_ranks():
    latent = cases.one_factor(20_000, 3, 0.6, np.inf, np.random.default_rng(0))
    X = np.column_stack([np.exp(3 * latent[:, 0]), latent[:, 1], latent[:, 2] > ndtri(0.8)])
    found = fit(X, None)
    assert_allclose(found.Shat[np.triu_indices(3, 1)], 0.6, atol=0.015)
    assert "columns 0 and 1 were taken by their ranks" in found.notes[0]


def test_weights_repeat_rows_and_threads_change_nothing():
    X, counts = answers(3000, gaps=0.1), np.arange(3000) % 3
    X[:, 2] += np.random.default_rng(1).random(3000)
    repeated = np.random.default_rng(0).permutation(X.repeat(counts, axis=0))
    assert_allclose(numbers(fit(X, weights=counts)), numbers(fit(repeated)), rtol=1e-7)
    wide = cases.items(cases.cycle(24), 2000, "likert", np.random.default_rng(0))
    assert_array_equal(*(numbers(fit(wide, cases.cycle(24), n_threads=k)) for k in (1, 3)))


@pytest.mark.parametrize("gaps", [0, 0.2])
def test_dask_adds_up_the_counts(gaps):
    X = answers(gaps=gaps)
    X[:, 2] += np.random.default_rng(1).random(600)
    blocks = da.from_array(X, chunks=((5, 0, 295, 300), 5))
    assert_allclose(numbers(fit(blocks)), numbers(fit(X)), rtol=1e-7)
    assert fit(blocks).notes == fit(X).notes
    for method in ("bic", "backward"):
        found = [rf.select_graph(one, ordinal=True, method=method) for one in (blocks, X)]
        assert found[0].graph == found[1].graph


def test_dask_thins_a_column_with_very_many_values():
    X = cases.sample(CYCLE, 6000, np.inf, np.random.default_rng(0))
    assert_allclose(fit(da.from_array(X, chunks=(3000, 5))).Shat, fit(X).Shat, atol=0.003)


@pytest.mark.filterwarnings("ignore:dropped")  # Rows without any value.
def test_each_pair_uses_its_own_rows():
    X = answers(gaps=0.3)
    every = fit(X, None)
    assert every.Shat[1, 3] == pytest.approx(fit(X[:, [1, 3]], None).Shat[0, 1])
    assert "A pair of columns has" in every.summary()
    by_em = fit(X, None, missing="em")
    assert_array_equal(by_em.Shat, every.Shat)
    assert "have no EM" in by_em.notes[0]
    with pytest.warns(rf.MissingDataWarning):
        dropped = fit(X, None, missing="drop", sigma1=1)
    assert_array_equal(dropped.Shat, fit(X[~np.isnan(X).any(axis=1)], None, sigma1=1).Shat)
    with pytest.raises(ValueError, match='or missing="pairwise"'):
        fit(X, missing="raise")
