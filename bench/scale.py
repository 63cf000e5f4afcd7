"""How time and memory grow with threads, rows, columns and resamples. Memory needs Linux."""

import ctypes
import re
import sys
import time
from pathlib import Path

import cases
import numpy as np
import robfitcongraph as rf
from robfitcongraph._base import core
from robfitcongraph._base.binding import Options, Rows
from threadpoolctl import threadpool_limits
from timing import figure, least_times, print_header, print_row


def resident(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def peak_growth(X: np.ndarray, graph: np.ndarray) -> float:
    """Return the bytes by which one fit raises the process's peak resident memory."""
    if sys.platform != "linux":
        return np.nan
    ctypes.CDLL(None).malloc_trim(0)  # Or the fit would reuse freed memory, unseen.
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = resident("VmRSS")
    fit = rf.fit_graph(X, graph)
    assert fit.weights is not None  # Both per-row outputs count.
    return resident("VmHWM") - before


def two_threads(graph: np.ndarray, n: int, direct: bool) -> tuple[float, float]:
    X, square = cases.sample(graph, n, 5, np.random.default_rng(0)), np.ones((1000, 1000))

    def product(threads: int) -> None:
        with threadpool_limits(threads):
            square @ square

    blas = least_times({"one": lambda: product(1), "two": lambda: product(2)}, rounds=15)
    time.sleep(0.5)  # The BLAS threads spin for a while after their work.
    ours = least_times(
        {
            "one": lambda: rf.fit_graph(X, graph, direct=direct, n_threads=1),
            "two": lambda: rf.fit_graph(X, graph, direct=direct, n_threads=2),
        }
    )
    return ours["one"] / ours["two"], blas["one"] / blas["two"]


def size_row(graph: np.ndarray, n: int) -> None:
    X = cases.sample(graph, n, 5, np.random.default_rng(0))
    seconds = least_times({"fit": lambda: rf.fit_graph(X, graph, n_threads=1)}, rounds=3)["fit"]
    memory = peak_growth(X, graph)
    print_row(
        f"{n:,}",
        f"{len(graph):,}",
        figure(seconds),
        figure(memory / 1e6),
        f"{memory / X.nbytes:.0%}",
    )


def bootstrap() -> None:
    graph, n, _ = cases.SPEED["small"]
    X = cases.sample(graph, n, 5, np.random.default_rng(0))
    rows = Rows(table=X, frequencies=None, incomplete=False)
    options = Options(
        df=3, direct=False, center=None, median_distance=None, tol=1e-5, max_iter=1000
    )
    times = least_times(
        {
            "999 fits in the core": lambda: [
                core.fit_graph(rows, graph, options, 1) for _ in range(999)
            ],
            "999 resamples": lambda: rf.bootstrap_test(X, graph, rng=0, n_threads=1),
            "on two threads": lambda: rf.bootstrap_test(X, graph, rng=0, n_threads=2),
        }
    )
    print_header("small case, ms", *times)
    print_row("", *(figure(1e3 * seconds) for seconds in times.values()))


def main() -> None:
    print_header("case", "gain from a second thread", "that of a matrix product")
    for name, problem in cases.SPEED.items():
        print_row(name, *(f"{gain:.2f}" for gain in two_threads(*problem)))

    print_header("n", "p", "seconds, one thread", "memory beyond X, MB", "as a share of X")
    for n in (20_000, 200_000, 2_000_000):
        size_row(cases.grid(4, 5), n)
    size_row(cases.random_graph(2000, 0.003), 10_000)
    bootstrap()


if __name__ == "__main__":
    main()
