"""What a search says of the edges that chance gives, against searches of shuffled columns."""

import warnings

import cases
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import robfitcongraph as rf
from power import stated_chance


def assert_as_shuffled(X, df, shuffles, **options):
    rng = np.random.default_rng(0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rf.DataWarning)
        stated = stated_chance(rf.select_graph(X, df, **options))
        tables = (rng.permuted(X, axis=0) for _ in range(shuffles))
        found = np.mean([rf.select_graph(one, df, **options).graph.n_edges for one in tables])
    assert found / 2 <= stated <= 2 * found or abs(stated - found) <= 1


def with_splits(n, p):
    rng = np.random.default_rng(1)
    X = cases.sectors(n, p, rng)
    X[rng.integers(n, size=p // 2), np.arange(p // 2)] = -40
    return X


@pytest.mark.parametrize("gamma", [0, 0.5])
def test_simulated_tables(gamma):
    rng = np.random.default_rng(0)
    assert_as_shuffled(cases.symptoms(250, 0.7, rng), np.inf, 10, gamma=gamma)
    assert_as_shuffled(np.exp(2 * cases.sample(cases.cycle(11), 800, np.inf, rng)), np.inf, 30)
    assert_as_shuffled(with_splits(300, 50), np.inf, 10, gamma=gamma)


@pytest.mark.parametrize("df", [3, np.inf])
def test_real_tables(df, data_folder, stocks):
    proteins = pd.read_csv(data_folder / "sachs.csv").select_dtypes("number").to_numpy()
    assert_as_shuffled(proteins[:853, :11], df, 40)
    assert_as_shuffled(np.array(stocks)[:, :40], df, 10)
    assert_as_shuffled(np.array(stocks)[-250:], df, 1)


def test_the_same_from_dask_and_from_frequencies():
    X, counts = with_splits(300, 30), np.arange(300) % 3
    repeated = np.random.default_rng(0).permutation(np.repeat(X, counts, axis=0))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rf.DataWarning)
        found = [
            rf.select_graph(repeated, np.inf),
            rf.select_graph(X, np.inf, weights=counts),
            rf.select_graph(da.from_array(repeated, (70, -1)), np.inf),
        ]
    assert len(set(map(stated_chance, found))) == 1


def false_edges(found, graph):
    return (found.graph.adjacency & ~graph).sum() // 2


def test_shared_heavy_tails_are_named_and_the_remedy_works():
    graph, X = cases.search_problem("t3", np.random.default_rng(0))
    with pytest.warns(rf.DataWarning, match="large values come together.*use df=3"):
        assert false_edges(rf.select_graph(X, np.inf), graph) > 20
    assert false_edges(rf.select_graph(X, 3), graph) <= 5


def test_so_does_the_remedy_for_a_bounded_scale():
    """Most people answer 0 throughout, and the others give unrelated answers around it."""
    rng = np.random.default_rng(0)
    X = rng.integers(-2, 3, (600, 20)) * (rng.random((600, 1)) < 0.25)
    with pytest.warns(rf.DataWarning, match=r"pass sigma1=") as caught:
        assert rf.select_graph(X, np.inf).graph.n_edges > 20
    advised = float(str(caught[0].message).rpartition("sigma1=")[2])
    assert rf.select_graph(X, np.inf, sigma1=advised).graph.n_edges <= 8


def test_a_row_that_decides_a_sample_covariance_is_noted():
    graph = cases.cycle(6)
    X = cases.sample(graph, 1000, np.inf, np.random.default_rng(0))
    clean = rf.fit_graph(X, graph, np.inf)
    X[17, 2] = 60
    [note] = rf.fit_graph(X, graph, np.inf).notes
    assert note.startswith("Row 17 alone holds")
    assert "use df=3" in note
    advised = rf.fit_graph(X, graph, 3)
    assert clean.notes == advised.notes == ()
    assert advised.partial_correlation == pytest.approx(clean.partial_correlation, abs=0.04)


def test_a_dropped_row_does_not_count():
    X = np.random.default_rng(0).standard_normal((200, 30))
    with pytest.warns(rf.MissingDataWarning):
        found = rf.select_graph(np.vstack([X, [np.nan, *[99] * 29]]), np.inf)
    assert stated_chance(found) == stated_chance(rf.select_graph(X, np.inf))


def test_with_clusters_the_remedy_is_one_that_they_allow():
    rng = np.random.default_rng(0)
    X, pairs = rng.integers(-2, 3, (2000, 20)) * (rng.random((2000, 1)) < 0.3), np.arange(2000) // 2
    with pytest.warns(rf.DataWarning, match="raise gamma"):
        assert rf.select_graph(X, np.inf, clusters=pairs).graph.n_edges > 15
    assert rf.select_graph(X, np.inf, clusters=pairs, gamma=2).graph.n_edges <= 2
