import pickle

import cases
import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import robfitcongraph as rf
from scipy import stats

GRID = cases.grid(4, 5)


def spoiled(case, seed):
    return cases.spoiled(GRID, 400, *cases.CELLS[case], np.random.default_rng(seed))


@pytest.mark.parametrize("case", cases.CELLS)
def test_the_search_recovers_the_graph_from_the_cleaned_table(case):
    scores, lost = [], []
    for seed in range(50):
        X, bad = spoiled(case, seed)
        found = rf.find_bad_cells(X)
        graph = rf.select_graph(found.cleaned, missing="em").graph.adjacency
        scores.append(2 * (graph & GRID).sum() / (graph.sum() + GRID.sum()))
        lost.append(found.mask[~bad].mean())
    assert np.mean(scores) >= (0.88 if case in ("cells10x4", "cells5x3") else 0.93)
    assert np.mean(lost) < 0.003


@pytest.mark.parametrize("df", [3, np.inf])
def test_the_expected_value_and_the_score_are_the_conditional_laws(df):
    rng = np.random.default_rng(0)
    X = cases.sample(cases.cycle(6), 40_000, df, rng)
    scatter = np.linalg.inv(2.5 * np.eye(6) - cases.cycle(6))
    X[0] = [7, 1, np.nan, 0.5, 0, 1.5]
    row = rf.find_bad_cells(X, df, level=1e-4).table
    row, kept = row[row["row"] == 0][0], [1, 3, 4, 5]
    slopes = np.linalg.solve(scatter[np.ix_(kept, kept)], scatter[kept, 0])
    r = X[0, kept] @ np.linalg.solve(scatter[np.ix_(kept, kept)], X[0, kept])
    variance = (scatter[0, 0] - slopes @ scatter[kept, 0]) * (1 + r / df) / (1 + 4 / df)
    assert (row["column"], row["value"]) == (0, 7)
    assert row["expected"] == pytest.approx(slopes @ X[0, kept], abs=0.03)
    assert row["score"] == pytest.approx((7 - slopes @ X[0, kept]) / np.sqrt(variance), rel=0.03)


def test_a_cell_that_is_wrong_only_given_its_row():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((300, 1)) + 0.1 * rng.standard_normal((300, 6))
    X[7] = [1, 1, -1, 1, 1, 1]
    worst = rf.find_bad_cells(X).table[0]
    assert (worst["row"], worst["column"], worst["expected"]) == (7, 2, pytest.approx(1, abs=0.05))


def test_units_order_and_threads_do_not_matter():
    rng, X = np.random.default_rng(1), spoiled("t3+cells5x6", 0)[0]
    X[rng.random(X.shape) < 0.03] = np.nan
    rows, columns, before = rng.permutation(400), rng.permutation(20), X.copy()
    found = rf.find_bad_cells(X, n_threads=1)
    moved = rf.find_bad_cells((X * -np.logspace(-8, 8, 20) + 1e-4)[rows][:, columns], n_threads=2)
    assert np.array_equal(moved.mask, found.mask[rows][:, columns])
    assert moved.table["score"] == pytest.approx(found.table["score"], rel=1e-5)
    assert np.array_equal(X, before, equal_nan=True)
    assert not (found.mask & np.isnan(X)).any()
    assert np.array_equal(found.cleaned, np.where(found.mask, np.nan, X), equal_nan=True)


@pytest.mark.parametrize("zeros", [0.25, 0.65, 0.9])
def test_items_keep_their_rare_answers_and_lose_a_44(zeros):
    rng = np.random.default_rng(0)
    X = np.column_stack([cases.scales(1000, zeros, rng), rng.standard_normal((1000, 3))])
    X[5, 3] = 44
    found = rf.find_bad_cells(X)
    assert np.argwhere(found.mask[:, :10]).tolist() == [[5, 3]]
    assert found.mask[:, 10:].mean() < 0.003


def test_the_personality_items(bfi):
    typed = bfi.to_pandas()
    typed.loc[1, "A2"] = 44
    table = rf.find_bad_cells(typed).table
    assert (len(table), table[0]["row"], table[0]["column"]) == (1, 1, "A2")


@pytest.mark.parametrize(
    ("days", "p", "method"), [(1257, 100, "conditional"), (250, 452, "marginal")]
)
def test_stock_splits(stocks, days, p, method):
    X = stocks[-days:, :p]
    found = rf.find_bad_cells(X)
    assert found.mask[X < -0.35].mean() >= 0.95
    assert found.mask.mean() < 0.02
    assert (found.method, "too few for a scatter" in found.summary()) == (method, p > days)
    assert rf.lasso_graph(found.cleaned, penalty=0.4, missing="em").converged


