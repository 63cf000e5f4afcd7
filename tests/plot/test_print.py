"""Networks at the width of a journal's column."""

from itertools import pairwise

import cases
import matplotlib.pyplot as plt
import numpy as np
import pytest
import robfitcongraph as rf
from legibility import assert_legible, drawn_texts

NAMES = [f"symptom_{k}" for k in range(25)]


@pytest.fixture(scope="module")
def fit():
    graph = cases.grid(5, 5)
    return rf.fit_graph(
        cases.sample(graph, 500, np.inf, np.random.default_rng(0)), graph, names=NAMES
    )


def column(layout="constrained"):
    return plt.subplots(figsize=(3.4, 4.2), layout=layout)[1]


@pytest.mark.parametrize("layout", ["constrained", None])
@pytest.mark.parametrize("legend", [True, False])
def test_names_that_do_not_fit_become_numbers_with_a_key(fit, layout, legend):
    ax = rf.plot.graph(fit, column(layout), legend=legend)
    assert [text.get_text() for text in ax.texts] == [str(k + 1) for k in range(25)]
    key = ax.get_legend().get_title().get_text()
    assert all(f"{k + 1} {name}" in key for k, name in enumerate(NAMES))
    assert min(text.get_size() for text in drawn_texts(ax.figure)) >= 6
    assert_legible(ax.figure)


def test_a_font_size_holds_for_names_and_legend(fit, marks):
    for one in (fit, rf.fit_graph(marks)):
        ax = rf.plot.graph(one, column(), font_size=7.5)
        assert {text.get_size() for text in drawn_texts(ax.figure)} == {7.5}
    with pytest.raises(ValueError, match="font_size"):
        rf.plot.graph(fit, font_size=0)


def centres_and_radius(ax):
    ax.figure.canvas.draw()
    [nodes] = ax.collections
    return ax.transData.transform(nodes.get_offsets()), nodes.get_sizes()[
        0
    ] ** 0.5 / 144 * ax.figure.dpi


def test_edges_bend_around_vertices_and_values_keep_off_them(marks):
    places = [[0, 0], [1, 0], [2, 0], [1, 1], [1, -1]]
    ax = rf.plot.graph(
        rf.fit_graph(marks), column(), layout=places, labels=list("abcde"), values=True
    )
    centres, radius = centres_and_radius(ax)
    for line in ax.lines:
        points = ax.transData.transform(line.get_xydata())
        path = np.linspace(points[:-1], points[1:], 50).reshape(-1, 2)
        assert (np.linalg.norm(path[:, None] - centres, axis=2).min(axis=0) < radius).sum() == 2
    values = [text.get_window_extent() for text in ax.texts if "." in text.get_text()]
    assert len(values) == 10
    for box in values:
        assert (np.linalg.norm(np.clip(centres, box.min, box.max) - centres, axis=1) > radius).all()


def test_a_font_that_crowds_the_vertices_warns_and_the_key_stays_in_the_figure():
    names = [f"symptom {k}" for k in range(40)]
    ring = rf.Graph.from_edges(pairwise(names), names)
    fit = rf.fit_graph(np.random.default_rng(0).normal(size=(500, 40)), ring, names=names)
    figure, ax = plt.subplots(figsize=(3.4, 3.4))
    with pytest.warns(rf.FitWarning, match="some vertices cover others"):
        rf.plot.graph(fit, ax, font_size=12)
    figure.canvas.draw()
    assert ax.get_legend().get_window_extent().y0 >= 0
