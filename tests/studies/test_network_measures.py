"""Bridges, communities, the bootstrap of a network, and the size of a study."""

import pickle

import cases
import networkx as nx
import numpy as np
import pytest
import robfitcongraph as rf

quiet = pytest.mark.filterwarnings("ignore::robfitcongraph.FitWarning")


@pytest.fixture(scope="module")
def rogers(data_folder):
    return rf.datasets.fetch_symptoms(data_folder / "Rogers.rda")


@pytest.fixture(scope="module")
def boot(marks):
    return rf.bootstrap_network(marks, n_resamples=200, rng=0)


@quiet
def test_bridge_strength_equals_networktools(rogers):
    table = rf.lasso_graph(rogers, np.inf).node_table(rogers.groups)
    found = dict(zip(table["name"], table["bridge_strength"], strict=True))
    expected = {"obdistress": 0.2561, "obinterfer": 0.2146, "guilt": 0.1770}
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=5e-5)


def test_bridges_count_the_edges_that_leave_a_group(marks):
    fit = rf.fit_graph(marks)
    rho, table = (
        fit.partial_correlation,
        fit.node_table({"closed": ["mechanics", "vectors"], "open": [2, 3]}),
    )
    assert table["bridge_influence"][0] == pytest.approx(rho[0, 2:].sum())
    assert table["bridge_strength"][4] == pytest.approx(table["strength"][4])
    with pytest.raises(ValueError, match="3 entries for 5"):
        fit.node_table([1, 2, 3])
    found = rf.centrality_stability(marks, groups=[0, 0, 1, 1, 1], n_resamples=200, rng=0)
    assert list(found.cs)[4:] == ["bridge_strength", "bridge_influence"]
    assert len(rf.plot.centrality_stability(found).get_legend().get_texts()) == 6
    assert rf.plot.centrality(fit, groups=fit.communities())[0].get_title() == "bridge strength"
    with pytest.raises(ValueError, match="need groups"):
        rf.plot.graph(fit, sizes="bridge_strength")


