"""Threads change the time, and nothing else."""

import multiprocessing
import os
from concurrent.futures import ThreadPoolExecutor

import cases
import numpy as np
import pytest
import robfitcongraph as rf
from checks import equation_gap, scaled_gap

GRAPH = cases.grid(3, 7)
TALL = cases.sample(GRAPH, 60_001, 5, np.random.default_rng(0))


def bits(fit):
    return fit.Shat.tobytes(), fit.mu.tobytes(), fit.distances.tobytes(), fit.dev


def fit_tall(n_threads=2):
    return bits(rf.fit_graph(TALL, GRAPH, n_threads=n_threads))


@pytest.mark.parametrize("options", [{}, {"direct": True}, {"df": 0}, {"df": np.inf}])
@pytest.mark.parametrize(("n", "p"), [(60_001, 21), (5_003, 211)])
def test_any_number_gives_the_same_bits(options, n, p):
    graph = cases.cycle(p)
    X = cases.sample(graph, n, 5, np.random.default_rng(0))
    assert len({bits(rf.fit_graph(X, graph, n_threads=k, **options)) for k in (1, 2, 3, 16)}) == 1


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_fit_after_fork():
    before = fit_tall()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(fit_tall).get(timeout=120) == before


def test_fits_from_several_python_threads():
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(fit_tall, [1, 2, 3, 4] * 2)) == {fit_tall(1)}


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
def test_the_default_follows_the_affinity_and_omp_num_threads(monkeypatch):
    monkeypatch.setattr(rf._base.machine, "_cpu_quota", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: {0, 2, 4})
    for setting, expected in [("", 3), ("2", 2), ("2,1", 2), ("8", 3), ("0", 3), ("many", 3)]:
        monkeypatch.setenv("OMP_NUM_THREADS", setting)
        assert rf.build_info()["threads"] == expected


@pytest.mark.filterwarnings("ignore::robfitcongraph.DataWarning")
@pytest.mark.parametrize("arrangement", ["sorted", "two groups", "nearly collinear"])
def test_rough_early_passes_leave_no_trace(arrangement):
    X = TALL.copy()
    if arrangement == "sorted":  # The subsample is then nothing like the whole.
        X = X[np.argsort(X[:, 0])]
    elif arrangement == "two groups":
        X[:10_000] = 50 + X[:10_000] * 1e-2
    else:  # Beyond single precision.
        X[:, 1] = X[:, 0] + 1e-4 * X[:, 1]
    tight = rf.fit_graph(X, tol=1e-10)
    assert equation_gap(X, tight) < 1e-7
    assert scaled_gap(rf.fit_graph(X).Shat, tight.Shat) < 1e-4
