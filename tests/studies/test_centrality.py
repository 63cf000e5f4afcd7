import cases
import numpy as np
import pytest
import robfitcongraph as rf


@pytest.mark.parametrize(
    ("options", "fit"),
    [({}, lambda X: rf.select_graph(X).fit), ({"refit": False}, rf.lasso_graph)],
)
def test_it_agrees_with_a_loop(options, fit):
    rng = np.random.default_rng(0)
    X = cases.sample(cases.random_graph(7, 0.5, seed=1), 600, 5, rng)
    found = rf.centrality_stability(X, n_resamples=3000, rng=0, **options)
    whole = fit(X).node_table()["strength"]
    halves = (fit(X[rng.permutation(600)[:290]]).node_table()["strength"] for _ in range(300))
    correlations = [np.corrcoef(whole, strength)[0, 1] for strength in halves]
    row = found.table[6]
    assert (row["measure"], round(600 * (1 - row["dropped"]))) == ("strength", 290)
    assert row["mean"] == pytest.approx(np.mean(correlations), abs=0.015)
    assert row["stable"] == pytest.approx(np.mean(np.greater(correlations, 0.7)), abs=0.06)


def test_a_hub_is_stable_and_a_cycle_is_not(cycle, capsys):
    rng = np.random.default_rng(0)
    star = rf.datasets.simulate(rf.Graph.from_edges((0, j) for j in range(1, 6)), 1000, rng=rng)
    one, two = (
        rf.centrality_stability(star, n_resamples=200, rng=0, n_threads=k, progress=k > 1)
        for k in (1, 2)
    )
    assert "200/200" in capsys.readouterr().err
    assert one.table.to_pandas().equals(two.table.to_pandas())
    assert set(one.cs.values()) == {0.75}
    even = rf.centrality_stability(cases.sample(cycle, 1000, 5, rng), n_resamples=400, rng=0)
    assert even.cs["strength"] < 0.25


@pytest.mark.parametrize("method", ["bic", "fdr"])
def test_failures_count_as_unstable(marks, method):
    with pytest.warns(rf.FitWarning) as caught:
        found = rf.centrality_stability(marks[::5], n_resamples=200, rng=0, method=method)
    assert any("count as unstable" in str(warning.message) for warning in caught)
    assert (found.table[9]["failed"], found.table[9]["stable"]) == (20, 0)


def test_a_measure_that_does_not_vary_is_named(X):
    X[:, 0] = np.random.default_rng(1).standard_normal(120)
    with pytest.warns(rf.FitWarning, match="same 'closeness'.*connected"):
        assert rf.centrality_stability(X, n_resamples=200, rng=0, gamma=1).cs["closeness"] == 0


def test_few_subsamples_warn(marks):
    with pytest.warns(rf.FitWarning, match="tends to be too high"):
        rf.centrality_stability(marks, n_resamples=20, rng=0, refit=False)