@quiet
def test_the_communities_of_bfi_are_its_traits_in_any_order(bfi):
    frame = bfi.to_pandas()
    for fit in (rf.select_graph(frame).fit, rf.lasso_graph(frame, np.inf)):
        assert fit.communities() == tuple(np.arange(25) // 5 + 1)
    turned = rf.lasso_graph(frame.iloc[:, ::-1], np.inf)
    assert turned.communities() == tuple(np.arange(25) // 5 + 1)
    parts = nx.community.louvain_communities(turned.to_networkx(), "abs_weight", seed=0)
    assert len(parts) == 5


def test_signs_do_not_split_a_community_and_lone_variables_are_their_own():
    S = np.eye(7)
    S[:3, :3] = S[3:6, 3:6] = [[1, -0.5, 0.5], [-0.5, 1, -0.5], [0.5, -0.5, 1]]
    assert rf.select_from_scatter(S, 500).fit.communities() == (1, 1, 1, 2, 2, 2, 3)
    assert rf.select_from_scatter(np.eye(3), 500).fit.communities() == (1, 2, 3)


def test_edge_stability_is_a_view_with_the_numbers_of_the_networks(marks, boot):
    table, view = (
        pickle.loads(pickle.dumps(boot)).edge_table(0.9),
        rf.edge_stability(marks, rng=0, level=0.9),
    )
    assert all(np.array_equal(table[name], view[name]) for name in view)
    at = [[marks.names.index(name) for name in table[end]] for end in ("source", "target")]
    values = boot.networks[:, at[0], at[1]]
    assert table["lower"] == pytest.approx(np.quantile(values, 0.05, axis=0))
    assert table["frequency"] == pytest.approx((values != 0).mean(axis=0))


def test_differences_come_from_the_same_resamples(boot):
    networks, ends = boot.networks, [0.025, 0.975]
    row = boot.compare_edges(("analysis", "algebra"), ("mechanics", "vectors"))[0]
    assert [row["lower"], row["upper"]] == pytest.approx(
        np.quantile(networks[:, 2, 3] - networks[:, 0, 1], ends)
    )
    strengths = abs(networks).sum(axis=1)
    row = boot.compare_nodes("algebra", "vectors")[0]
    assert [row["lower"], row["upper"]] == pytest.approx(
        np.quantile(strengths[:, 2] - strengths[:, 1], ends)
    )
    assert (len(boot.compare_edges()), len(boot.compare_nodes())) == (10, 10)
    assert (boot.compare_edges()["difference"] >= 0).all()
    assert len(boot.compare_edges(("mechanics", "statistics"))) == 5
    with pytest.raises(ValueError, match="needs groups"):
        boot.compare_nodes(measure="bridge_strength")
    with pytest.raises(ValueError, match="a pair of two variables"):
        boot.compare_edges("algebra")


def test_equal_edges_are_seldom_called_different_and_unequal_ones_often():
    wrong, found = [], []
    for seed in range(40):
        X = cases.sample(cases.cycle(6), 300, np.inf, np.random.default_rng(seed))
        X[:, 0] *= -1
        boot = rf.bootstrap_network(X, n_resamples=200, rng=0, elliptical=True)
        equal = [((0, 1), (2, 3)), ((1, 2), (4, 5)), ((0, 5), (3, 4))]
        wrong += [boot.compare_edges(a, b, absolute=True)["different"][0] for a, b in equal]
        found.append(boot.compare_edges((0, 1), (2, 3))["different"][0])
    assert np.mean(wrong) < 0.08
    assert all(found)


def test_a_variable_between_two_communities_does_not_stay():
    K = np.eye(7)
    K[:3, :3] = K[3:6, 3:6] = 1.3 * np.eye(3) - 0.3
    K[6, [0, 3]] = K[[0, 3], 6] = -0.25
    X = np.random.default_rng(1).multivariate_normal(np.zeros(7), np.linalg.inv(K), 2000)
    stays = rf.bootstrap_network(X, n_resamples=100, rng=0).node_table()["community_stability"]
    assert (stays[:6] == 1).all()
    assert stays[6] < 0.95


def test_a_lasso_lists_its_edges(marks):
    fit = rf.lasso_graph(marks, penalty=0.5)
    table = fit.edge_table()
    assert list(zip(table["source"], table["target"], strict=True)) == fit.graph.edges
    assert table["partial_correlation"][0] == fit.partial_correlation[0, 1]


@quiet
def test_rows_from_a_fit_are_of_its_kind():
    rng, graph = np.random.default_rng(0), cases.cycle(6)
    X = cases.sample(graph, 3000, 4, rng) + 10
    for fit in (rf.fit_graph(X, graph), rf.lasso_graph(X)):
        again = rf.datasets.simulate(fit, 20_000, rng=0)
        assert rf.fit_graph(again).Shat == pytest.approx(fit.Shat, abs=0.06)
        assert rf.fit_graph(again).mu == pytest.approx(fit.mu, abs=0.05)
        assert 3.3 < rf.estimate_df(again).df < 4.8
    assert rf.estimate_df(rf.datasets.simulate(fit, 5000, np.inf, rng=0)).upper > 50
    answers = cases.items(graph, 2000, "floor", rng)
    for fit in (rf.select_graph(answers, ordinal=True), rf.lasso_graph(answers, ordinal=True)):
        again = np.array(rf.datasets.simulate(fit, 20_000, rng=0))
        assert (again == 0).mean(axis=0) == pytest.approx((answers == 0).mean(axis=0), abs=0.015)


@quiet
@pytest.mark.parametrize("kind", ["search", "strict", "lasso", "ordinal"])
def test_sample_size_foretells_new_studies(kind):
    graph = cases.grid(3, 3)

    def study(n, rng):
        if kind == "ordinal":
            return rf.select_graph(cases.items(graph, n, "floor", rng), ordinal=True).fit
        X = cases.sample(graph, n, 4, rng)
        return (
            rf.lasso_graph(X, penalty=0.2)
            if kind == "lasso"
            else rf.select_graph(X, gamma=float(kind == "strict")).fit
        )

    n = 150 if kind == "ordinal" else 80
    pilot = study(20_000, np.random.default_rng(0))
    truth = pilot.graph.adjacency
    rng = np.random.default_rng(1)
    drawn = (np.array(rf.datasets.simulate(pilot, n, rng=rng)) for _ in range(100))
    found = (
        [rf.lasso_graph(X, penalty=0.2) for X in drawn]
        if kind == "lasso"
        else [study(n, rng) for _ in range(100)]
    )
    expected = np.mean([one.graph.adjacency[truth].mean() for one in found])
    table = rf.sample_size(pilot, [n, 2000], n_simulations=100, rng=0)
    assert table["sensitivity"][0] == pytest.approx(expected, abs=0.06)
    assert table["sensitivity"][1] > table["sensitivity"][0]


def test_sample_size_names_what_it_cannot_use(marks):
    with pytest.raises(TypeError, match="fitted network"):
        rf.sample_size(marks)
    with pytest.raises(ValueError, match="no edges"):
        rf.sample_size(rf.fit_graph(marks, []))
    with pytest.raises(ValueError, match="n must be at least 3"):
        rf.sample_size(rf.fit_graph(marks), [100, 2])
