"""Time this build against another, such as an earlier release, in alternating rounds.

Give the Python of an environment that holds the other build.
"""

import argparse
import inspect
import os
import pickle
import subprocess
import sys
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import cases
import numpy as np
import robfitcongraph as rf
from timing import figure, least_times, print_header, print_row


class Job(NamedTuple):
    function: str
    X: np.ndarray
    options: dict[str, Any]
    rounds: int = 1


def run(function: str, X: np.ndarray, options: dict[str, Any]) -> tuple[float, float]:
    """Return the seconds, and a search's BIC. A build without `elliptical` always assumes it."""
    call, results = getattr(rf, function), []
    known = {name: x for name, x in options.items() if name in inspect.signature(call).parameters}

    def once() -> None:
        results[:] = [call(X, **known)]
        getattr(results[0], "pval", None)

    seconds = least_times({"": once}, rounds=1)[""]
    return seconds, results[0].steps["bic"][-1] if function == "select_graph" else np.nan


def jobs() -> Iterator[tuple[str, Job]]:
    from populations import real_table, stock_returns  # The other build need not support these.

    for name, (graph, n, direct) in cases.SPEED.items():
        X = cases.sample(graph, n, 5, np.random.default_rng(0))
        options = {"amat": graph, "direct": direct}
        yield name, Job("fit_graph", X, options, 25)
        yield f"{name}, elliptical", Job("fit_graph", X, options | {"elliptical": True}, 25)
    rng, graph = np.random.default_rng(0), cases.grid(5, 10)
    X = cases.sample(graph, 5000, 5, rng)
    yield "5,000 x 50", Job("fit_graph", X, {"amat": graph}, 25)
    X = np.where(rng.random(X.shape) < 0.1, np.nan, X)
    yield "10% missing", Job("fit_graph", X, {"amat": graph, "missing": "em"}, 25)
    X = cases.sectors(1250, 100, np.random.default_rng(0))
    yield "search, sectors", Job("select_graph", X, {"gamma": 0.5}, 2)
    if (stocks := stock_returns()) is not None:
        yield "search, 100 stocks", Job("select_graph", stocks[:, :100], {"gamma": 0.5}, 2)
        yield "edge_stability, bfi", Job("edge_stability", real_table("bfi25"), {"rng": 0}, 2)


def serve() -> None:
    """Run the jobs that arrive on the standard input."""
    while sys.stdin.buffer.peek():
        print(*run(*pickle.load(sys.stdin.buffer)), flush=True)


def compare(python: str, fits_only: bool) -> None:
    print_header("case", "ms", "the other's", "times as fast", "BIC", "the other's")
    ratios, pipe = {}, subprocess.PIPE
    with subprocess.Popen([python, __file__], stdin=pipe, stdout=pipe) as other:
        for name, job in islice(jobs(), 2 * len(cases.SPEED) if fits_only else None):
            rounds = []
            for _ in range(job.rounds):
                pickle.dump(job[:3], other.stdin)
                other.stdin.flush()
                theirs = [float(word) for word in other.stdout.readline().split()]
                rounds.append([run(*job[:3]), theirs])
            seconds, bics = np.min(rounds, axis=0).T
            ratios[name] = seconds[1] / seconds[0]
            scores = ("-" if np.isnan(bic) else f"{bic:.1f}" for bic in bics)
            print_row(name, *map(figure, [*(1e3 * seconds), ratios[name]]), *scores)
    for kind in ("", ", elliptical"):
        mean = np.exp(np.mean([np.log(ratios[name + kind]) for name in cases.SPEED]))
        print(f"\ngeometric mean of the {len(cases.SPEED)} cases{kind}: {mean:.2f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", rf.FitWarning)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", nargs="?", help="without it, this is the other side")
    parser.add_argument("--fits-only", action="store_true", help="only the cases of speed.py")
    given = parser.parse_args()
    compare(given.python, given.fits_only) if given.python else serve()
