import cases
import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest
import robfitcongraph as rf
from legibility import assert_legible, drawn_texts
from robfitcongraph import plot

OF_A_FIT = [plot.graph, plot.distances, plot.edges, plot.matrix]
NAMES = ["$x^$", "<b>&", "a long name with spaces", r"\frac", "_under", "é"]


@pytest.mark.parametrize("draw", OF_A_FIT)
@pytest.mark.parametrize(
    "graph", [cases.cycle(8), cases.random_graph(40, 0.07), np.eye(3), np.ones((2, 2))]
)
def test_no_label_is_clipped_or_overlaps(draw, graph):
    data = rf.datasets.simulate(
        rf.Graph(graph, [f"variable_{j}" for j in range(len(graph))]), 300, 5, rng=0
    )
    assert_legible(draw(rf.fit_graph(data, graph)).figure)


def test_values_and_pairs_are_legible(marks):
    assert_legible(plot.graph(rf.fit_graph(marks), values=True).figure)
    assert_legible(plot.pairs(marks)[0, 0].figure)
    assert_legible(plot.pairs(marks, columns=[0, 3])[0, 0].figure)


@pytest.mark.parametrize("draw", OF_A_FIT)
def test_text_shrinks_to_fit_small_axes(draw):
    graph = cases.random_graph(40, 0.07)
    fit = rf.fit_graph(rf.datasets.simulate(graph, 300, 5, rng=0), graph)
    assert_legible(draw(fit, plt.subplots(layout="constrained")[1]).figure)


def test_long_names_and_a_gross_value(marks):
    X = np.array(marks)
    X[8, 1] = 1e12
    fit = rf.fit_graph(X, names=[f"PHQ9_total_score_baseline_{j}" for j in range(5)])
    for ax in (plot.pairs(X, fit)[0, 0], *(draw(fit) for draw in OF_A_FIT)):
        assert_legible(ax.figure)


def test_names_are_plain_text_and_no_setting_changes(X, cycle):
    fit, before = rf.fit_graph(X, cycle, names=NAMES), dict(matplotlib.rcParams)
    for ax in (plot.graph(fit), plot.edges(fit), plot.matrix(fit), plot.pairs(X, fit)[0, 0]):
        shown = " ".join(text.get_text() for text in drawn_texts(ax.figure))  # Bad TeX would raise.
        assert all(name in shown.replace("\n", " ") for name in NAMES)
    assert dict(matplotlib.rcParams) == before
    for thing in (fit, fit.graph, fit.absent_edge_table(), rf.select_graph(X, names=NAMES)):
        assert "&lt;b&gt;&amp;" in thing._repr_html_()
        assert "<b>" not in thing._repr_html_()


@pytest.mark.parametrize("draw", OF_A_FIT)
def test_given_axes_are_used(X, draw):
    _, ax = plt.subplots()
    assert draw(rf.fit_graph(X), ax=ax) is ax
    assert len(plt.get_fignums()) == 1
    with pytest.raises(TypeError, match="result of fit_graph"):
        draw(X)


def test_edges_show_size_and_sign_without_colour():
    K = np.array([[1, -0.5, 0], [-0.5, 1, 0.2], [0, 0.2, 1]])
    strong, negative = plot.graph(rf.fit_from_scatter(np.linalg.inv(K), [(0, 1), (1, 2)], 99)).lines
    assert strong.get_linewidth() > negative.get_linewidth()
    assert (strong.is_dashed(), negative.is_dashed()) == (False, True)


def test_a_layout_is_repeatable_and_can_be_reused(marks, butterfly):
    places = plot.layout(rf.fit_graph(marks, butterfly))
    assert places == plot.layout(rf.fit_graph(marks.to_pandas().iloc[:, ::-1], butterfly))
    ax = plot.graph(rf.fit_graph(marks), layout=places)
    assert {text.get_text(): text.get_position() for text in ax.texts} == places
    with pytest.raises(ValueError, match="no place for 'mechanics'"):
        plot.graph(rf.fit_graph(marks), layout={})


def test_the_ellipses_and_the_outliers():
    X = cases.sample(cases.cycle(3), 20_000, np.inf, np.random.default_rng(0)) * (1, 50, 1)
    precision = np.linalg.inv(np.cov(X[:, :2].T))
    _, robust, classical, outliers = plot.pairs(X, columns=[0, 1])[0, 0].lines
    for line, tolerance in ((classical, 1e-4), (robust, 0.03)):
        y = line.get_xydata() - X[:, :2].mean(axis=0)
        assert ((y @ precision) * y).sum(axis=1) == pytest.approx(5.9915, rel=tolerance)
    assert np.array_equal(outliers.get_xydata(), X[rf.fit_graph(X).outliers()["row"], :2])


def test_clean_distances_follow_their_quantiles(cycle):
    X = cases.sample(cycle, 5000, np.inf, np.random.default_rng(0))
    X[::2, :3], X[1] = np.nan, np.nan
    with pytest.warns(rf.MissingDataWarning):
        fit = rf.fit_graph(X, missing="em")
    x, y = plot.distances(fit).lines[0].get_data()
    assert np.nanmean(abs(x - y)) < 0.03


def test_panels_that_share_their_rows():
    X = cases.sample(cases.cycle(4), 200, 5, np.random.default_rng(0))
    names = ["$ per_unit_$", "b", "c", "d"]
    first = rf.fit_graph(X, [(0, 1), (1, 2)], names=names)
    second = rf.fit_graph(X[:, ::-1], [(0, 1), (2, 3), (0, 3)], names=names[::-1])
    figure, axes = plt.subplots(1, 3, sharey=True)
    for fit, ax in zip((first, second), axes[1:], strict=True):
        plot.edges(fit, ax)
    figure.canvas.draw()
    shown = [set(label.get_text().split(" - ")) for label in axes[0].get_yticklabels()]
    assert len(shown) == 4
    assert axes[0].get_ylim()[1] > 3
    for fit, ax in zip((first, second), axes[1:], strict=True):
        partial = fit.to_pandas("partial_correlation")
        for value, row in ax.lines[-1].get_xydata():
            assert value == partial.loc[tuple(shown[int(row)])]

    figure, axes = plt.subplots(1, 2, sharex=True, sharey=True)
    plot.matrix(first, axes[1])
    assert names[0] in [text.get_text() for text in drawn_texts(figure)]
    with pytest.raises(ValueError, match="other variables"):
        plot.matrix(second, axes[0])


def test_the_lassos_path_and_network(marks):
    fit = rf.lasso_graph(marks)
    ax = rf.plot.path(fit)
    curve, chosen = ax.lines
    assert chosen.get_xydata().tolist() == [[fit.penalty, 0]]
    assert curve.get_xdata()[curve.get_ydata().argmin()] == fit.penalty
    assert np.array_equal(ax.figure.axes[1].lines[0].get_ydata(), fit.path["n_edges"])
    assert len(rf.plot.graph(fit).lines) == fit.graph.n_edges
    with pytest.raises(ValueError, match="no path"):
        rf.plot.path(rf.lasso_graph(marks, penalty=0.1))
    with pytest.raises(TypeError, match="result of fit_graph, not LassoFit"):
        rf.plot.edges(fit)
