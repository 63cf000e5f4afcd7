"""Long calls release the GIL and stop on Ctrl-C."""

import _thread
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
import robfitcongraph as rf


def interrupted(call, after=0.5):
    """Press Ctrl-C during the call, and return the innermost function that it stopped.

    The timer can fire only if the call releases the GIL. Each call would run for far longer.
    """
    # A process that was started in the background inherits an order to ignore the signal.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(after, _thread.interrupt_main)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            call()
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, inherited)
    return caught.traceback[-1].name


@pytest.mark.parametrize("n_threads", [1, 2])
def test_a_long_fit(n_threads):
    # Overlapping windows on one array make a huge table in little memory.
    noise = np.random.default_rng(0).standard_normal(20_000_000)
    X = np.lib.stride_tricks.sliding_window_view(noise, 1000)
    assert interrupted(lambda: rf.fit_graph(X, df=np.inf, n_threads=n_threads)) == "fit"


@pytest.mark.parametrize("n_threads", [1, 2])
def test_a_long_bootstrap(n_threads):
    X = np.random.default_rng(0).standard_normal((5000, 30))
    stopped = interrupted(
        lambda: rf.bootstrap_test(X, [], n_resamples=200_000, n_threads=n_threads)
    )
    assert stopped == "bootstrap_test"


def test_a_long_search():
    S = np.eye(400) + 1
    assert interrupted(lambda: rf.select_from_scatter(S, 1e5, n_threads=2)) == "_search"


def test_a_long_run_of_searches():
    X = np.random.default_rng(0).standard_normal((500, 30))
    assert interrupted(lambda: rf.edge_stability(X, n_resamples=200_000)) == "networks"


def test_a_long_path():
    X = np.random.default_rng(0).standard_normal((5000, 1)) + np.random.default_rng(1).random(
        (5000, 900)
    )
    S = np.corrcoef(X.T)
    assert interrupted(lambda: rf.lasso_from_scatter(S, 1e9, tol=1e-12), after=2) == "_solve"


@pytest.mark.parametrize(
    "call",
    [
        "rf.fit_graph(X)",
        "rf.bootstrap_test(X, [], n_resamples=200_000, n_threads=2)",
        "rf.edge_stability(X, method='backward', n_resamples=200_000, n_threads=2)",
    ],
)
def test_the_interpreter_exits_while_a_daemon_thread_fits(call):
    code = f"""
import threading, time
import numpy as np, robfitcongraph as rf
X = np.random.default_rng(0).standard_normal((2000, 10))
def work():
    while True:
        {call}
class Slow:  # It keeps the interpreter in its shutdown until the thread asks for the GIL.
    def __del__(self, sleep=time.sleep):
        sleep(0.3)
import sys, types
sys.modules["slow"] = types.ModuleType("slow")
sys.modules["slow"].slow = Slow()
threading.Thread(target=work, daemon=True).start()
time.sleep(0.3)
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, timeout=60)
    assert (run.returncode, run.stderr) == (0, b"")
