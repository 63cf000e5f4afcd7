"""Survey weights and clusters, at every entry point."""

import pickle
import re

import cases
import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import populations
import pytest
import robfitcongraph as rf
from robfitcongraph.sklearn import RobustGraphicalModel

GROUPS = np.arange(120) // 3
WEIGHTS = 1 + np.arange(120) % 4 / 4


def test_survey_weights_weigh_as_frequencies_on_any_scale(X, cycle):
    fit = rf.fit_graph(X, cycle, survey_weights=1e6 * WEIGHTS)
    assert fit.Shat == pytest.approx(rf.fit_graph(X, cycle, weights=4 * WEIGHTS).Shat, abs=1e-4)
    assert fit.n == 120
    small = rf.fit_graph(X, cycle, survey_weights=WEIGHTS / 1e6)
    assert small.pval_adjusted == pytest.approx(fit.pval_adjusted)


def test_equal_survey_weights_change_nothing(X, cycle):
    fit = rf.fit_graph(X, cycle, survey_weights=np.full(120, 7.5))
    assert fit.pval_adjusted == pytest.approx(rf.fit_graph(X, cycle).pval_adjusted, rel=1e-3)


def test_copies_in_a_cluster_add_no_information():
    X = cases.sample(cases.cycle(5), 500, 5, np.random.default_rng(0))
    fit = rf.fit_graph(np.tile(X, (4, 1)), clusters=np.tile(np.arange(500), 4))
    assert fit.edge_table()["se"] == pytest.approx(rf.fit_graph(X).edge_table()["se"], rel=0.02)
    effect = re.search(
        "Design effect of 500 clusters: (.*)", pickle.loads(pickle.dumps(fit)).summary()
    )
    assert float(effect[1]) == pytest.approx(4, rel=0.02)