@pytest.mark.parametrize("shape", [(200, 2), (200, 3), (12, 40), (60, 20)])
@pytest.mark.parametrize("value", [44, -1e300])
def test_a_gross_value_in_any_shape(shape, value):
    X = 4 + np.random.default_rng(0).standard_normal(shape)
    X[3, 1] = value
    found = rf.find_bad_cells(X)
    assert (found.table[0]["row"], found.table[0]["column"]) == (3, 1)
    assert found.table[0]["expected"] == pytest.approx(4, abs=1)
    assert len(found.table) < 4


def test_what_it_cannot_judge_well_is_said(X):
    with pytest.warns(rf.DataWarning, match="long tail of a skewed"):
        rf.find_bad_cells(np.random.default_rng(0).lognormal(size=(500, 6)))
    X[:, 5] = X[:, :5].sum(axis=1)
    with pytest.warns(rf.DataWarning, match="no scatter|column 5 is nearly a linear function"):
        found = rf.find_bad_cells(X)
    assert (found.method, len(found.notes)) == ("marginal", 2)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda X: X * [1, 0, 1, 0, 1, 1], {}, "columns 1 and 3: constant"),
        (lambda X: np.where(X > 2, np.inf, X), {}, "infinite values"),
        (lambda X: X * [1, np.nan, 1, 1, 1, 1], {}, "no values in column 1"),
        (lambda X: X[:2], {}, "2 rows, too few"),
        (lambda X: X[:, :1], {}, "at least 2 variables"),
        (da.from_array, {}, "find_bad_cells"),
        (np.array, {"df": 0}, "df must be positive"),
        (np.array, {"level": 1}, "level must"),
    ],
)
def test_bad_input(X, change, options, message):
    with pytest.raises(ValueError, match=message):
        rf.find_bad_cells(change(X), **options)


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(88, name="pupil"),
        pd.date_range("2021-03-01", periods=88, tz="Europe/Berlin"),
        pd.MultiIndex.from_product([range(44), ["a", "<b>"]], names=["class", "seat"]),
    ],
)
def test_a_frame_keeps_its_labels(marks, index):
    frame = marks.to_pandas().set_axis(index)
    frame.iloc[31, 2] = 500
    found = pickle.loads(pickle.dumps(rf.find_bad_cells(frame)))
    assert (found.table[0]["label"], found.table[0]["column"]) == (index[31], "algebra")
    assert "<b>" not in found._repr_html_()
    for result in (found.cleaned, rf.normal_scores(frame)):
        assert (result.index.equals(index), result.index.names) == (True, index.names)
        assert tuple(result.columns) == marks.names
    changed = found.cleaned
    changed.iloc[0, 0] = -1
    assert np.array_equal(found.cleaned, frame.mask(found.mask), equal_nan=True)


def test_other_tables_keep_their_kind_and_names(marks):
    columns = dict(zip(marks.names, np.array(marks).T, strict=True))
    columns["algebra"][3] = 500
    kinds = [
        (pl.DataFrame(columns), pl.DataFrame),
        (pa.table(columns), pa.Table),
        (columns, type(marks)),
    ]
    for table, kind in kinds:
        cleaned = rf.find_bad_cells(table).cleaned
        assert type(cleaned) is type(rf.normal_scores(table)) is kind
        fit = rf.fit_graph(cleaned, missing="em")
        assert (fit.names, "0.2% of values" in fit.summary()) == (marks.names, True)


def test_normal_scores_are_quantiles_of_mean_ranks():
    rng = np.random.default_rng(0)
    X = np.column_stack([rng.lognormal(size=50), rng.integers(4, size=50), np.full(50, np.nan)])
    X[::7, :2] = np.nan
    expected = stats.norm.ppf(pd.DataFrame(X).rank() / (np.isfinite(X).sum(axis=0) + 1))
    assert rf.normal_scores(X) == pytest.approx(expected, nan_ok=True)


def test_the_test_after_normal_scores_holds_its_level(cycle):
    draws = (cases.sample(cycle, 200, np.inf, np.random.default_rng(k)) for k in range(600))
    pvals = [rf.fit_graph(rf.normal_scores(np.exp(3 * X)), cycle).pval_adjusted for X in draws]
    assert 0.025 < np.mean(np.less(pvals, 0.05)) < 0.075


@pytest.mark.parametrize(("code", "whole_rows"), [(9, False), (-1, False), (99, True)])
def test_codes_that_stay_are_named(code, whole_rows):
    rng = np.random.default_rng(0)
    X = rng.integers(1, 7, (600, 10)).astype(float)
    X[rng.random(600 if whole_rows else X.shape) < 0.04] = code
    with pytest.warns(rf.DataWarning, match=f"the value {code} were kept, though they lie off"):
        rf.find_bad_cells(X)


def test_a_column_that_loses_much_is_named():
    X = np.random.default_rng(0).standard_normal((500, 4))
    X[:, 2] = np.exp(3 * X[:, 2])
    with pytest.warns(rf.DataWarning, match=r"up to \d\d% of the values were flagged in column 2"):
        rf.find_bad_cells(X)
