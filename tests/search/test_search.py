import itertools

import cases
import dask.array as da
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import robfitcongraph as rf

METHODS = pytest.mark.parametrize("method", ["bic", "backward", "forward", "threshold"])


def factor_model(p, n, seed):
    """Data with many weak edges, and so with many local minima."""
    rng = np.random.default_rng(seed)
    return rng.standard_normal((n, 2)) @ rng.uniform(-1, 1, (2, p)) + rng.standard_normal((n, p))


def bic(S, n, graph, gamma=0):
    fit = rf.fit_from_scatter(S, graph, n, tol=1e-9)
    return fit.dev + fit.graph.n_edges * (np.log(n) + 4 * gamma * np.log(len(S)))


def one_move_away(graph):
    for pair in itertools.combinations(graph.names, 2):
        yield graph.remove_edges([pair]) if pair in graph.edges else graph.add_edges([pair])


@pytest.mark.parametrize("seed", range(12))
def test_the_optimum_by_enumeration(seed):
    X, pairs = factor_model(5, 80, seed), list(itertools.combinations(range(5), 2))
    graphs = [
        rf.Graph.from_edges(itertools.compress(pairs, flags), 5)
        for flags in itertools.product([0, 1], repeat=10)
    ]
    S = np.cov(X.T)
    assert rf.select_graph(X, np.inf).graph == min(graphs, key=lambda graph: bic(S, 80, graph))


@pytest.mark.parametrize("gamma", [0, 0.5])
@pytest.mark.parametrize(("p", "n"), [(8, 30), (14, 400), (20, 60)])
def test_no_single_move_improves_it(p, n, gamma):
    S = np.cov(factor_model(p, n, 0).T)
    found = rf.select_from_scatter(S, n, gamma=gamma)
    score = bic(S, n, found.graph, gamma)
    assert found.steps["bic"][-1] == pytest.approx(score, abs=1e-3)
    assert min(bic(S, n, graph, gamma) for graph in one_move_away(found.graph)) > score - 1e-3


def test_the_robust_criterion_divides_n_by_the_estimated_sigma1():
    X = factor_model(8, 100, 0)
    found, r = rf.select_graph(X), rf.fit_graph(X).distances
    phi, slope = 11 * r / (3 + r), 33 * r / (3 + r) ** 2
    s = np.mean(phi**2) / 80 / ((2 * slope.mean() / 8 + 8) / 10) ** 2
    expected = found.fit.dev / s + found.graph.n_edges * np.log(100 / s)
    assert found.steps["bic"][-1] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("kind", ["normal", "t3", "contaminated"])
def test_it_recovers_the_graph(kind):
    scores = []
    for seed in range(20):
        true, X = cases.search_problem(kind, np.random.default_rng(seed))
        found = np.asarray(rf.select_graph(X).graph)
        scores.append(2 * (found & true).sum() / (found.sum() + true.sum()))
    assert np.mean(scores) >= 0.94


def test_the_threshold_gives_figure_4(anxieties, figure4):
    found = rf.select_graph(anxieties, method="threshold", threshold=0.15)
    assert (found.graph, found.graph.n_edges) == (figure4, 9)
    assert found.fit.pval == pytest.approx(0.4480, abs=1e-4)


@pytest.mark.parametrize("alpha", [0.01, 0.3])
def test_backward_ends_where_no_removal_is_accepted(alpha):
    X = factor_model(9, 150, 1)
    found = rf.select_graph(X, method="backward", alpha=alpha)
    assert found.start == rf.Graph.complete(9)
    assert found.fit.pval_adjusted >= alpha
    for edge in found.graph.edges:
        assert rf.fit_graph(X, found.graph.remove_edges([edge])).pval_adjusted < alpha


def test_forward_adds_the_best_edge_until_the_graph_is_accepted():
    X, graph = factor_model(7, 150, 1), rf.Graph.empty(7)
    while rf.fit_graph(X, graph).pval_adjusted < 0.1:
        graph = min(one_move_away(graph), key=lambda candidate: rf.fit_graph(X, candidate).dev)
    assert rf.select_graph(X, method="forward", alpha=0.1).graph == graph


@METHODS
def test_the_steps_lead_to_the_graph_and_its_fit(method):
    X = factor_model(10, 200, 2)
    found = rf.select_graph(X, method=method)
    graph = found.start
    for step in map(found.steps.__getitem__, range(len(found.steps))):
        if step["action"] != "start":
            graph = getattr(graph, step["action"] + "_edges")([(step["source"], step["target"])])
        fit = rf.fit_graph(X, graph)
        assert (step["n_edges"], step["dev"]) == (graph.n_edges, pytest.approx(fit.dev, abs=1e-3))
        assert step["pval_adjusted"] == pytest.approx(fit.pval_adjusted, abs=1e-4)
    assert graph == found.graph
    assert found.fit.Shat == pytest.approx(fit.Shat)
    assert found.fit.absent_edge_table()["pval"] == pytest.approx(fit.absent_edge_table()["pval"])
    assert "not a test" in found.fit.summary()
    assert "not a test" not in fit.summary()