@pytest.mark.parametrize(
    "labels",
    [
        [f"school {g}" for g in GROUPS],
        [(g // 5, g % 5) for g in GROUPS],
        -GROUPS / 2,
        pd.Categorical(GROUPS),
        pd.Series(pd.to_datetime(GROUPS, unit="D")),
        pl.Series(GROUPS.astype(str)),
    ],
    ids=lambda labels: type(labels).__name__,
)
def test_any_labels_serve(X, cycle, labels):
    expected = rf.fit_graph(X, cycle, clusters=GROUPS).pval_adjusted
    assert rf.fit_graph(X, cycle, clusters=labels).pval_adjusted == expected


def test_rows_that_do_not_count_leave_their_clusters(X, cycle):
    expected = rf.fit_graph(X[6:], cycle, survey_weights=WEIGHTS[6:], clusters=GROUPS[6:])
    X[:3, 0] = np.nan
    with pytest.warns(rf.MissingDataWarning):
        fit = rf.fit_graph(X, cycle, survey_weights=WEIGHTS * (GROUPS != 1), clusters=GROUPS)
    assert (fit.n, fit.pval_adjusted) == pytest.approx((114, expected.pval_adjusted), rel=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"clusters": GROUPS[1:]}, r"clusters must have the shape \(120,\)"),
        ({"clusters": "school"}, "Pass the column itself"),
        ({"clusters": np.where(GROUPS == 2, np.nan, GROUPS)}, "no label for row 6"),
        ({"clusters": [None, *GROUPS[1:]]}, "no label for row 0"),
        ({"clusters": np.zeros(120)}, "in one cluster"),
        ({"survey_weights": -WEIGHTS}, "survey_weights must be finite and 0 or more"),
        ({"survey_weights": 0 * WEIGHTS}, "positive weight"),
        ({"survey_weights": WEIGHTS, "weights": WEIGHTS}, "not both"),
        ({"clusters": GROUPS, "elliptical": True}, "elliptical=True"),
        ({"clusters": GROUPS, "sigma1": 1.2}, "sigma1"),
    ],
)
def test_what_is_refused(X, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        rf.fit_graph(X, **options)


@pytest.mark.parametrize("options", [{"clusters": GROUPS}, {"survey_weights": WEIGHTS}])
def test_what_is_not_supported(X, options):
    with pytest.raises(ValueError, match="Dask"):
        rf.fit_graph(da.from_array(X), **options)
    X[0, 0] = np.nan
    with pytest.raises(ValueError, match='not supported with missing="em"'):
        rf.fit_graph(X, missing="em", **options)


def test_a_design_that_is_too_thin_warns(X):
    with pytest.warns(rf.FitWarning, match="too few clusters: 6"):
        assert "too few clusters" in rf.fit_graph(X, clusters=np.arange(120) // 20).summary()
    with pytest.warns(rf.FitWarning, match="too few clusters: 60, worth 4 of equal size"):
        rf.fit_graph(X, clusters=np.minimum(np.arange(120), 59))
    wide, rng = populations.simulated(cases.grid(4, 5)), np.random.default_rng(0)
    rows, options = populations.clustered(wide, 20).draw(600, rng)
    with pytest.warns(rf.FitWarning, match="too few clusters, 30, for 20 variables"):
        rf.fit_graph(rows, **options)
    rows, options = populations.weighted(wide).draw(300, rng)
    with pytest.warns(rf.FitWarning, match="Trim the largest weights"):
        rf.fit_graph(rows, **options)


@pytest.mark.parametrize("n", [120, 18])
def test_the_lasso_warns_of_few_clusters(X, n):
    options = {"clusters": np.arange(n) % 6}
    with pytest.warns(rf.FitWarning, match="too few clusters: 6"):
        rf.lasso_graph(X[:n], penalty=0.2, **options)
    with pytest.warns(rf.FitWarning, match="too few clusters: 6"):
        rf.edge_stability(X[:n], method="lasso", n_resamples=5, rng=0, **options)


def test_reading_a_test_from_fractional_frequencies_warns(X, cycle):
    fit, free = (rf.fit_graph(X, graph, weights=WEIGHTS) for graph in (cycle, None))
    assert "survey_weights" in fit.summary()
    for read in (
        lambda: fit.pval,
        lambda: fit.pval_adjusted,
        fit.edge_table,
        fit.absent_edge_table,
        lambda: rf.compare(fit, free),
        lambda: rf.select_graph(X, weights=WEIGHTS),
        lambda: rf.lasso_graph(X, weights=WEIGHTS),
    ):
        with pytest.warns(rf.FitWarning, match="survey_weights"):
            read()


def test_fits_of_different_designs_are_not_compared(X, cycle):
    with pytest.raises(ValueError, match="different survey_weights or clusters"):
        rf.compare(rf.fit_graph(X, cycle), rf.fit_graph(X, clusters=GROUPS))


@pytest.fixture
def copies():
    """Ten copies of each of 100 rows of independent variables, and the row that each copies."""
    source = np.arange(1000) // 10
    return np.random.default_rng(0).standard_normal((100, 5))[source], source


@pytest.mark.filterwarnings("ignore:.*neighbouring rows are alike")
@pytest.mark.parametrize("method", ["bic", "backward", "forward"])
def test_a_search_counts_clusters(copies, method):
    X, source = copies
    expected = rf.select_graph(X[::10], method=method).graph
    assert rf.select_graph(X, method=method).graph.n_edges > expected.n_edges
    assert rf.select_graph(X, method=method, clusters=source).graph == expected


def test_the_estimator_counts_clusters(copies):
    X, source = copies
    assert RobustGraphicalModel().fit(X, clusters=source).graph_ == rf.select_graph(X[::10]).graph


@pytest.mark.filterwarnings("ignore:.*neighbouring rows are alike")
def test_resampling_draws_whole_clusters(copies):
    X, source = copies
    empty = rf.Graph.empty(5)
    assert rf.bootstrap_test(X, empty, n_resamples=199, rng=0, method="rows").pval < 0.01
    test = rf.bootstrap_test(X, empty, n_resamples=999, rng=0, clusters=source)
    single = rf.bootstrap_test(X[::10], empty, n_resamples=999, rng=0, method="rows")
    assert test.method == "rows"
    assert test.pval == pytest.approx(single.pval, abs=0.06)
    stable = rf.edge_stability(X, n_resamples=300, rng=0, clusters=source)["frequency"]
    expected = rf.edge_stability(X[::10], n_resamples=300, rng=0)["frequency"]
    assert stable == pytest.approx(expected, abs=0.1)


def test_a_resampled_row_keeps_its_survey_weight():
    heavy = np.arange(1000) < 100
    X = np.random.default_rng(0).standard_normal((1000, 5))
    empty = rf.Graph.empty(5)
    test = rf.bootstrap_test(X, empty, rng=0, survey_weights=np.where(heavy, 1, 1e-6))
    expected = rf.bootstrap_test(X[heavy], empty, rng=0, method="rows")
    assert test.pval == pytest.approx(expected.pval, abs=0.06)
