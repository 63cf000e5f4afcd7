import cases
import numpy as np
import pytest
import robfitcongraph as rf
from scipy import stats


def test_compare(marks, butterfly):
    without = butterfly.remove_edges([("analysis", "statistics")])
    smaller, larger = rf.fit_graph(marks, without), rf.fit_graph(marks, butterfly)
    result = rf.compare(smaller, larger)
    assert (result.dev, result.dof) == (pytest.approx(smaller.dev - larger.dev), 1)
    assert result.pval == pytest.approx(stats.chi2.sf(result.dev / larger.sigma1, 1))

    reversed_columns = marks.to_pandas().iloc[:, ::-1]
    again = rf.compare(rf.fit_graph(reversed_columns, without, direct=True), larger)
    assert again.pval_adjusted == pytest.approx(result.pval_adjusted, rel=1e-3)

    overall = rf.compare(larger, rf.fit_graph(marks))
    assert (overall.pval, overall.pval_adjusted) == pytest.approx(
        (larger.pval, larger.pval_adjusted)
    )
    same = rf.compare(larger, larger)
    assert (same.dev, same.dof, same.pval, same.pval_adjusted) == (0, 0, 1, 1)


def test_compare_holds_its_level():
    smaller, rng = cases.cycle(10), np.random.default_rng(0)
    larger = smaller | cases.random_graph(10, 0.5)
    samples = (cases.sample(smaller, 40, 3, rng) for _ in range(1000))
    tests = [rf.compare(rf.fit_graph(X, smaller), rf.fit_graph(X, larger)) for X in samples]
    assert 0.025 <= np.mean([test.pval_adjusted < 0.05 for test in tests]) <= 0.075


def test_compare_refuses(X, cycle):
    fit, edited = rf.fit_graph(X, cycle), X.copy()
    edited[0, 0] += 1
    for other, message in [
        (rf.fit_graph(X, ~cycle), "not nested"),
        (rf.fit_graph(X, []), "Swap"),
        (rf.fit_graph(X, df=4), "different df"),
        (rf.fit_graph(X, sigma1=2), "different sigma1"),
        (rf.fit_graph(X[1:]), "different data"),
        (rf.fit_graph(X[:, 1:]), "different data"),
        (rf.fit_graph(X + 1), "different data"),
        (rf.fit_graph(edited), "different data"),
    ]:
        with pytest.raises(ValueError, match=message):
            rf.compare(fit, other)
    with pytest.raises(TypeError, match="larger must be"):
        rf.compare(fit, cycle)
