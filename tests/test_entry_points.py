"""What the functions that take rows share: their options, their warnings, and their networks."""

import inspect
import warnings
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
import robfitcongraph as rf

FEW = {"n_resamples": 10, "rng": 0}
CALLS = {
    "fit_graph": partial(rf.fit_graph, amat=[(0, 1)]),
    "fit_graph, direct": partial(rf.fit_graph, amat=[(0, 1)], direct=True),
    "select_graph": partial(rf.select_graph),
    "select_graph, direct": partial(rf.select_graph, direct=True),
    "select_graph, lasso": partial(rf.select_graph, method="lasso"),
    "select_graph, fdr": partial(rf.select_graph, method="fdr"),
    "lasso_graph": partial(rf.lasso_graph),
    "bootstrap_test": partial(rf.bootstrap_test, amat=[(0, 1)], **FEW),
    "edge_stability": partial(rf.edge_stability, **FEW),
    "centrality_stability": partial(rf.centrality_stability, **FEW),
    "compare_groups": partial(rf.compare_groups, groups=np.arange(120) % 2, **FEW),
    "estimate_df": partial(rf.estimate_df),
}
each_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)

WRONG = {
    "df": -1,
    "tol": 0,
    "weights": [1],
    "survey_weights": [1],
    "clusters": [1],
    "elliptical": "no",
    "ordinal": "yes",
    "center": [1],
    "names": ["a"],
    "missing": "keep",
    "max_iter": 0,
    "n_threads": 0,
}


@each_call
def test_every_shared_option_reaches_its_check(call, X):
    for name in set(WRONG) & set(inspect.signature(call.func).parameters):
        with pytest.raises((ValueError, TypeError), match=name):
            call(X, **{name: WRONG[name]})


def caught(call, *arguments, **options):
    with warnings.catch_warnings(record=True) as found:
        warnings.simplefilter("always")
        call(*arguments, **options)
    assert {one.filename for one in found} == {__file__}
    return [str(one.message) for one in found]


@each_call
def test_each_warning_comes_once_and_points_to_the_caller(call, X):
    X[5, 1] = np.nan
    X[10:22, 2] = 99
    messages = caught(call, X)
    assert len(messages) == len(set(messages))
    assert sum("dropped 1 of 120 rows" in message for message in messages) == 1


@each_call
def test_a_group_of_rows_is_named_once_and_the_cleaned_table_is_taken(call, X):
    X[:24] = 0.2 * X[:24] + [4, -4, 4, 0, 4, 4]
    if call.func is not rf.estimate_df:  # It fits no graph.
        named = [message for message in caught(call, X) if "find_bad_rows" in message]
        assert len(named) == (2 if call.func is rf.compare_groups else 1)
    cleaned = rf.find_bad_rows(X).cleaned
    groups = {"groups": np.arange(len(cleaned)) % 2} if "groups" in call.keywords else {}
    with warnings.catch_warnings(record=True) as found:
        warnings.simplefilter("always")
        call(cleaned, **groups)
    assert not any("find_bad_rows" in str(one.message) for one in found)


@pytest.mark.parametrize("options", [{"direct": True}, {"method": "lasso"}, {"method": "fdr"}])
def test_a_search_that_fits_twice_warns_once(options, X):
    messages = caught(rf.select_graph, X, max_iter=2, weights=np.full(120, 1.1), **options)
    assert [sum(text in one for one in messages) for text in ("max_iter=2", "whole")] == [1, 1]


def test_fits_and_lassos_share_their_face():
    for name in ("node_table", "to_networkx", "to_pandas", "summary", "_repr_html_"):
        assert getattr(rf.GraphFit, name) is getattr(rf.LassoFit, name)


@pytest.mark.parametrize("plot", ["graph", "matrix", "centrality"])
def test_the_plots_take_anything_with_that_face(plot, marks):
    fit = rf.select_graph(marks).fit
    face = ("names", "graph", "partial_correlation", "correlation", "node_table")
    other = SimpleNamespace(**{name: getattr(fit, name) for name in face})
    figures = [np.ravel(getattr(rf.plot, plot)(one))[0].figure for one in (fit, other)]
    for figure in figures:
        figure.canvas.draw()
    assert np.array_equal(*(figure.canvas.buffer_rgba() for figure in figures))
