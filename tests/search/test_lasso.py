import json
import pickle
import warnings
from pathlib import Path

import cases
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import rdata
import robfitcongraph as rf
from checks import left_out_scatter, scaled_gap
from hypothesis import given, settings
from hypothesis import strategies as st

GLASSO = json.loads((Path(__file__).parents[1] / "reference" / "glasso.json").read_text())


def optimality_gap(fit, S, penalty):
    """How far the precision is from the conditions that only the optimum meets."""
    root = np.sqrt(np.diag(S))
    K, R = fit.precision * np.outer(root, root), S / np.outer(root, root)
    assert np.array_equal(fit.precision, fit.precision.T)
    assert np.linalg.eigvalsh(K)[0] > 0
    W, penalty = np.linalg.inv(K), np.where(np.eye(len(S)), 0, penalty)
    off = np.where(K == 0, abs(W - R) - penalty, abs(W - R - np.copysign(penalty, K)))
    return np.maximum(off.max(), scaled_gap(fit.Shat / np.outer(root, root), W))


@pytest.mark.parametrize("case", GLASSO.values(), ids=GLASSO)
@pytest.mark.parametrize(("tol", "accuracy"), [(1e-5, 1e-4), (1e-11, 1e-9)])
def test_rs_glasso(case, tol, accuracy):
    options = {"penalty": case["penalty"], "forbidden": list(map(tuple, case["forbidden"]))}
    fit, expected = (
        rf.lasso_from_scatter(case["R"], tol=tol, **options),
        np.array(case["precision"]),
    )
    assert fit.precision == pytest.approx(expected, abs=accuracy)
    assert fit.graph == rf.Graph(expected != 0)


def test_qgraphs_ebicglasso(marks):
    fit = rf.lasso_graph(marks, np.inf)  # The figures are from qgraph 1.9.3.
    assert (fit.penalty, fit.graph.n_edges) == (pytest.approx(0.007108059, rel=1e-6), 10)
    assert abs(np.triu(fit.partial_correlation, 1)).sum() == pytest.approx(1.995604, abs=1e-3)
    assert fit.path["ebic"][0] - fit.path["ebic"].min() == pytest.approx(125.4855, abs=0.01)
    assert len(fit.path) == 100


@pytest.mark.filterwarnings("ignore::robfitcongraph.MissingDataWarning")
def test_qgraphs_ebicglasso_on_bfi(data_folder):
    items = rdata.read_rda(data_folder / "bfi.rda", default_encoding="utf-8")["bfi"].iloc[:, :25]
    fit = rf.lasso_graph(items, np.inf)
    assert (fit.penalty, fit.graph.n_edges) == (pytest.approx(0.0365892, abs=1e-7), 158)
    assert abs(np.triu(fit.partial_correlation, 1)).sum() == pytest.approx(12.101, abs=1e-3)


