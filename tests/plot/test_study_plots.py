import cases
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import robfitcongraph as rf
from legibility import assert_legible, drawn_texts
from robfitcongraph import plot
from scipy.spatial.distance import cdist

ODD = ["$x^$", "_under", r"\frac"]


def share_of_like_neighbours(places, names, groups):
    points, groups = [places[name] for name in names], np.array(groups)
    return (groups[np.argsort(cdist(points, points))[:, 1:4]] == groups[:, None]).mean()


@pytest.mark.parametrize("df", [3, np.inf])
@pytest.mark.parametrize("fit", [rf.lasso_graph, rf.select_graph])
def test_the_layout_finds_the_traits(bfi, items, fit, df):
    places = plot.layout(fit(items, df))
    assert share_of_like_neighbours(places, bfi.names, bfi.groups) >= 0.73  # As qgraph's does.
    assert places == plot.layout(fit(items.iloc[:, ::-1], df))


def test_the_layout_follows_the_weights_and_serves_several_fits():
    X = cases.sectors(2000, 40, np.random.default_rng(0))
    fits = rf.fit_graph(X[:1000]), rf.lasso_graph(X[1000:])
    places = plot.layout(fits)
    assert share_of_like_neighbours(places, range(40), np.arange(40) % 10) > 0.7
    assert places == plot.layout({"a": fits[1], "b": fits[0]}) != plot.layout(fits[0])


def test_weak_edges_fade_lie_under_and_can_be_hidden(marks):
    fit = rf.fit_graph(marks)
    lines = sorted(plot.graph(fit).lines, key=lambda line: line.get_linewidth())
    assert lines == sorted(lines, key=lambda line: line.get_zorder())
    assert lines[0].get_alpha() < 0.3 < lines[-1].get_alpha()
    strong = (abs(np.triu(fit.partial_correlation, 1)) >= 0.2).sum()
    assert len(plot.graph(fit, minimum=0.2).lines) == strong < 10


def test_every_edge_of_a_large_network_is_drawn():
    fit = rf.fit_graph(cases.sectors(300, 40, np.random.default_rng(0)))
    bundles = [c for c in plot.graph(fit).collections if hasattr(c, "get_segments")]
    assert sum(len(bundle.get_segments()) for bundle in bundles) == 780


def test_groups_labels_sizes_and_rings(marks):
    fit, groups = rf.fit_graph(marks), dict(zip(marks.names, ODD + ODD[:2], strict=True))
    ax = plot.graph(fit, groups=groups, labels={"algebra": "A"}, sizes=[1, 2, 4, 3, 0], rings=True)
    assert_legible(ax.figure)
    assert {*ODD, "A", "vectors", "predictability"} <= {
        t.get_text() for t in drawn_texts(ax.figure)
    }
    rings, filled, *discs = ax.collections
    assert np.argsort(rings.get_sizes()).tolist() == [4, 0, 1, 3, 2]
    assert len({tuple(disc.get_facecolor()[0]) for disc in discs}) == 3
    x, y = np.array([wedge.vertices[1] for wedge in filled.get_paths()]).T
    turns = np.arctan2(x, y) / (2 * np.pi) % 1
    assert turns == pytest.approx(fit.node_table()["predictability"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": ["a", "b"]}, "2 entries for 5"),
        ({"groups": {"algebra": 1}}, "no entry for 'mechanics'"),
        ({"groups": {"a": ["algebr"]}}, "group 'a': unknown variable 'algebr'. Did you mean"),
        ({"groups": {"a": [1, 2], "b": [3, 4, 5]}}, "group 'b': unknown variable 5"),
        ({"groups": {"a": [0, 1], "b": [1, 2]}}, "'vectors' in both 'a' and 'b'"),
        ({"layout": "ring"}, "layout must be one of 'spring'"),
        ({"layout": np.zeros((2, 5))}, r"layout must have the shape \(5, 2\)"),
        ({"layout": np.full((5, 2), np.nan)}, "give 'mechanics' a finite x and y"),
        ({"layout": pd.DataFrame(np.eye(5, 2), list("abcde"))}, "no place for 'mechanics'"),
        ({"sizes": "fame"}, "sizes must be one of 'degree'"),
        ({"rings": [2] * 5}, "must be shares"),
        ({"minimum": -1}, "minimum must"),
    ],
)
def test_bad_options(marks, options, message):
    with pytest.raises(ValueError, match=message):
        plot.graph(rf.fit_graph(marks), **options)
    assert not plt.get_fignums()


