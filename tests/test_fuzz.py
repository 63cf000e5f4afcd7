"""Whatever is thrown at it, a call gives a right fit, a warning or a documented error."""

import contextlib
import re
import traceback
import warnings
from pathlib import Path

import cases
import numpy as np
import robfitcongraph as rf
from checks import constraint_gap, equation_gap
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from robfitcongraph._base import core
from robfitcongraph._base.binding import (
    Fold,
    Grouping,
    LassoOptions,
    Options,
    Patterns,
    Question,
    Recipe,
    Regressions,
    Rows,
    Rules,
    Searched,
)

SHAPES = arrays.array_shapes(min_dims=0, max_dims=3, min_side=0, max_side=7)
ANY_ARRAY = arrays.arrays(arrays.scalar_dtypes() | arrays.unicode_string_dtypes(), SHAPES)
NUMBER = st.floats() | st.integers(-3, 12)
ANYTHING = ANY_ARRAY | st.recursive(
    st.none() | st.booleans() | NUMBER | st.text(max_size=2), st.lists, max_leaves=12
)
DF = st.sampled_from([0, 0.3, 1, 3, 50, 1e18, np.inf])


@st.composite
def tables(draw):
    """A sound table, with some of the faults that real ones have."""
    p, rng = draw(st.integers(2, 6)), np.random.default_rng(draw(st.integers(0, 999)))
    X = rng.standard_t(3, (p + draw(st.integers(1, 40) | st.integers(1 - p, 0)), p))
    for fault in draw(
        st.lists(st.sampled_from(["round", "cell", "copy", "flat", "rows", "scale"]), max_size=3)
    ):
        rows, (j, k) = rng.random(len(X)) < draw(st.floats(0, 1)), rng.integers(p, size=2)
        with np.errstate(all="ignore"):
            if fault == "round":
                X = X.round()
            elif fault == "cell":
                X[rng.integers(len(X)), j] = draw(st.floats())
            elif fault == "copy":
                X[rows, j] = X[rows, k]
            elif fault == "flat":
                X[rows, j] = draw(st.sampled_from([0, np.nan]))
            elif fault == "rows":
                X[rows] = X[0]
            else:
                X[:, j] *= 10.0 ** draw(st.integers(-200, 200))
    return X, cases.random_graph(p, draw(st.floats(0, 1)), draw(st.integers(0, 9)))


