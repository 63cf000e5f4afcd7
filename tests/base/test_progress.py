"""A long call says so on a terminal, and never in a log."""

import sys

import numpy as np
import pytest
import robfitcongraph as rf
from robfitcongraph._base import progress


@pytest.fixture
def terminal(capsys, monkeypatch):
    def said():
        return capsys.readouterr().err.splitlines()

    monkeypatch.setattr(type(sys.stderr), "isatty", lambda _: True)
    return said


def run_steps(monkeypatch, total, seconds_each):
    clock = iter(range(0, 10**6, seconds_each))
    with monkeypatch.context() as patch:
        patch.setattr(progress.time, "monotonic", lambda: next(clock))
        with progress.progress_bar(False, total, "step") as report:
            for done in range(1, (total or 20) + 1):
                report(done)


def test_a_long_run_foretells_its_end_once_a_minute(terminal, monkeypatch):
    run_steps(monkeypatch, 100, 2)
    first, *others = terminal()
    assert first == "robfitcongraph: 5% is done after 10 s. The rest takes about 3 minutes."
    assert len(others) == 3


def test_a_short_run_says_nothing(terminal, monkeypatch):
    run_steps(monkeypatch, 30, 1)
    assert terminal() == []


def test_a_run_of_unknown_length_says_that_it_goes_on(terminal, monkeypatch):
    run_steps(monkeypatch, None, 1)
    assert terminal() == ["robfitcongraph: still working after 10 s."]


def test_a_log_gets_nothing(capsys, monkeypatch):
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    run_steps(monkeypatch, 100, 2)
    assert capsys.readouterr().err == ""


def test_the_core_tells_how_long_it_has_run(monkeypatch):
    def stop(before, now):
        raise TimeoutError(before, now)

    monkeypatch.setattr(progress, "still_working", stop)
    chain = [(j, j + 1) for j in range(999)]
    with pytest.raises(TimeoutError) as stopped:
        rf.fit_graph(np.random.default_rng(0).normal(size=(4000, 1000)), chain, tol=1e-13)
    assert stopped.value.args[1] > stopped.value.args[0] == 0
