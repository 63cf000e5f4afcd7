"""Time the lasso on one thread beside glasso, glassoFast, qgraph, scikit-learn and skglm."""

import os
import resource
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import cases
import numpy as np
import populations
import robfitcongraph as rf
from timing import figure, least_times, print_header, print_row, run_parts, run_r

Solved = tuple[float, np.ndarray]  # The seconds, and the precision.
Problems = dict[str, tuple[np.ndarray, float]]  # The rows, and the penalty.

GLASSO = """
took <- system.time(found <- glasso(R, {}, penalize.diagonal = FALSE))
cat(took["elapsed"], sprintf("%.17g", found$wi))
"""
GLASSO_FAST = """
took <- system.time(found <- glassoFast(R, {} * (1 - diag(nrow(R)))))
cat(took["elapsed"], sprintf("%.17g", found$wi))
"""
QGRAPH = """
took <- replicate(5, system.time(suppressWarnings(EBICglasso(R, {})))["elapsed"])
cat(min(took))
"""


def ours(R: np.ndarray, penalty: float) -> Solved:
    def call() -> np.ndarray:
        return rf.lasso_from_scatter(R, penalty=penalty).precision

    return least_times({"": call})[""], call()


def _in_r(script: str, package: str, R: np.ndarray) -> Solved:
    if (numbers := run_r(script, [package], R=R)) is None:
        raise ImportError("not installed")
    return numbers[0], np.reshape(numbers[1:], R.shape)


def glasso(R: np.ndarray, penalty: float) -> Solved:
    return _in_r(GLASSO.format(penalty), "glasso", R)


def glasso_fast(R: np.ndarray, penalty: float) -> Solved:
    return _in_r(GLASSO_FAST.format(penalty), "glassoFast", R)


def _timed(call: Callable[[], np.ndarray]) -> Solved:
    start = time.perf_counter()
    precision = call()
    return time.perf_counter() - start, precision


def scikit_learn(R: np.ndarray, penalty: float) -> Solved:
    from sklearn.covariance import graphical_lasso

    return _timed(lambda: graphical_lasso(R, penalty)[1])


def skglm(R: np.ndarray, penalty: float) -> Solved:
    from skglm.covariance import GraphicalLasso

    GraphicalLasso(penalty).fit(R[:9, :9].copy(), mode="precomputed")  # Numba compiles it.
    return _timed(lambda: GraphicalLasso(penalty).fit(R, mode="precomputed").precision_)


def _compare(problems: Problems, peers: Sequence[Callable[[np.ndarray, float], Solved]]) -> None:
    print_header("case", "solver", "seconds", "times ours", "largest error of the precision")
    for name, (rows, penalty) in problems.items():
        R = np.corrcoef(rows.T)
        optimum = rf.lasso_from_scatter(R, penalty=penalty, tol=1e-12).precision
        signs = np.sign(optimum - np.diag(np.diag(optimum)))
        excess = np.linalg.inv(optimum) - R - penalty * signs
        if not (abs(excess) <= 1e-9 + penalty * (optimum == 0)).all():
            raise SystemExit("the optimum does not meet the conditions for one")
        times = []
        for solver in (ours, *peers):
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")
                    seconds, precision = solver(R, penalty)
            except (ImportError, ArithmeticError, np.linalg.LinAlgError) as error:
                print_row(name, solver.__name__, "-", "-", str(error)[:40])
                continue
            times.append(seconds)
            error = f"{abs(precision - optimum).max():.0e}"
            print_row(name, solver.__name__, figure(seconds), figure(seconds / times[0]), error)


def one_penalty() -> None:
    found = {name: (draw(np.random.default_rng(0)), at) for name, (draw, at) in cases.LASSO.items()}
    if (year := populations.real_table("stocks452")) is not None:
        found["stocks"] = year, 0.2
    _compare(found, [glasso, glasso_fast, scikit_learn, skglm])


def small_penalties() -> None:
    """Dense graphs from few rows. ROBFITCONGRAPH_TEST_DATA names the genes' folder."""
    if folder := os.environ.get("ROBFITCONGRAPH_TEST_DATA"):
        genes = np.load(Path(folder, "genes.npz"))["prostate"]
        _compare({"prostate at 0.5": (genes, 0.5)}, [glasso_fast])
    if (year := populations.real_table("stocks452")) is not None:
        _compare({"stocks at 0.05": (year, 0.05)}, [glasso_fast])
        _compare({"stocks at 0.01": (year, 0.01)}, [])  # glassoFast needs over ten minutes.


def path() -> None:
    if (items := populations.real_table("bfi25")) is None:
        print("R with psychTools is not installed")
        return
    R, n = np.corrcoef(items.T), len(items)
    mine = least_times({"": lambda: rf.lasso_from_scatter(R, n)})[""]
    [theirs] = run_r(QGRAPH.format(n), ["qgraph"], R=R) or [np.nan]
    print_header("EBIC path", "seconds", "qgraph's", "times as fast")
    print_row("bfi", figure(mine), figure(theirs), figure(theirs / mine))


def large(n: int = 100, p: int = 5000) -> None:
    """Memory is the rise in the process's peak, so the calls that need less come first."""
    rng = np.random.default_rng(0)
    chain = rng.standard_normal((n, p))
    for j in range(1, p):
        chain[:, j] = 0.5 * chain[:, j - 1] + np.sqrt(0.75) * chain[:, j]
    tables = {"chain": chain, "sectors": cases.sectors(n, p, rng)}
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print_header(f"{n} x {p:,}", "penalty", "edges", "seconds", "peak memory, p² doubles")
    warnings.simplefilter("ignore", rf.DataWarning)
    for name, penalty in [("chain", 0.3), ("chain", None), ("sectors", 0.3)]:
        start = time.perf_counter()
        edges = rf.lasso_graph(tables[name], penalty=penalty).graph.n_edges
        seconds = time.perf_counter() - start
        peak = 1024 * (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / (8 * p * p)
        print_row(name, penalty or "by EBIC", f"{edges:,}", figure(seconds), f"{peak:.1f}")


if __name__ == "__main__":
    run_parts(__doc__, large, one_penalty, small_penalties, path)