def attempt(function, *arguments, junk=False, **options):
    """Return the result, or None for a documented error. Only our own warnings may appear.

    The error must be in our words, unless an argument is `junk` that NumPy may refuse first.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rf.FitWarning)
        warnings.filterwarnings("ignore", ".*ragged nested")  # NumPy 1.23 warns; later ones raise.
        try:
            return function(*arguments, **options)
        except (ValueError, TypeError) as error:
            failure = error
    place = traceback.extract_tb(failure.__traceback__)[-1]
    ours = Path(place.filename).is_relative_to(Path(rf.__file__).parent)
    if not (junk or (ours and place.line.startswith("raise"))):
        raise failure
    return None


def assert_sound(fit):
    assert np.isfinite(fit.Shat).all()
    assert np.isfinite(fit.partial_correlation).all()
    if fit.n > len(fit.names):
        assert 0 <= fit.pval <= 1
        assert np.isfinite([fit.dev, *attempt(fit.fit_indices).values()]).all()
    else:
        assert np.isnan([fit.pval, fit.dev]).all()
    assert "nan" not in fit.summary() or re.search("Report neither|cannot be tested", fit.summary())
    for method in (fit.edge_table, fit.absent_edge_table, fit.outliers, fit.node_table):
        attempt(method)


@settings(max_examples=1500)
@given(tables(), DF)
def test_a_fit_solves_its_equations(problem, df):
    X, graph = problem
    before = X.tobytes()
    fit = attempt(rf.fit_graph, X, graph, df, 1e-9, direct=True)
    assert X.tobytes() == before
    if fit is not None and fit.converged:
        assert_sound(fit)
        used = ~np.isnan(fit.distances)
        if np.linalg.cond(fit.correlation) < 1e6 and fit.distances[used].max() < 1e250:
            assert equation_gap(X[used], fit) < 1e-5  # NumPy can check no further.


@settings(max_examples=500)
@given(tables(), DF)
def test_em(problem, df):
    fit = attempt(rf.fit_graph, *problem, df, missing="em")
    if fit is not None and fit.converged:
        assert_sound(fit)


@settings(max_examples=200)
@given(tables(), DF, st.sampled_from(["elliptical", "rows"]))
def test_the_bootstrap(problem, df, method):
    test = attempt(rf.bootstrap_test, *problem, df, n_resamples=5, rng=0, method=method)
    assert test is None or np.isfinite(test.null_distribution).sum() == 5 - test.n_failed


@settings(max_examples=300)
@given(tables(), DF, st.sampled_from(["bic", "backward", "forward", "threshold", "lasso", "fdr"]))
def test_the_search(problem, df, method):
    X, graph = problem
    found = attempt(rf.select_graph, X, df, method=method, forbidden=graph)
    table = attempt(rf.edge_stability, X, df, method=method, n_resamples=3, rng=0)
    assert found is None or not (found.graph.adjacency & graph).any()
    assert table is None or np.isfinite(table["frequency"]).all()


@settings(max_examples=300)
@given(tables(), DF, st.sampled_from(["drop", "em"]))
def test_the_studies(problem, df, missing):
    X, graph = problem
    options = {"n_resamples": 10, "rng": 0, "missing": missing}
    test = attempt(rf.compare_groups, X, np.arange(len(X)) % 2, df, amat=graph, **options)
    if test is not None:
        assert 0 < test.pval <= 1
        assert np.isfinite(test.edges["statistic"]).all()
    found = attempt(rf.centrality_stability, X, df, **options)
    assert found is None or np.isfinite(found.table["mean"]).all()


@settings(max_examples=400)
@given(tables(), st.sampled_from([0, 0.5, 2]), st.sampled_from(["drop", "auto"]))
def test_ordinal_columns(problem, step, missing):
    X, graph = problem
    with np.errstate(all="ignore"):
        X = np.floor(X / step) if step else X
    options = {"ordinal": True, "missing": missing}
    if (fit := attempt(rf.fit_graph, X, graph, **options)) is not None:
        assert np.isfinite(fit.partial_correlation).all()
        assert not attempt(lambda: fit.pval_adjusted) > 1
        assert np.isfinite(attempt(fit.edge_table)["se"]).all()
        assert np.isfinite(attempt(fit.absent_edge_table)["pval"]).all()
        assert attempt(fit.summary)
    table = attempt(rf.edge_stability, X, n_resamples=3, rng=0, **options)
    assert table is None or np.isfinite(table["mean"]).all()


@settings(max_examples=500)
@given(tables(), DF, st.sampled_from(["drop", "em"]))
def test_the_remedies(problem, df, missing):
    X, _ = problem
    before = X.tobytes()
    if (cells := attempt(rf.find_bad_cells, X, df)) is not None:
        assert np.isfinite([cells.table["expected"], cells.table["score"]]).all()
        assert (2 * cells.mask.sum(axis=1) <= np.isfinite(X).sum(axis=1)).all()
    if (rows := attempt(rf.find_bad_rows, X)) is not None:
        assert np.array_equal(rows.cleaned, X[~rows.mask], equal_nan=True)
    tails = attempt(rf.estimate_df, X, missing=missing)
    assert tails is None or 0 <= tails.lower <= tails.df <= tails.upper
    assert np.array_equal(np.isfinite(attempt(rf.normal_scores, X)), ~np.isnan(X))
    assert X.tobytes() == before


@settings(max_examples=500)
@given(tables(), DF, st.sampled_from([None, 0, 0.01, 0.3]), st.sampled_from(["drop", "em"]))
def test_the_lasso(problem, df, penalty, missing):
    X, graph = problem
    fit = attempt(rf.lasso_graph, X, df, penalty=penalty, required=graph, missing=missing)
    if fit is not None:
        assert np.isfinite([fit.Shat, fit.partial_correlation]).all()
        assert np.linalg.eigvalsh(2 * np.eye(len(graph)) - fit.partial_correlation)[0] > 0


@settings(max_examples=1000)
@given(
    st.sampled_from(
        [
            *(
                "X",
                "amat",
                "df",
                "tol",
                "sigma1",
                "direct",
                "weights",
                "center",
                "names",
                "max_iter",
            ),
            *("survey_weights", "clusters", "elliptical"),
        ]
    ),
    ANYTHING,
)
def test_any_value_for_any_argument(name, value):
    X = np.random.default_rng(0).standard_normal((7, 3))
    fit = attempt(rf.fit_graph, junk=True, **{"X": X, name: value})
    if fit is not None and fit.converged:
        assert_sound(fit)


@settings(max_examples=500)
@given(tables(), NUMBER, ANYTHING)
def test_scatter_matrices(problem, n, junk):
    X, graph = problem
    with np.errstate(all="ignore"):
        S = X.T @ X
    fit = attempt(rf.fit_from_scatter, S, graph, n, tol=1e-10)
    if fit is not None and fit.converged:
        assert_sound(fit)
        assert np.linalg.cond(fit.correlation) > 1e6 or constraint_gap(fit.Shat, S, graph) < 1e-6
    for function in (rf.correlation, rf.partial_correlation):
        for result in (attempt(function, S), attempt(function, junk, junk=True)):
            assert result is None or np.isfinite(result).all()
    attempt(rf.Graph, junk, junk=True)


@settings(max_examples=300)
@given(NUMBER, NUMBER, st.integers(-1, 5000))
def test_the_constants(df_data, df_est, p):
    for function in (rf.find_eta, rf.find_sigma1):
        value = attempt(function, df_data, df_est, p)
        assert value is None or value > 0


@settings(max_examples=1000)
@given(st.data(), tables())
def test_the_bindings_check_what_they_are_given(data, problem):
    X, graph = problem
    p = len(graph)
    S, ones, options = np.eye(p), np.ones(p), Options(3.0, True, None, None, 1e-5, 50, True)
    rows = Rows(X, np.ones(len(X)), False, data.draw(st.booleans()), np.arange(len(X)) // 2)
    rules = Rules("bic", 0.0, 0.05, 0.15, graph, ~graph, max)
    scales = [([0.0], False)] * p
    calls = {
        "fit_graph": [data.draw(st.sampled_from([rows, Rows(X, None, True)])), graph, options, 2],
        "fit_from_scatter": [S, graph, 50.0, 1e-5, 50],
        "standardised_precision": [S, graph],
        "maximum_cardinality_order": [graph, ones],
        "pair_variances": [data.draw(st.booleans()), S, graph, Patterns(graph, ones)],
        "bootstrap_deviances": [rows, graph, options, data.draw(st.booleans()), [1, 2], int, 2],
        "select_graph": [Searched(S, 50.0, 49.0, Patterns(graph, ones), 50.0), rules, int, 2],
        "fit_lasso": [np.asfortranarray(S), LassoOptions(None, S, 50.0, 0.5, 1e-5, 50), int, 2],
        "sum_regressions": [rows, Regressions(ones, S, 50.0, options, graph, ones), 2],
        "even_moments": [rows, ones, ones, np.ones(len(X))],
        "count_rows": [rows, 20.0],
        "validate_penalties": [[Fold(ones, S, S, ones)], [0.5, 0.1], S, True, 3.0, 1e-3, 50, 2],
        "missing_partials": [S, graph],
        "information_cost": [True, graph, Patterns(graph, ones)],
        "inspect_scatter": [S, 50.0],
        "inspect_raw_values": [X],
        "symmetrised": [S, 1e-6, 2.0],
        "resample_networks": [rows, Recipe(options, rules, 1.0, 0.8, False), [1, 2], int, 2],
        "compare_groups": [
            rows,
            Grouping(np.arange(len(X)), np.arange(len(X)) % 2, np.zeros(len(X), int)),
            graph,
            graph,
            options,
            [1, 2],
            int,
            2,
        ],
        "scales_of": [rows],
        "polychoric": [rows],
        "count_answers": [rows, scales],
        "sum_influence": [rows, scales, np.ones((3 * p, 3 * p)), S, True],
        "fit_counts": [
            scales,
            np.ones((3 * p, 3 * p)),
            max,
            graph,
            options._replace(by_pair=False),
        ],
        "propagated_variances": [data.draw(st.booleans()), S, graph, np.eye(p * (p - 1) // 2)],
        "deviance_form": [S, graph, graph | True, np.eye(p * (p - 1) // 2)],
        "path_centrality": [S],
        "find_bad_cells": [X, 3.0, ones, ones, 2],
        "find_bad_rows": [np.tile(X, (4, 2)) + np.eye(4 * len(X), 2 * len(S)), 0.001, 2],
        "profile_point": [rows, options, None, 2],
        "weigh_block": [Question(ones, ones, ones, S, 3.0), X],
        "inspect_block": [ones, S, np.ones(len(X)), 3.0, True, True, X],
        "block_moments": [ones, S, 50.0, 3.0, X],
        "fit_blocks": [
            lambda **question: core.weigh_block(Question(**question), X)["sums"],
            lambda *estimate: core.block_moments(*estimate, X),
            ones,
            ones,
            50.0,
            graph,
            options,
        ],
    }
    name = data.draw(st.sampled_from(list(calls)))
    arguments = calls[name]
    k = data.draw(st.integers(0, len(arguments) - 1))
    junk = (
        arrays.arrays(float, np.shape(arguments[k]) if isinstance(arguments[k], np.ndarray) else ())
        | ANYTHING
    )
    if isinstance(arguments[k], tuple):
        inner = list(arguments[k])
        inner[data.draw(st.integers(0, len(inner) - 1))] = data.draw(junk)
        arguments[k] = type(arguments[k])(*inner)
    else:
        arguments[k] = data.draw(junk)
    with warnings.catch_warnings(), contextlib.suppress(ValueError, TypeError):
        warnings.simplefilter("ignore")  # NumPy's, about casts.
        result = getattr(core, name)(*arguments)
        if isinstance(result, dict) and "scatter" in result:
            assert np.isfinite(result["scatter"]).all()