@pytest.mark.parametrize("count", [2, 3])
def test_a_comparison_is_legible_and_on_one_scale(count):
    X = cases.sectors(900, 25, np.random.default_rng(0))
    found = rf.compare_groups(X, ODD[:count] * (900 // count), n_resamples=9, rng=0)
    *panels, chart = plot.comparison(found, groups=np.arange(25) % 5, minimum=0.1)
    assert_legible(chart.figure)
    assert count > 2 or min(text.get_size() for text in panels[0].texts) >= 6
    sizes, widths = [], []
    for panel, fit in zip(panels, found.fits.values(), strict=True):
        own = abs(np.triu(fit.partial_correlation, 1))
        sizes += own[own >= 0.1].tolist()
        widths += [line.get_linewidth() for line in panel.lines]
        assert [t.get_position() for t in panel.texts] == [
            t.get_position() for t in panels[0].texts
        ]
    assert np.array_equal(np.argsort(sizes), np.argsort(widths))
    assert np.array_equal(chart.lines[1].get_xdata(), found.edges[found.edges.columns[2]][:10])
    assert_legible(plot.centrality(found.fits)[0].figure)


def test_centrality_matches_fits_by_name(marks):
    fits = {"a": rf.fit_graph(marks), "b": rf.fit_graph(marks.to_pandas().iloc[:, ::-1])}
    [ax] = plot.centrality(fits, measures=["strength"])
    expected = np.sort(fits["a"].node_table()["strength"])[::-1]
    for line in ax.lines:
        assert line.get_xdata() == pytest.approx(expected)
    assert ax.get_yticklabels()[0].get_text() == "algebra"


def test_the_two_kinds_of_stability(marks):
    table = rf.edge_stability(marks, n_resamples=50, rng=0)
    ax = plot.edge_stability(table, most=4)
    assert_legible(ax.figure)
    assert np.array_equal(ax.lines[-1].get_xdata(), np.sort(table["estimate"])[::-1][:4])
    found = rf.centrality_stability(marks, n_resamples=200, rng=0)
    ax = plot.centrality_stability(found)
    assert_legible(ax.figure)
    assert np.array_equal(ax.lines[1].get_ydata(), found.table["mean"][10:20])
    for draw, wrong in ((plot.edge_stability, found), (plot.centrality_stability, table)):
        with pytest.raises(TypeError, match="must be a result of"):
            draw(wrong)


def test_the_matrix_can_be_ordered():
    fit = rf.fit_graph(cases.sectors(2000, 20, np.random.default_rng(0)))

    def sectors(**options):
        ax = plot.matrix(fit, **options)
        assert_legible(ax.figure)
        return np.array([int(label.get_text()) for label in ax.get_yticklabels()]) % 10

    clustered = sectors(order="cluster")
    assert np.array_equal(clustered[::2], clustered[1::2])
    assert np.array_equal(sectors(groups=np.arange(20) % 10), np.arange(20) // 2)


def test_items_are_counted_and_not_crossed():
    X = np.random.default_rng(0).binomial(4, 0.5, (3000, 3)).astype(float)
    X[:, 2] += np.random.default_rng(1).standard_normal(3000)
    (counted, _), (jittered, _) = plot.pairs(X)
    rows, outliers = (discs.get_sizes() for discs in counted.collections)
    flagged = len(rf.fit_graph(X).outliers())
    assert len(rows) == 25
    assert outliers.sum() / rows.sum() == pytest.approx(flagged / 3000, rel=0.3)
    assert not [line for line in counted.lines if line.get_marker() == "x"]
    assert len(np.unique(jittered.lines[0].get_xdata())) == 3000 - flagged


@pytest.mark.parametrize("p", [5, 60])
def test_the_cell_map(p):
    X = np.random.default_rng(0).standard_normal((300, p))
    X[[10, 200], [1, 3]], X[10, 0] = (50, -50), np.nan
    ax = plot.cells(rf.find_bad_cells(X, level=1e-7, names=[*ODD, *range(3, p)]))
    assert_legible(ax.figure)
    rows, columns = (
        [t.get_text() for t in ticks] for ticks in (ax.get_yticklabels(), ax.get_xticklabels())
    )
    shown = [
        [(rows[int(y)], columns[round(x)]) for x, y in marks.get_offsets()]
        for marks in ax.collections[1:]
    ]
    assert shown == [[("10", "_under")], [("200", "3")]]
    assert_legible(plot.cells(rf.find_bad_cells(X[11:200], level=1e-7)).figure)


def test_the_groups_of_rows_lie_apart_from_the_rest():
    X = np.random.default_rng(0).standard_normal((400, 10))
    X[:40] = 0.3 * X[:40] + 3
    X[40:70] = 0.3 * X[40:70] + [3, -3] * 5
    found = rf.find_bad_rows(X)
    ax = plot.rows(found)
    assert_legible(ax.figure)
    kept, *groups = (line.get_xdata() for line in ax.lines)
    assert [len(one) for one in groups] == np.bincount(found.table["group"])[1:].tolist()
    assert len(kept) == 400 - found.mask.sum()
    assert [np.median(one) > kept.max() for one in groups] == [True, True]

    empty = plot.rows(rf.find_bad_rows(X[70:]))
    assert (empty.get_title(), len(empty.lines)) == ("No group of bad rows among 330", 0)
    with pytest.raises(TypeError, match="result of find_bad_rows"):
        plot.rows(X)


def test_a_legend_stays_within_its_own_subplot(marks):
    figure, axes = plt.subplots(2, 2)
    ax = plot.graph(rf.fit_graph(marks), axes[0, 0], groups=list("abcde"))
    figure.canvas.draw()
    assert not ax.get_legend().get_window_extent().overlaps(axes[1, 0].bbox)


def colours_and_places(ax):
    """Return the colour and the place of each vertex, by its label."""
    colours = {
        tuple(xy): tuple(c.get_facecolor()[0]) for c in ax.collections for xy in c.get_offsets()
    }
    return {t.get_text(): (colours[t.get_position()], t.get_position()) for t in ax.texts}


@pytest.mark.parametrize(
    "groups",
    [
        {"open": ["vectors", "analysis", "statistics"], "closed": ["algebra", "mechanics"]},
        {"closed": (0, 2), "open": np.array([1, 3, 4])},
    ],
)
def test_groups_may_list_their_variables(marks, groups):
    found = rf.compare_groups(marks, ["odd", "even"] * 44, n_resamples=9, rng=0)
    fit, each = found.fits["odd"], ["closed", "open", "closed", "open", "open"]
    expected = colours_and_places(plot.graph(fit, groups=each, layout="circle"))
    assert colours_and_places(plot.graph(fit, groups=groups, layout="circle")) == expected
    assert colours_and_places(plot.comparison(found, groups=groups, layout="circle")[1]) == expected
    shown = [label.get_text() for label in plot.matrix(fit, groups=groups).get_yticklabels()]
    assert shown == ["mechanics", "algebra", "vectors", "analysis", "statistics"]


def test_a_variable_may_be_in_no_group_and_a_group_may_be_called_by_a_tuple(marks):
    fit, groups = rf.fit_graph(marks), {"b": ["vectors", "algebra"], "a": "statistics"}
    plain, drawn = (colours_and_places(plot.graph(fit, groups=g)) for g in (None, groups))
    assert [name for name in marks.names if drawn[name] == plain[name]] == ["mechanics", "analysis"]
    shown = [label.get_text() for label in plot.matrix(fit, groups=groups).get_yticklabels()]
    assert shown == ["statistics", "vectors", "algebra", "mechanics", "analysis"]
    legend = plot.graph(fit, groups=dict.fromkeys(marks.names, (0, 1))).get_legend()
    assert legend.get_texts()[0].get_text() == "(0, 1)"


def test_a_layout_may_be_rows_or_a_circle(marks):
    found = rf.compare_groups(marks, ["odd", "even"] * 44, n_resamples=9, rng=0)
    fit, points = found.fits["odd"], np.array([[0, 0], [0, 2], [1, 1], [2, 0], [2, 3]])

    def places(ax):
        return np.array([text.get_position() for text in ax.texts])

    for rows in (points.tolist(), pd.DataFrame(points), pd.DataFrame(points, marks.names)[::-1]):
        assert np.array_equal(places(plot.graph(fit, layout=rows)), points)
    assert np.array_equal(places(plot.comparison(found, layout=points)[0]), points)
    # From R: qgraph(W, layout = "circle")$layout, which stretches each axis to run from -1 to 1.
    theirs = np.array([[0, 1], [1, 0.236068], [0.618034, -1], [-0.618034, -1], [-1, 0.236068]])
    ax = plot.graph(fit, layout="circle")
    ours = places(ax)
    assert 2 * (ours - ours.min(axis=0)) / np.ptp(ours, axis=0) - 1 == pytest.approx(
        theirs, abs=1e-6
    )
    assert_legible(ax.figure)
    with pytest.raises(TypeError, match="result of fit_graph or lasso_graph, not ndarray"):
        plot.graph(points)


def test_the_picture_says_why_every_closeness_is_zero(marks):
    names = [*"abcd", "$x^$"]
    chain, pairs = [(0, 1), (1, 2), (2, 3)], [(0, 1), (2, 3), (3, 4)]
    lone, split, whole = (rf.fit_graph(marks, g, names=names) for g in (chain, pairs, None))

    def remarks(*arguments, **options):
        axes = plot.centrality(*arguments, **options)
        assert_legible(axes[0].figure)
        return [" ".join(ax.get_xlabel().split()) for ax in axes]

    reason = "All 0: the graph is not connected. $x^$ is cut off."
    assert remarks(lone) == ["", "", reason, ""]
    own = plt.subplots()[1]
    assert remarks(lone, own, measures="closeness", most=3) == [f"{reason} top 3 of 5"]
    assert remarks({"men": split, "women": whole}, measures=["closeness", "degree"]) == [
        "All 0 for men: the graph is not connected. a and b are cut off.",
        "",
    ]
    assert not any(remarks(whole) + remarks(lone, measures="strength"))
