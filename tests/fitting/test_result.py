import dataclasses
import pickle
import subprocess
import sys
import weakref

import numpy as np
import pytest
import robfitcongraph as rf
from numpy.testing import assert_allclose


def test_r_names(X, cycle):
    fit = rf.robFitConGraph(X=X, amat=cycle, df=3)
    assert " ".join(dict(fit)) == "Shat mu pval dev missing_edges sigma1 em_it ips_it"
    assert fit["pval"] == fit.pval
    with pytest.raises(KeyError, match="not one of R's fields"):
        fit["p"]


def test_a_fit_is_frozen_and_independent_of_its_inputs(X, cycle):
    data = X.copy()
    fit, expected = rf.fit_graph(data, cycle), rf.fit_graph(X, cycle.copy())
    assert (data == X).all()
    data[:], cycle[:] = 0, False
    alive = weakref.ref(data)
    del data
    assert alive() is None
    assert_allclose(fit.partial_correlation, expected.partial_correlation)
    assert_allclose(fit.weights, expected.weights)
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.dev = 0
    for copy in (fit, pickle.loads(pickle.dumps(fit))):
        assert (copy.pval, copy.graph) == (expected.pval, expected.graph)
        for array in (copy.Shat, copy.precision, copy.weights, copy.graph.adjacency):
            with pytest.raises(ValueError, match="read-only"):
                array[0] = 0


def test_a_pickle_from_the_future_is_refused(X):
    with pytest.raises(ValueError, match="format 99"):
        object.__new__(rf.GraphFit).__setstate__((99, {}))


def test_partial_correlations_are_those_of_residuals(X):
    design = np.column_stack([np.ones(len(X)), X[:, 2:]])
    residuals = X[:, :2] - design @ np.linalg.lstsq(design, X[:, :2], rcond=None)[0]
    expected = np.corrcoef(residuals.T)[0, 1]
    assert rf.partial_correlation(np.cov(X.T))[0, 1] == pytest.approx(expected)
    assert rf.fit_graph(X, df=np.inf).partial_correlation[0, 1] == pytest.approx(expected)
    assert_allclose(rf.correlation(np.cov(X.T)), np.corrcoef(X.T))


def test_a_correlation_beyond_one_is_refused():
    with pytest.raises(ValueError, match="columns 0 and 1 a correlation beyond 1"):
        rf.correlation([[1, 2], [2, 1]])


def test_the_module_prints_the_butterfly():
    printed = subprocess.check_output([sys.executable, "-m", "robfitcongraph"], text=True)
    assert "2.478" in printed
    assert "0.7077" in printed
    assert "mechanics" in printed


def test_a_fit_loads_no_extra_and_prints_nothing():
    code = """
import sys, robfitcongraph as rf
rf.fit_graph(rf.datasets.load_marks(), [(0, 1)]).summary()
heavy = "scipy.stats pandas polars matplotlib sklearn networkx dask tqdm pooch rdata".split()
print(*[name for name in heavy if name in sys.modules], end="")
"""
    assert subprocess.check_output([sys.executable, "-c", code], stderr=subprocess.STDOUT) == b""


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(ImportError, match=r'pip install "robfitcongraph\[networkx\]"'):
        rf.Graph.complete(3).to_networkx()
