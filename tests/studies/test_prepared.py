"""A step that prepares a table looks at the raw values first, and its notes reach the fit."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import robfitcongraph as rf

CLEAN = pd.DataFrame(np.random.default_rng(0).standard_normal((600, 8))).add_prefix("v")
CODED = CLEAN.copy()
CODED.iloc[::10, :4] = -99
FORMS = {
    "pandas": lambda frame: frame,
    "numpy": np.array,
    "polars": pl.from_pandas,
    "arrow": pa.table,
    "dict": dict,
}
STEPS = {
    "scores": rf.normal_scores,
    "cells": lambda X: rf.find_bad_cells(X).cleaned,
    "rows": lambda X: rf.find_bad_rows(X).cleaned,
}
FITS = {
    "fit": rf.fit_graph,
    "search": lambda X: rf.select_graph(X).fit,
    "path": lambda X: rf.select_graph(X, method="lasso").fit,
    "lasso": lambda X: rf.lasso_graph(X, penalty=0.1),
    "groups": lambda X: rf.compare_groups(X, np.arange(600) % 3, n_resamples=2, rng=0).fits[0],
    "sklearn": lambda X: rf.sklearn.RobustGraphicalModel().fit(X).result_,
}


@pytest.mark.filterwarnings("ignore:.*They move the correlation")
@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("form", FORMS)
def test_a_code_outlives_its_ranks(form, fit):
    with pytest.warns(rf.DataWarning, match="the value -99, .* replace it with NaN"):
        scores = rf.normal_scores(FORMS[form](CODED))
    assert any(note.startswith("Before ranking, the value -99") for note in FITS[fit](scores).notes)


def test_without_the_code_there_is_no_clique_and_no_note():
    scores = rf.normal_scores(CODED.replace(-99, np.nan))
    found = rf.select_graph(scores, missing="em", gamma=0.5)
    assert (found.graph.n_edges, found.fit.notes, scores.attrs) == (0, (), {})


@pytest.mark.filterwarnings("ignore::robfitcongraph.FitWarning")
@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize(
    ("table", "message"),
    [
        (CLEAN.reset_index(), "rise by 1"),
        (CLEAN.assign(total=CLEAN.sum(axis=1).round(2)), "'total' is nearly a linear function"),
        (CLEAN.sub(CLEAN.mean(axis=1), axis=0).round(2), "the same sum"),
        (CLEAN.set_axis([f"{x:.3f}" for x in CLEAN.iloc[0]], axis=1), "header=None"),
    ],
    ids=["counter", "total", "shares", "header"],
)
def test_every_step_sees_what_it_might_hide(step, table, message):
    with pytest.warns(rf.DataWarning, match=message):
        prepared = STEPS[step](table)
    assert message in " ".join(rf.lasso_graph(prepared, penalty=0.3, missing="em").notes)


@pytest.mark.parametrize("step", STEPS)
def test_how_categories_were_read_reaches_the_fit(step):
    levels = pd.cut(CLEAN.v0, [-9, -0.5, 0.5, 9], labels=["low", "middle", "high"])
    prepared = STEPS[step](CLEAN.assign(v0=levels))
    [note] = rf.fit_graph(prepared, missing="em").notes
    assert "the ranks 1 to 3: 'low'" in note


def test_notes_pass_through_further_steps_and_a_pickle():
    with pytest.warns(rf.DataWarning, match="-99"):
        found = pickle.loads(pickle.dumps(rf.find_bad_rows(CODED)))
    assert "-99" in rf.fit_graph(rf.normal_scores(found.cleaned.iloc[:, :6])).notes[0]


def test_codes_that_were_blanked_need_no_warning():
    X = CLEAN.copy()
    X.iloc[::50, 2] = -99
    assert rf.fit_graph(rf.find_bad_cells(X).cleaned, missing="em").notes == ()


def test_an_array_with_notes_behaves_as_any_other():
    with pytest.warns(rf.DataWarning):
        scores = rf.normal_scores(np.array(CODED))
    assert type(scores.mean()) is np.float64
    assert type(scores * 2) is type(pickle.loads(pickle.dumps(scores))) is np.ndarray
    assert repr(scores) == repr(np.array(scores))
    assert type(rf.normal_scores(np.array(CLEAN))) is np.ndarray


def test_gross_rows_and_skewness_feign_no_dependence():
    X = np.exp(2 * np.array(CLEAN))
    X[5] = 1e9
    assert type(rf.normal_scores(X)) is np.ndarray