@st.composite
def semidefinite(draw):
    rng = np.random.default_rng(draw(st.integers(0, 9999)))
    n, p = draw(st.sampled_from([2, 3, 5, 30, 100])), draw(st.integers(2, 40))
    X, kind = rng.standard_normal((n, p)), draw(st.integers(0, 4))
    if kind == 1:  # Duplicates.
        X = X[:, rng.integers(1 + p // 3, size=p)] * rng.choice([-1, 1], p)
    elif kind == 2:  # Each column is nearly the one before it.
        X = X[:, :1] + np.cumsum(0.03 * X, axis=1)
    elif kind == 3:  # Eigenvalues over twelve decades.
        X = X * np.logspace(0, -6, p) @ np.linalg.qr(rng.standard_normal((p, p)))[0]
    elif kind == 4:
        X = np.sign(X)
    X = X * 10.0 ** rng.integers(-50, 50, p)
    return X.T @ X


@settings(max_examples=500)
@given(semidefinite(), st.sampled_from([1, 0.5, 0.1, 0.01, 1e-3, 1e-5]))
def test_every_semidefinite_matrix_has_its_optimum(S, penalty):
    fit = rf.lasso_from_scatter(S, penalty=penalty)
    assert optimality_gap(fit, S, penalty) < 2e-4


@pytest.mark.parametrize("name", cases.LASSO)
def test_the_cases_of_the_benchmark(name):
    draw, penalty = cases.LASSO[name]
    R = np.corrcoef(draw(np.random.default_rng(0)).T)
    fit = rf.lasso_from_scatter(R, 200, penalty=penalty)
    assert optimality_gap(fit, R, penalty) < 2e-5
    misfit = np.sum(R * fit.precision) - np.linalg.slogdet(fit.precision)[1]
    cost = np.log(200) + 2 * np.log(len(R))
    assert fit.path[0]["ebic"] == pytest.approx(200 * misfit + cost * fit.graph.n_edges, rel=1e-12)


def test_no_penalty_gives_the_inverse_or_the_constrained_fit(X, cycle):
    S = np.cov(X.T)
    assert rf.lasso_from_scatter(S, penalty=0, tol=1e-10).precision == pytest.approx(
        np.linalg.inv(S)
    )
    bound = rf.lasso_from_scatter(S, penalty=5, required=cycle, tol=1e-10)
    assert bound.Shat == pytest.approx(rf.fit_from_scatter(S, cycle, 120, tol=1e-10).Shat)
    with pytest.raises(rf.DegenerateDataError, match="singular, so the lasso needs a larger"):
        rf.lasso_graph(X[:5], np.inf, penalty=0)


@pytest.mark.parametrize("penalty", [None, 0.2])
def test_required_and_forbidden_edges_among_few_rows(penalty):
    X = cases.sectors(25, 30, np.random.default_rng(0))
    S, required, forbidden = np.cov(X.T), cases.cycle(30), np.eye(30, k=10) + np.eye(30, k=-10) > 0
    fit = rf.lasso_from_scatter(S, 2500, penalty=penalty, required=required, forbidden=forbidden)
    assert optimality_gap(fit, S, np.where(required, 0, np.where(forbidden, 9, fit.penalty))) < 1e-4
    assert fit.graph.adjacency[required].all()
    assert not fit.precision[forbidden].any()
    with pytest.raises(rf.DegenerateDataError, match="have no penalty"):
        rf.lasso_graph(X, penalty=0.2, required=rf.Graph.complete(28))


def test_an_indefinite_matrix_is_solved_if_the_penalty_allows():
    R = np.where(np.eye(3), 1, -0.7)  # Its correlations must come up to above -0.5.
    for penalty in (0.3, 0.21, 0.201):
        assert optimality_gap(rf.lasso_from_scatter(R, penalty=penalty), R, penalty) < 1e-4
    with pytest.raises(rf.DegenerateDataError, match=r"not positive semidefinite.*-0\.4\..*0\.21"):
        rf.lasso_from_scatter(R, penalty=0.199)
    fit = rf.lasso_from_scatter(R, 1000)
    assert 0.2 < fit.path["penalty"].min() < 0.21
    assert "A smaller one has no solution" in fit.notes[0]


@pytest.mark.parametrize(("variance", "entry"), [(1, 50), (1, -2.5), (1e-200, 1e200), (1, 1e308)])
def test_a_correlation_far_beyond_one_is_named(variance, entry):
    S = variance * np.eye(4)
    S[0, 2] = S[2, 0] = entry
    for call in (
        lambda: rf.lasso_from_scatter(S, penalty=0.1),
        lambda: rf.lasso_from_scatter(S, 100),
        lambda: rf.select_from_scatter(S, 4),
        lambda: rf.fit_from_scatter(S, cases.cycle(4), 4),
    ):
        with pytest.raises(rf.DegenerateDataError, match=r"entry \(0, 2\).*far beyond 1"):
            call()


def test_a_correlation_just_beyond_one_is_mended():
    fit = rf.lasso_from_scatter([[1, 1.1], [1.1, 1]], penalty=0.3)
    assert fit.Shat[0, 1] == pytest.approx(0.8)


def test_pairwise_correlations_for_which_the_usual_start_is_indefinite():
    rng = np.random.default_rng(0)
    X = cases.sectors(30, 25, rng)
    R = pd.DataFrame(X).mask(rng.random(X.shape) < 0.3).corr().to_numpy()
    share = 0.2 / abs(R - np.eye(25)).max()
    assert np.linalg.eigvalsh((1 - share) * R + share * np.eye(25))[0] < 0
    assert optimality_gap(rf.lasso_from_scatter(R, penalty=0.2), R, 0.2) < 1e-4


@pytest.mark.parametrize("n", [15, 80, 81])
def test_the_rows_are_weighed_by_the_others_up_to_four_a_column(n):
    X = cases.sectors(n, 20, np.random.default_rng(0))
    S = left_out_scatter(X, 3) if n <= 80 else rf.fit_graph(X, tol=1e-10).Shat
    assert optimality_gap(rf.lasso_graph(X, penalty=0.1, tol=1e-10), S, 0.1) < 1e-8


@pytest.mark.parametrize("n", [20, 400])
def test_a_duplicate_column_is_solved_and_named(n):
    X = cases.sectors(n, 30, np.random.default_rng(0))
    X[:, 7] = 2 * X[:, 3]
    with pytest.warns(rf.DataWarning, match="column 7 is nearly a linear function of column 3"):
        fit = rf.lasso_graph(X, penalty=0.1)
    if n == 20:
        S = left_out_scatter(X, 3)
    else:  # With rows enough, it is the M-estimate of the other columns.
        weights = rf.fit_graph(np.delete(X, 7, axis=1), tol=1e-9).weights
        S = np.cov(X.T, aweights=weights, bias=True)
        with pytest.warns(rf.DataWarning, match="nearly a linear function"):
            lazy = rf.lasso_graph(da.from_array(X, (90, 30)), penalty=0.1)
        assert scaled_gap(lazy.Shat, fit.Shat) < 1e-4
    assert optimality_gap(fit, S, 0.1) < 1e-4


@pytest.mark.filterwarnings("ignore:.*neighbouring rows are alike")
@pytest.mark.filterwarnings("ignore:.*few rows repeat an earlier one")
@pytest.mark.parametrize("n", [40, 80, 400])
def test_dask_weights_and_threads(n):
    rng = np.random.default_rng(0)
    X, times = cases.sectors(n, 50, rng), rng.integers(1, 3, n)
    fit = rf.lasso_graph(X, penalty=0.2, n_threads=1)
    assert scaled_gap(rf.lasso_graph(da.from_array(X, (15, 50)), penalty=0.2).Shat, fit.Shat) < 1e-4
    assert np.array_equal(rf.lasso_graph(X, penalty=0.2, n_threads=3).precision, fit.precision)
    repeated = rf.lasso_graph(X.repeat(times, axis=0), penalty=0.2)
    assert scaled_gap(rf.lasso_graph(X, penalty=0.2, weights=times).Shat, repeated.Shat) < 1e-4


def test_components_on_threads_change_no_bit():
    rng = np.random.default_rng(0)
    S = np.kron(np.eye(4), np.ones((150, 150))) * np.corrcoef(cases.sectors(200, 600, rng).T)
    one, three = (rf.lasso_from_scatter(S, penalty=0.2, n_threads=k) for k in (1, 3))
    assert np.array_equal(one.precision, three.precision)
    assert optimality_gap(one, S, 0.2) < 1e-4


@pytest.mark.parametrize("n", [48, 400])
def test_a_design_counts_the_rows_for_less(n):
    X = cases.sectors(n, 60, np.random.default_rng(0), np.inf)

    def size(rows, **options):  # With no edge, the EBIC is p times the size.
        return rf.lasso_graph(rows, np.inf, penalty=1, **options).path[0]["ebic"] / 60

    assert size(X) == pytest.approx(n)
    assert size(X.repeat(2, axis=0), clusters=np.arange(2 * n) // 2) == pytest.approx(n, rel=0.2)
    uneven = np.arange(n) % 2 * 9 + 1  # By Kish's rule they are worth 121 / 202 as many.
    assert size(X, survey_weights=uneven) == pytest.approx(0.6 * n, rel=0.25)


def test_missing_values():
    rng = np.random.default_rng(0)
    X = cases.sectors(300, 20, rng)
    gaps = np.where(rng.random(X.shape) < 0.15, np.nan, X)
    S = rf.fit_graph(gaps, missing="em").Shat
    assert optimality_gap(rf.lasso_graph(gaps, penalty=0.1, missing="em"), S, 0.1) < 1e-4

    with pytest.warns(rf.DataWarning, match="too few for EM.*understates the correlations"):
        few = rf.lasso_graph(gaps[:18], np.inf, penalty=0.1, missing="em", tol=1e-10)
    filled = np.nan_to_num(gaps[:18] - np.nanmean(gaps[:18], axis=0))
    spread = np.nanstd(gaps[:18], axis=0)
    observed = 1 - np.isnan(gaps[:18]).mean(axis=0)
    kept = np.sqrt(np.minimum(observed / 0.8, 1))
    R = np.where(np.eye(20), 1, np.corrcoef(filled.T) * np.outer(kept, kept))
    assert optimality_gap(few, R * np.outer(spread, spread), 0.1) < 1e-7

    X[60:, 4] = np.nan
    with pytest.warns(rf.DataWarning, match="column 4 lacks 80% of its values"):
        rf.lasso_graph(X, missing="em")


@pytest.mark.filterwarnings("ignore:the rows are too few for EM")
def test_gaps_neither_invent_edges_nor_stall_the_fit():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((100, 120))
    X[8:, :30] = np.nan
    assert not rf.lasso_graph(X, penalty=0.3, missing="em").graph.adjacency[:30].any()
    Y = cases.sectors(200, 30, rng)
    Y[rng.random(Y.shape) < 0.3] = np.nan
    assert rf.lasso_graph(Y, penalty=0.1, missing="em").converged


def test_the_empty_graph_points_to_select_graph():
    X = cases.sample(cases.cycle(200), 100, np.inf, np.random.default_rng(0))
    with pytest.warns(rf.DataWarning, match="EBIC chose the empty graph.*select_graph"):
        fit = rf.lasso_graph(X)
    assert "EBIC chose the empty graph" in fit.summary()
    assert fit.graph.n_edges == 0 < fit.path["n_edges"][-1]


def test_the_path_goes_on_past_a_long_rise():
    R = np.corrcoef(cases.sectors(400, 120, np.random.default_rng(0), np.inf).T)
    fit = rf.lasso_from_scatter(R, 400)
    penalties = np.geomspace(1, 0.01, 100) * abs(R - np.eye(120)).max()
    alone = [rf.lasso_from_scatter(R, 400, penalty=one).path[0]["ebic"] for one in penalties]
    assert max(alone[: np.argmin(alone)]) > alone[0] + 500
    assert fit.penalty == pytest.approx(penalties[np.argmin(alone)])
    assert len(fit.path) < 100


def test_the_result(marks, capsys):
    frame = marks.to_pandas()
    penalty = (0.6 * (frame.corr() < 0.6)).iloc[::-1, ::-1]
    fit = rf.lasso_graph(frame, np.inf, penalty=penalty, progress=True)
    assert optimality_gap(fit, frame.cov().to_numpy(), 0.6 * (frame.corr() < 0.6)) < 1e-4
    assert "1/1" in capsys.readouterr().err
    again = pickle.loads(pickle.dumps(fit))
    assert again.summary() == fit.summary()
    assert not again.precision.flags.writeable
    assert again.to_pandas("partial_correlation").columns.tolist() == list(marks.names)
    assert "&lt;b&gt;" in rf.lasso_graph(marks, names=["<b>", *"abcd"])._repr_html_()
    rf.lasso_graph(marks, progress=True)
    assert "100/100" in capsys.readouterr().err


def test_too_few_sweeps_still_give_a_definite_precision():
    R = np.corrcoef(cases.sectors(10, 60, np.random.default_rng(0)).T)
    with pytest.warns(rf.ConvergenceWarning):
        fit = rf.lasso_from_scatter(R, penalty=0.01, max_iter=1)
    assert not fit.converged
    assert np.linalg.eigvalsh(fit.precision)[0] > 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "give a penalty, or the number of observations"),
        ({"penalty": -1}, "finite and 0 or more"),
        ({"penalty": np.nan}, "finite and 0 or more"),
        ({"penalty": [0.1, 0.2]}, r"shape \(3, 3\)"),
        ({"penalty": np.tri(3)}, "must be symmetric"),
        ({"penalty": -np.ones((3, 3))}, r"be 0 or more, but it is -1 for \(0, 1\)"),
        ({"n": 9, "gamma": -1}, "gamma must"),
        ({"n": 9, "required": [(0, 1)], "forbidden": [(0, 1)]}, "both required and forbidden"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        rf.lasso_from_scatter(np.eye(3), **options)


def test_a_year_of_stocks(stocks):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fit = rf.lasso_graph(stocks[-250:], np.inf, penalty=0.2)
    assert abs(fit.graph.n_edges - 5966) <= 1  # As R's glasso.
    assert optimality_gap(fit, np.cov(stocks[-250:].T), 0.2) < 2e-5
