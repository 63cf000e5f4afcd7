import importlib
import os
import platform
import subprocess
import sys
from pathlib import Path

import cases
import numpy as np
import pytest
from checks import scaled_gap
from robfitcongraph import build_info, fit_graph
from robfitcongraph._base import _cpu, core

SETS = build_info()["instruction_sets"]
VECTOR_BYTES = {"baseline": 16, "avx2": 32, "avx512": 64}


def chosen(ceiling):
    code = "import robfitcongraph as r; print(r.build_info()['instruction_set'])"
    environment = os.environ | {"ROBFITCONGRAPH_ISA": ceiling}
    return subprocess.run(
        [sys.executable, "-c", code], env=environment, capture_output=True, text=True
    )


@pytest.mark.parametrize("name", SETS)
@pytest.mark.parametrize(("n", "p", "density"), [(50, 3, 0.5), (20_001, 19, 0.2), (777, 61, 0.8)])
@pytest.mark.parametrize("order", "CF")
def test_every_set_gives_the_same_answers(monkeypatch, name, n, p, density, order):
    graph = cases.random_graph(p, density)
    X = np.asarray(cases.sample(graph, n, 5, np.random.default_rng(0)), order=order)
    expected = fit_graph(X, graph, tol=1e-12, direct=True)
    build = importlib.import_module(f"robfitcongraph._base._core_{name}")
    assert build.vector_bytes == VECTOR_BYTES[name]
    monkeypatch.setattr(core, "fit_graph", build.fit_graph)
    fit = fit_graph(X, graph, tol=1e-12, direct=True)
    assert scaled_gap(fit.Shat, expected.Shat) < 1e-10
    assert fit.dev == pytest.approx(expected.dev, abs=1e-5)


@pytest.mark.parametrize("name", SETS)
def test_the_environment_picks_a_lower_set(name):
    assert chosen(name).stdout.strip() == name


@pytest.mark.parametrize("ceiling", ["", "avx512"])
def test_the_best_set_that_runs_is_the_default_and_the_limit(ceiling):
    assert chosen(ceiling).stdout.strip() == SETS[-1]


def test_an_unknown_set_is_an_error():
    assert "use one of baseline, avx2, avx512" in chosen("sse9").stderr


@pytest.mark.skipif((sys.platform, platform.machine()) != ("linux", "x86_64"), reason="x86 Linux")
def test_detection_agrees_with_the_kernel():
    flags = set(Path("/proc/cpuinfo").read_text().split())
    assert ("avx2" in _cpu.instruction_sets()) == ({"avx2", "fma"} <= flags)
    wide = {f"avx512{part}" for part in ("f", "dq", "vl", "bw", "cd")}
    assert ("avx512" in _cpu.instruction_sets()) == (wide <= flags)
