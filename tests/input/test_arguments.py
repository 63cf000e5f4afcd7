from math import inf, nan

import numpy as np
import pytest
import robfitcongraph as rf
from robfitcongraph import fit_from_scatter, fit_graph


@pytest.mark.parametrize(
    ("flags", "estimator"),
    [
        ({}, "plug-in"),
        ({"plug_in": True}, "plug-in"),
        ({"plug_in": False}, "direct"),
        ({"direct": np.True_}, "direct"),
        ({"direct": False}, "plug-in"),
        ({"plug_in": True, "direct": False}, "plug-in"),
        ({"plug_in": False, "direct": True}, "direct"),
        ({"plug_in": False, "direct": False, "df": inf}, "plug-in"),
    ],
)
def test_flags_choose_the_estimator(X, cycle, flags, estimator):
    assert fit_graph(X, cycle, **flags).estimator == estimator


@pytest.mark.parametrize(("both", "estimator"), [(True, "plug-in"), (False, "direct")])
def test_plug_in_wins_a_conflict(X, cycle, both, estimator):
    with pytest.warns(rf.FitWarning, match=f"the {estimator} estimator was chosen") as caught:
        fit = fit_graph(X, cycle, plug_in=both, direct=both)
    assert fit.dev == fit_graph(X, cycle, plug_in=both).dev
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"direct": 1}, TypeError, "direct must be True or False"),
        ({"plug_in": "yes", "df": inf}, TypeError, "plug_in must be True or False"),
        ({"df": -1}, ValueError, "df must be 0"),
        ({"df": nan}, ValueError, "df must be 0"),
        ({"df": "3"}, TypeError, "df must be a number"),
        ({"df": True}, TypeError, "df must be a number"),
        ({"tol": 0}, ValueError, "tol must be positive"),
        ({"tol": nan}, ValueError, "tol must be positive"),
        ({"sigma1": 0}, ValueError, "sigma1 must be positive"),
        ({"sigma1": inf}, ValueError, "sigma1 must be positive"),
        ({"max_iter": 0}, ValueError, "max_iter must be at least 1"),
        ({"max_iter": 2.5}, TypeError, "max_iter must be an integer"),
        ({"n_threads": 0}, ValueError, "n_threads must be at least 1"),
        ({"missing": "omit"}, ValueError, "missing must be one of"),
        ({"weights": [1, 2]}, ValueError, r"shape \(120,\), one per row"),
        ({"weights": [-1] * 120}, ValueError, "row 0 has -1"),
        ({"weights": [1 / 120] * 120}, rf.DegenerateDataError, "frequencies, not shares"),
        ({"center": [0, 0]}, ValueError, r"shape \(6,\), one per column"),
        ({"center": nan}, ValueError, "center is not finite"),
        ({"center": True}, TypeError, "center must be a location"),
        ({"names": "abcdef"}, TypeError, "names must be a sequence"),
        ({"names": ["a"]}, ValueError, "1 names for 6 variables"),
        ({"amat": np.triu(np.ones((6, 6)))}, ValueError, "symmetric, but it joins 0 to 1"),
        ({"amat": np.full((6, 6), 0.5)}, ValueError, r"binary.*\(0, 1\) is 0.5"),
        ({"amat": np.full((6, 6), nan)}, ValueError, "binary"),
        ({"amat": np.ones((5, 5))}, ValueError, "5 x 5, but there are 6 variables"),
        ({"amat": [[1] * 5] * 5}, ValueError, "5 x 5, but there are 6 variables"),
        ({"amat": np.ones((6, 5))}, ValueError, "must be square"),
        ({"amat": "cycle"}, TypeError, "a graph is an adjacency matrix"),
    ],
)
def test_bad_arguments(X, options, error, message):
    with pytest.raises(error, match=message):
        fit_graph(X, **options)


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (np.s_[:, :1], "at least 2 variables"),
        (np.s_[:6], "n > p"),
        (np.s_[:0], "at least 3 rows"),
        (0, "two dim"),
    ],
)
def test_bad_shapes(X, part, message):
    with pytest.raises(ValueError, match=message):
        fit_graph(X[part])


@pytest.mark.parametrize(
    ("S", "n", "message"),
    [
        ([[1, 0.5], [0.4, 1]], 10, r"symmetric.*\(0, 1\) is 0.5"),
        ([[1, 2], [2, 1]], 10, "not positive definite.*columns 0 and 1"),
        ([[1, 0], [0, 0]], 10, "not positive definite.*column 1"),
        ([[1, nan], [nan, 1]], 10, "missing or infinite"),
        (np.ones((5, 2)), 10, "use fit_graph"),
        (np.eye(3), 3, "n must exceed the number of variables, 3"),
        (np.eye(3), inf, "n must be positive and finite"),
        (np.eye(3), 1e307, "n must be at most"),
    ],
)
def test_bad_scatter(S, n, message):
    with pytest.raises(ValueError, match=message):
        fit_from_scatter(S, None, n)


def test_partial_correlation_needs_a_definite_matrix():
    with pytest.raises(rf.DegenerateDataError, match="not positive definite"):
        rf.partial_correlation([[1, 1], [1, 1]])


@pytest.mark.parametrize("arguments", [(0, 3, 5), (nan, 3, 5), (3, -1, 5), (3, 3, 0), (3, 0, 5)])
def test_bad_constants(arguments):
    with pytest.raises(ValueError, match=r"must be|not defined"):
        rf.find_sigma2(*arguments)


def test_the_diagonal_is_ignored(X, cycle):
    amat = cycle + np.diag([0, 1, 7, nan, 0, 1])
    assert fit_graph(X, amat).dev == fit_graph(X, cycle).dev


def test_a_given_sigma1_divides_the_deviance(X, cycle):
    from scipy.stats import chi2

    fit = fit_graph(X, cycle, sigma1=2)
    assert fit.pval == pytest.approx(chi2.sf(fit.dev / 2, 9))


def test_rows_with_nan_are_dropped_and_counted(X, cycle):
    X[[3, 40], [1, 5]] = nan
    with pytest.warns(rf.MissingDataWarning, match="dropped 2 of 120 rows") as caught:
        fit = fit_graph(X, cycle)
    clean = fit_graph(np.delete(X, [3, 40], axis=0), cycle)
    assert (fit.n, fit.dev) == (118, pytest.approx(clean.dev, rel=1e-10))
    assert np.flatnonzero(np.isnan(fit.weights)).tolist() == [3, 40]
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match="missing values in columns 1 and 5"):
        fit_graph(X, missing="raise")


def test_reaching_max_iter_warns(X, cycle):
    with pytest.warns(rf.ConvergenceWarning, match="max_iter=2"):
        fit = fit_graph(X, cycle, max_iter=2)
    assert (fit.converged, fit.em_it) == (False, 2)
    assert "not converged" in repr(fit)
    with pytest.warns(rf.ConvergenceWarning, match="max_iter=1"):
        assert not fit_from_scatter(np.cov(X.T), cycle, 120, max_iter=1).converged


def test_a_tolerance_below_rounding_still_ends(X, cycle):
    assert fit_graph(X, cycle, tol=1e-300, direct=True).converged
