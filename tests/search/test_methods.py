"""select_graph along the lasso's path, and by the false discovery rate."""

import cases
import numpy as np
import populations
import pytest
import robfitcongraph as rf
from scipy import stats


@pytest.mark.parametrize("kind", ["normal", "t3", "contaminated"])
@pytest.mark.parametrize("method", ["auto", "lasso"])
def test_a_long_cycle_is_found_from_few_rows(kind, method):
    true, rng, scores = cases.cycle(200), np.random.default_rng(0), []
    for _ in range(4):
        found = rf.select_graph(populations.simulated(true, kind).draw(100, rng)[0], method=method)
        edges = found.graph.adjacency
        scores.append(2 * (edges & true).sum() / (edges.sum() + true.sum()))
    assert np.mean(scores) > 0.88


@pytest.mark.parametrize("n", [25, 300])
def test_it_takes_the_least_ebic_of_the_refitted_graphs(n):
    R = np.corrcoef(cases.sample(cases.cycle(30), n, np.inf, np.random.default_rng(1)).T)
    graphs = [
        rf.lasso_from_scatter(R, penalty=penalty).graph
        for penalty in np.geomspace(1, 0.01, 100)[:35] * abs(R - np.eye(30)).max()
    ]
    ebic = [
        n * np.linalg.slogdet(rf.fit_from_scatter(R, graph, n).Shat)[1]
        + graph.n_edges * np.log(n * 30)
        for graph in graphs
    ]
    found = rf.select_from_scatter(R, n, method="lasso")
    assert found.graph == found.start == graphs[np.argmin(ebic)]
    saturated = n * np.linalg.slogdet(R)[1] if n > 30 else 0
    assert found.steps["bic"].tolist() == pytest.approx([min(ebic) - saturated])


def test_auto_is_the_released_default_where_rows_outnumber_columns(X):
    for rows in (X, X[:12]):
        auto, bic = (
            rf.select_graph(rows, np.inf),
            rf.select_graph(rows, np.inf, method="bic", gamma=0),
        )
        assert auto.method == "bic"
        assert auto.steps.to_pandas().equals(bic.steps.to_pandas())


def test_auto_counts_the_rows_that_are_used():
    X = np.random.default_rng(0).standard_normal((303, 25))
    X[:291, 0] = np.nan
    with pytest.warns(rf.MissingDataWarning, match="dropped 291") as caught:
        assert rf.select_graph(X, gamma=0.5).method == "lasso"
    assert len(caught) == 1
    with pytest.raises(rf.DegenerateDataError, match=r'12 for 25. Use method="auto"'):
        rf.select_graph(X[291:], method="fdr")


@pytest.mark.parametrize("method", ["bic", "lasso"])
def test_few_rows_keep_to_required_and_forbidden_edges(capsys, method):
    X = cases.sample(cases.cycle(60), 55, np.inf, np.random.default_rng(0))
    best = rf.select_graph(X).graph.edges
    found = rf.select_graph(
        X, method=method, required=[(0, 30)], forbidden=best[:5], progress=True, direct=True
    )
    assert (0, 30) in found.graph.edges
    assert not set(best[:5]) & set(found.graph.edges)
    assert found.fit.estimator == "direct"
    assert "100/100" in capsys.readouterr().err


@pytest.mark.parametrize(("method", "n"), [("lasso", 30), ("bic", 30), ("bic", 60), ("bic", 120)])
def test_a_duplicate_does_not_end_the_search_in_silence(method, n):
    X = cases.sectors(n, 40, np.random.default_rng(0))
    X[:, 7] = X[:, 3]
    with pytest.raises(rf.DegenerateDataError, match="columns 3 and 7 are linearly dependent"):
        rf.select_graph(X, method=method)


def test_the_lasso_allows_for_a_column_that_few_rows_have():
    rng = np.random.default_rng(0)
    X = np.column_stack([cases.sample(cases.cycle(19), 1000, np.inf, rng), rng.normal(size=1000)])
    X[100:, -1] = np.nan
    found = rf.select_graph(X, method="lasso", missing="em").graph.adjacency
    assert found[-1].sum() <= 1
    assert found[:19, :19][cases.cycle(19)].all()


@pytest.mark.skipif(not hasattr(stats, "false_discovery_control"), reason="needs SciPy 1.11")
@pytest.mark.parametrize("alpha", [1e-30, 0.05, 0.3])
@pytest.mark.parametrize("options", [{}, {"clusters": np.arange(200) // 2}])
def test_fdr_is_benjamini_hochberg_on_the_complete_graph(alpha, options):
    X = cases.sample(cases.grid(3, 4), 200, 4, np.random.default_rng(0))
    table = rf.fit_graph(X, **options).edge_table()[2:]
    kept = table[stats.false_discovery_control(table["pval"]) <= alpha]
    found = rf.select_graph(
        X, method="fdr", alpha=alpha, forbidden=[(0, 1)], required=[(0, 2)], **options
    )
    assert found.graph == rf.Graph.from_edges(kept, 12).add_edges([(0, 2)])


def test_the_false_discovery_rate():
    true, rng, rates = cases.grid(3, 4), np.random.default_rng(0), []
    for _ in range(300):
        found = rf.select_graph(cases.sample(true, 300, 3, rng), method="fdr", alpha=0.1).graph
        rates.append((found.adjacency & ~true).sum() / max(2 * found.n_edges, 1))
    assert np.mean(rates) == pytest.approx(0.1 * 49 / 66, abs=0.015)  # The share of true nulls.


def test_fdr_needs_degrees_of_freedom(X):
    with pytest.raises(rf.DegenerateDataError, match='method="fdr" needs'):
        rf.select_from_scatter(np.cov(X.T), 7, method="fdr")
