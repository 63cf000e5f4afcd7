import contextlib

import cases
import numpy as np
import pytest
import robfitcongraph as rf


@pytest.mark.parametrize("method", ["bic", "backward", "forward", "threshold", "fdr"])
def test_stability(cycle, method):
    X = cases.sample(cycle, 600, 4, np.random.default_rng(0))
    one, three = (
        rf.edge_stability(X, n_resamples=40, rng=0, method=method, n_threads=k) for k in (1, 3)
    )
    assert one.to_pandas().equals(three.to_pandas())
    assert rf.Graph.from_edges(zip(one["source"][:6], one["target"][:6], strict=True)) == rf.Graph(
        cycle
    )
    assert one["frequency"][5] > 0.9 > 0.3 > np.mean(one["frequency"][6:]) > 0


def test_stability_agrees_with_a_loop_over_select_graph(marks):
    X, rng = marks.data, np.random.default_rng(0)
    expected = np.mean(
        [rf.select_graph(X[rng.integers(88, size=88)]).graph.adjacency for _ in range(500)], axis=0
    )
    table = rf.edge_stability(X, n_resamples=2000, rng=0)
    pairs = table["source"].astype(int), table["target"].astype(int)
    assert table["frequency"] == pytest.approx(expected[pairs], abs=0.08)


def test_stability_counts_failures_and_shows_progress(X, capsys):
    with pytest.warns(rf.ConvergenceWarning, match=r"failed on \d+ of 100"):
        table = rf.edge_stability(X[:14], n_resamples=100, rng=0, required=[(0, 3)], progress=True)
    assert 0 < table["resamples"][0] < 100
    assert table["frequency"][0] == 1
    assert "100/100" in capsys.readouterr().err
    with pytest.raises(rf.DegenerateDataError, match="all 3 resamples"):
        rf.edge_stability(X[:7], np.inf, n_resamples=3, rng=0, method="bic")


@pytest.mark.parametrize(("n", "p"), [(33, 28), (30, 61)])
def test_the_lasso_answers_where_resamples_are_singular(n, p):
    X = np.random.default_rng(0).standard_normal((n, p))
    X[:, 1] += 3 * X[:, 0]
    one, two = (
        rf.edge_stability(X, method="lasso", n_resamples=30, rng=0, n_threads=k) for k in (1, 2)
    )
    assert one.to_pandas().equals(two.to_pandas())
    assert one[list(one.columns[:5])][0] == {
        "source": 0,
        "target": 1,
        "frequency": 1,
        "chosen": 30,
        "resamples": 30,
    }
    assert one["frequency"].mean() < 0.05
    with (
        pytest.warns(rf.FitWarning, match='"lasso" was used') if n > p else contextlib.nullcontext()
    ):
        assert rf.edge_stability(X, n_resamples=30, rng=0).to_pandas().equals(one.to_pandas())


@pytest.mark.parametrize("n", [40, 60, 150])
@pytest.mark.parametrize("method", ["auto", "lasso"])
def test_few_rows_are_resampled_as_they_are_searched(n, method):
    X = cases.sample(cases.cycle(50), n, 3, np.random.default_rng(0))
    table = rf.edge_stability(X, method=method, gamma=0.5, n_resamples=20, rng=0)
    fit, pairs = (
        rf.select_graph(X, method=method, gamma=0.5).fit,
        (table["source"], table["target"]),
    )
    pairs = tuple(ends.astype(int) for ends in pairs)
    assert table["estimate"] == pytest.approx(fit.partial_correlation[pairs], abs=1e-3)
    assert table["resamples"][0] == 20
    true = cases.cycle(50)[pairs]
    assert table["frequency"][true].mean() > 10 * table["frequency"][~true].mean()


def test_a_long_wait_is_announced():
    X = np.random.default_rng(0).standard_normal((300, 260))
    with pytest.raises(rf.FitWarning, match='method="lasso" is many times as fast'):
        rf.edge_stability(X)


def test_the_lasso_counts_every_row_where_gaps_are_filled():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((30, 16))
    X[:, 1::2] += 1.2 * X[:, ::2]
    gaps = rng.permuted(np.tile(np.arange(30) < 5, (16, 1)), axis=1).T
    options = {"method": "lasso", "center": 0, "n_resamples": 200, "rng": 0}
    filled = rf.edge_stability(np.where(gaps, 0, X), np.inf, **options)
    with pytest.warns(rf.DataWarning, match="each gap counts as its column's mean"):
        found = rf.edge_stability(np.where(gaps, np.nan, X), np.inf, missing="em", **options)
    assert found["frequency"].sum() == pytest.approx(filled["frequency"].sum(), rel=0.1)


