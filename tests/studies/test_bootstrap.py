import cases
import levels
import numpy as np
import pytest
import robfitcongraph as rf
from populations import simulated
from scipy import stats

METHODS = pytest.mark.parametrize("method", ["elliptical", "rows"])


@METHODS
def test_the_seed_decides_and_the_threads_do_not(X, cycle, method):
    def null(rng, n_threads):
        test = rf.bootstrap_test(
            X, cycle, n_resamples=50, rng=rng, method=method, n_threads=n_threads
        )
        assert test.pval == (1 + (test.null_distribution >= test.dev).sum()) / 51
        return test.null_distribution.tobytes()

    assert null(1, 1) == null(1, 2) == null(np.random.default_rng(1), 7) != null(2, 1)


@METHODS
@pytest.mark.parametrize("options", [{}, {"df": 0}, {"df": np.inf}, {"center": 5}])
def test_the_null_law_is_chi_square_in_large_samples_of_a_false_graph(cycle, method, options):
    X = 5 + cases.sample(~cycle & ~np.eye(6, dtype=bool), 3000, np.inf, np.random.default_rng(0))
    test = rf.bootstrap_test(X, cycle, n_resamples=300, rng=0, method=method, **options)
    assert stats.kstest(test.null_distribution / test.fit.sigma1, "chi2", (9,)).pvalue > 1e-3
    assert test.pval == 1 / 301


def test_the_level_in_small_samples():
    assert (
        0.025
        <= levels.bootstrap_levels(simulated(cases.cycle(7), "t3"), 40, 300)["elliptical"]
        <= 0.075
    )


@METHODS
def test_weights_repeat_rows_and_blank_rows_are_not_drawn(X, cycle, method):
    weights = np.arange(len(X)) % 3
    options = {"n_resamples": 20, "rng": 0, "method": method, "tol": 1e-10}
    expected = rf.bootstrap_test(np.repeat(X, weights, axis=0), cycle, **options)
    with pytest.warns(rf.MissingDataWarning):
        found = rf.bootstrap_test(
            np.vstack([X, X[:1] * np.nan]), cycle, weights=[*weights, 5], **options
        )
    assert found.null_distribution == pytest.approx(expected.null_distribution, rel=1e-6)


def test_failed_resamples_are_counted(X, cycle):
    with pytest.warns(rf.ConvergenceWarning, match=r"failed on \d+ of 200"):
        test = rf.bootstrap_test(X[:14], cycle, n_resamples=200, rng=0, method="rows")
    assert 0 < test.n_failed == 200 - len(test.null_distribution) < 200
    assert np.isfinite(test.null_distribution).all()


def test_progress_shows_only_if_asked_for(X, cycle, capsys):
    rf.bootstrap_test(X, cycle, n_resamples=30)
    assert capsys.readouterr() == ("", "")
    rf.bootstrap_test(X, cycle, n_resamples=30, progress=True)
    assert "30/30" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "wild"}, "method must be one of"),
        ({"n_resamples": 0}, "n_resamples must be at least 1"),
        ({"weights": np.full(120, 1.5)}, "whole numbers"),
        ({"weights": np.full(120, 1e12)}, "GB of memory"),
    ],
)
def test_bad_arguments(X, cycle, options, message):
    with pytest.raises(ValueError, match=message):
        rf.bootstrap_test(X, cycle, **options)