@METHODS
@pytest.mark.parametrize("seed", range(3))
def test_order_units_and_threads_do_not_matter(method, seed):
    frame = pd.DataFrame(factor_model(15, 120, seed)).add_prefix("v")
    moved = (frame * np.logspace(-7, 7, 15) + 3).sample(frac=1, axis=1, random_state=seed)
    expected = rf.select_graph(frame, method=method, n_threads=1).graph
    assert rf.select_graph(moved, method=method, n_threads=3).graph == expected


@METHODS
@pytest.mark.filterwarnings("ignore:the test rejects even")
def test_constraints_are_kept(marks, method):
    required = nx.Graph([("mechanics", "statistics")])
    graph = rf.select_graph(marks, method=method, required=required, forbidden=[(2, 3)]).graph
    assert ("mechanics", "statistics") in graph.edges
    assert ("algebra", "analysis") not in graph.edges


@pytest.mark.parametrize("method", ["backward", "forward"])
def test_a_warning_if_no_allowed_graph_is_accepted(marks, method):
    with pytest.warns(rf.FitWarning, match="rejects even"):
        rf.select_graph(marks, method=method, forbidden=rf.Graph.complete(5))


def test_it_takes_what_fit_graph_takes(cycle):
    X = cases.sample(cycle, 2000, 4, np.random.default_rng(0))
    X[::9, 2] = np.nan
    assert rf.select_graph(X, missing="em").fit.dev == rf.fit_graph(X, cycle, missing="em").dev
    for table, options in [
        (da.from_array(X, 700), {}),
        (X, {"direct": True}),
        (X, {"df": 0, "center": 0}),
    ]:
        with pytest.warns(rf.MissingDataWarning) as caught:
            found = rf.select_graph(table, **options)
        assert (len(caught), found.graph) == (1, rf.Graph(cycle))
        assert (found.fit.estimator == "direct") == ("direct" in options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "ridge"}, "method must be one of"),
        ({"gamma": -1}, "gamma must"),
        ({"alpha": 5}, "alpha must"),
        ({"threshold": np.nan}, "threshold must"),
        ({"required": [(0, 1)], "forbidden": [(1, 0)]}, r"required and forbidden: \(0, 1\)"),
        ({"method": "forward", "sigma1": 50}, "needs the adjusted test"),
    ],
)
def test_bad_arguments(X, options, message):
    with pytest.raises(ValueError, match=message):
        rf.select_graph(X, **options)


@pytest.mark.parametrize("option", ["alpha", "threshold"])
def test_an_option_without_its_method_warns(X, option):
    with pytest.warns(rf.FitWarning, match=f"{option} has no effect"):
        rf.select_graph(X, **{option: 0.3})


def test_the_summary(marks):
    found = rf.select_graph(marks, method="forward")
    assert f"From a start with 0 edges: {found.graph.n_edges} added, 0 removed" in found.summary()
    assert found.summary().endswith(found.fit.summary())


def test_correlated_data_and_the_order_of_many_columns():
    X = cases.sectors(1250, 100, np.random.default_rng(0))
    found = rf.select_graph(X, gamma=0.5, n_threads=1)
    assert found.steps["bic"][-1] < 1.002 * 11621  # Which exact refits of every move had reached.
    order = np.random.default_rng(1).permutation(100)
    moved = rf.select_graph((X * np.logspace(-4, 4, 100) + 1)[::-1, order], gamma=0.5, n_threads=2)
    assert np.array_equal(moved.graph.adjacency, found.graph.adjacency[np.ix_(order, order)])


def test_the_personality_items_get_qgraphs_bic_or_less(items):
    assert bic(items.cov(), len(items), rf.select_graph(items, np.inf).graph) <= 1302.62


@pytest.mark.parametrize("graph", [cases.random_graph(30, 0.6), cases.cycle(40), cases.grid(6, 6)])
def test_exact_correlations_give_the_true_graph(graph):
    S = np.linalg.inv(np.linalg.eigvalsh(1.0 * graph)[-1] / 0.98 * np.eye(len(graph)) - graph)
    assert rf.select_from_scatter(S, 1e7).graph == rf.Graph(graph)


@pytest.mark.parametrize(("method", "shown"), [("bic", "100/100"), ("forward", "step")])
def test_progress(X, capsys, method, shown):
    expected = rf.select_graph(X, method=method).graph
    assert not capsys.readouterr().err
    assert rf.select_graph(X, method=method, progress=True).graph == expected
    assert shown in capsys.readouterr().err