@pytest.mark.parametrize(
    ("options", "fit"),
    [
        ({}, lambda X: rf.select_graph(X).fit),
        ({"method": "lasso"}, lambda X: rf.select_graph(X, method="lasso").fit),
        ({"refit": False}, rf.lasso_graph),
    ],
)
def test_the_intervals_agree_with_a_loop(marks, options, fit):
    X, rng = marks.data, np.random.default_rng(0)
    table = rf.edge_stability(X, n_resamples=1500, level=0.6, rng=0, **options)
    i, j = table["source"].astype(int), table["target"].astype(int)
    assert table["estimate"] == pytest.approx(fit(X).partial_correlation[i, j], abs=1e-4)
    values = [fit(X[rng.integers(88, size=88)]).partial_correlation[i, j] for _ in range(600)]
    assert table["mean"] == pytest.approx(np.mean(values, axis=0), abs=0.025)
    for name, share in (("lower", 0.2), ("upper", 0.8)):
        assert (np.mean(values < table[name], axis=0) < share + 0.06).all()
        assert (np.mean(values <= table[name], axis=0) > share - 0.06).all()


def test_the_estimate_with_gaps_is_that_of_the_search(X):
    X[::7, 1] = X[3::9, 4] = np.nan
    table = rf.edge_stability(X, n_resamples=5, rng=0, missing="em")
    expected = rf.select_graph(X, missing="em").fit.partial_correlation
    pairs = table["source"].astype(int), table["target"].astype(int)
    assert table["estimate"] == pytest.approx(expected[pairs], abs=1e-5)
    with pytest.raises(ValueError, match="refit=False is for the lasso"):
        rf.edge_stability(X, refit=False, method="bic")


def test_auto_turns_to_the_lasso_if_most_resamples_fail():
    X = np.random.default_rng(0).standard_normal((30, 15))
    with pytest.warns(rf.FitWarning) as caught:
        table = rf.edge_stability(X, rng=0)
    assert any('"lasso" was used' in str(warning.message) for warning in caught)
    assert table["resamples"][0] > 150


def with_rare_item(endorsers=(7,)):
    X = cases.sample(cases.cycle(6), 300, np.inf, np.random.default_rng(0))
    return X, np.insert(X, 2, np.isin(np.arange(300), endorsers), axis=1)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"refit": False},
        {"method": "fdr"},
        {"method": "backward", "center": 0},
        {"required": [(0, 6), (2, 3)], "forbidden": [(0, 4)]},
    ],
)
def test_a_column_that_is_constant_in_a_resample_is_isolated_there(options):
    with pytest.warns(rf.DataWarning, match="column 2 that up to .* without edges"):
        table = rf.edge_stability(with_rare_item()[1], np.inf, n_resamples=30, rng=0, **options)
    pairs = zip(table["source"], table["target"], strict=True)
    frequency = dict(zip(pairs, table["frequency"], strict=True))
    assert set(table["resamples"]) == {30}
    assert min(frequency[pair] for pair in [(0, 1), (1, 3), (3, 4), (4, 5), (5, 6), (0, 6)]) == 1
    assert max(frequency[2, j] for j in range(3, 7)) < 0.85  # It is drawn 63% of the time.


@pytest.mark.filterwarnings("ignore:all variables have the same")
def test_a_rare_item_leaves_the_centralities_stable():
    star = np.zeros((6, 6), bool)
    star[0, 1:] = star[1:, 0] = True
    X = cases.sample(star, 400, np.inf, np.random.default_rng(0))
    X = np.column_stack([X, np.arange(400) == 7])
    with pytest.warns(rf.DataWarning, match="column 6"):
        found = rf.centrality_stability(X, np.inf, n_resamples=200, rng=0)
    assert (found.cs["strength"], found.table["failed"].sum()) == (0.75, 0)


def test_failures_name_their_cause_and_its_remedy_works():
    X = with_rare_item(range(100))[1]
    X = np.column_stack([X, np.arange(300) < 101])  # One person tells the two items apart.
    with pytest.warns(rf.FitWarning) as caught:
        rf.edge_stability(X, np.inf, n_resamples=20, rng=0)
    said = " ".join(str(one.message) for one in caught)
    assert "Too few rows tell columns 2 and 7 apart" in said
    assert "larger df" not in said
    assert set(rf.edge_stability(X[:, :7], np.inf, n_resamples=20, rng=0)["resamples"]) == {20}
