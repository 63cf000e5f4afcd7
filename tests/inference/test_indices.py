import numpy as np
import pytest
import robfitcongraph as rf
from scipy import stats

# From lavaan 0.6's fitMeasures, for bfi's items under five separate cliques.
LAVAAN = {
    "rmsea": (0.08749476388, 0.08673438978),
    "rmsea_lower": (0.08536789652, 0.08475312158),
    "rmsea_upper": (0.08963931886, 0.08873129043),
    "cfi": (0.7398689810, 0.7328326113),
    "tli": (0.6878427773, 0.6793991335),
    "srmr": (0.1367587611, 0.1290654829),
    "aic": (200577.1072, 229598.4921),
    "bic": (201011.9657, 230192.2296),
}


def test_they_are_lavaans(bfi, items):
    traits = np.array(bfi.groups)[:, None] == np.array(bfi.groups)
    complete, with_gaps = ({name: pair[k] for name, pair in LAVAAN.items()} for k in (0, 1))
    for fit in (
        rf.fit_graph(items, traits, np.inf),
        rf.fit_from_scatter(items.cov(), traits, 2436),
    ):
        assert fit.fit_indices() == pytest.approx(complete, rel=1e-8)
    found = rf.fit_graph(bfi, traits, np.inf, missing="em").fit_indices()
    for name, value in with_gaps.items():  # The empty graph's variances are not fitted anew.
        assert found[name] == pytest.approx(value, rel=2e-4 if name in ("cfi", "tli") else 1e-6)


@pytest.mark.parametrize("n", [60, 5000, 5e7])
def test_the_interval_inverts_the_noncentral_law(n):
    fit = rf.fit_from_scatter([[1, 0.6, 0.7], [0.6, 1, 0.5], [0.7, 0.5, 1]], [(0, 1), (1, 2)], n)
    found = fit.fit_indices()
    for end, share in (("rmsea_lower", 0.95), ("rmsea_upper", 0.05)):
        assert stats.ncx2.cdf(fit.dev, 1, n * found[end] ** 2) == pytest.approx(share, abs=1e-3)


def test_the_robust_ones_divide_by_the_variance_factor(X):
    chain = [(j, j + 1) for j in range(5)]
    fit, r = rf.fit_graph(X, chain), rf.fit_graph(X).distances
    s = (
        np.mean((9 * r / (3 + r)) ** 2)
        / 48
        / ((2 * np.mean(27 * r / (3 + r) ** 2) / 6 + 6) / 8) ** 2
    )
    assert fit.fit_indices()["rmsea"] == pytest.approx(np.sqrt((fit.dev / s - 10) / 1200))
    found = rf.select_graph(X)
    gain = found.fit.fit_indices()["bic"] - rf.fit_graph(X, found.start).fit_indices()["bic"]
    assert gain == pytest.approx(found.steps["bic"][-1] - found.steps["bic"][0], abs=1e-3)


def test_the_complete_graph_and_too_few_rows(X, cycle):
    found = rf.fit_graph(X).fit_indices()
    assert [found[name] for name in LAVAAN][:6] == [0, 0, 0, 1, 1, 0]
    with pytest.raises(ValueError, match="more rows than columns"):
        rf.fit_graph(X[:6], cycle, np.inf).fit_indices()
