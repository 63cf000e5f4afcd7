"""A variance for each pair: on skewed data, with survey weights, and with clusters."""

import cases
import dask.array as da
import levels
import numpy as np
import populations
import pytest
import robfitcongraph as rf

FLAT = populations.simulated(np.zeros((9, 9), dtype=bool), "flat items")
GRID = populations.simulated(cases.grid(3, 3))
PAIRS = np.triu_indices(4, 1)


def skewed(n, seed=0):
    """Two items with a floor, a flat one and a normal one: far from elliptical."""
    z = cases.sample(cases.cycle(4), n, np.inf, np.random.default_rng(seed))
    return np.column_stack([np.maximum(z[:, :2], 0) + z[:, :2] / 4, np.tanh(z[:, 2]), z[:, 3]])


def jackknife(X, df, groups, weights):
    """The standard errors of the partial correlations, from leaving out each group in turn."""
    left_out = [
        rf.fit_graph(X, df=df, weights=weights * (groups != g), elliptical=True, tol=1e-10)
        for g in np.unique(groups)
    ]
    values = np.array([fit.partial_correlation[PAIRS] for fit in left_out])
    return np.sqrt((len(values) - 1) * values.var(axis=0))


@pytest.mark.parametrize("df", [0, 3, np.inf])
def test_standard_errors_are_the_jackknifes(df):
    X = skewed(2000)
    expected = jackknife(X, df, np.arange(2000), 1.0)
    assert rf.fit_graph(X, df=df).edge_table()["se"] == pytest.approx(expected, rel=0.05)
    assert (
        abs(rf.fit_graph(X, df=df, elliptical=True).edge_table()["se"] / expected - 1).max() > 0.1
    )


@pytest.mark.parametrize("df", [3, np.inf])
@pytest.mark.parametrize("size", [1, 2, 8])
def test_so_are_those_of_a_survey_in_clusters(df, size):
    groups = np.arange(1000 * size) // size
    X = skewed(1000, 1)[groups] + skewed(len(groups))
    weights = np.random.default_rng(0).lognormal(0, 0.5, len(X))
    fit = rf.fit_graph(X, df=df, survey_weights=weights, clusters=groups if size > 1 else None)
    assert fit.edge_table()["se"] == pytest.approx(jackknife(X, df, groups, weights), rel=0.05)


@pytest.mark.parametrize(
    ("population", "n", "naive"),
    [
        (FLAT, 1000, 0.12),
        (populations.weighted(GRID), 500, 0.5),
        (populations.clustered(GRID, 5), 500, 0.5),
        (populations.autoregressive(GRID, 20), 500, 0.4),
    ],
    ids=["flat items", "survey weights", "clusters", "time series"],
)
def test_the_level_holds_where_the_elliptical_test_fails(population, n, naive):
    shares = levels.simulate(population, n, 3, samples=600)
    assert 0.03 <= shares["pval_adjusted"] <= 0.08 < naive < shares["elliptical"]
    assert 0.93 <= shares.get("coverage", 0.95) <= 0.97


def test_on_skewed_items_the_test_is_not_too_lenient():
    table = np.column_stack([skewed(20_000, seed) for seed in range(2)])
    shares = levels.simulate(populations.of_table(table, 3), 1000, 3, samples=600)
    assert 0.03 <= shares["pval_adjusted"] <= 0.08
    assert shares["worst edge"] >= 0.92


def test_the_estimate_and_the_plain_test_do_not_change():
    X, graph = skewed(300), cases.cycle(4)
    fit, plain = rf.fit_graph(X, graph), rf.fit_graph(X, graph, elliptical=True)
    assert np.array_equal(fit.Shat, plain.Shat)
    assert (fit.dev, fit.pval) == (plain.dev, plain.pval)
    assert fit.pval_adjusted != plain.pval_adjusted
    assert "assume elliptical data" in plain.summary()
    assert "assume elliptical data" not in fit.summary()


def numbers(fit):
    tables = fit.edge_table()["se"], fit.absent_edge_table()["statistic"]
    return np.concatenate([[fit.pval_adjusted], *map(np.sort, tables)])


def test_the_same_from_dask_other_units_and_frequencies():
    X, graph, order = skewed(900), cases.cycle(4), [2, 0, 3, 1]
    counts = np.arange(900) % 3
    repeated = np.repeat(X, counts, axis=0)
    expected = numbers(rf.fit_graph(repeated, graph, tol=1e-9))
    with pytest.warns(rf.MissingDataWarning):
        gappy = rf.fit_graph(np.vstack([[0, np.nan, 1e30, 0], repeated]), graph)
    for fit in (
        gappy,
        rf.fit_graph(repeated, graph),  # In single precision.
        rf.fit_graph(X, graph, weights=counts),
        rf.fit_graph(da.from_array(repeated, (250, 4)), graph),
        rf.fit_graph(repeated[:, order] * [1e-9, 1, 1e9, -1] + 1e-7, graph[np.ix_(order, order)]),
    ):
        assert numbers(fit) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("clusters", [None, np.arange(40_000) // 7])
def test_threads_change_no_bit(clusters):
    graph = cases.grid(5, 6)
    X = cases.sample(graph, 40_000, 5, np.random.default_rng(0))
    one, three = (numbers(rf.fit_graph(X, graph, clusters=clusters, n_threads=k)) for k in (1, 3))
    assert np.array_equal(one, three)


@pytest.mark.parametrize("far", [1e4, 1e30, 1e200])
def test_a_gross_value_has_bounded_influence(far):
    X = skewed(500)
    clean = rf.fit_graph(X).edge_table()["se"]
    X[7, 1] = far
    for clusters in (None, np.arange(500)):
        assert rf.fit_graph(X, clusters=clusters).edge_table()["se"] == pytest.approx(
            clean, rel=0.1
        )


def test_a_scatter_matrix_says_what_it_assumes():
    summary = rf.fit_from_scatter(np.cov(skewed(100).T), cases.cycle(4), 100).summary()
    assert "adjusted for small samples\n" in summary
    assert "normal rows, with sigma1=1" in summary
    assert "find_sigma1" in summary
