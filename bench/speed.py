"""Time `fit_graph(...).pval` against baseline.py, on one thread, and check its accuracy."""

import argparse
import os
from typing import Any

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import baseline
import cases
import numpy as np
import robfitcongraph as rf
from timing import figure, least_times, print_header, print_row, run_r

# The same kinds of problem at odd sizes. They are timed in column-major order.
NEIGHBOURS = {
    "small": (cases.grid(3, 3), 77, False),
    "tall": (cases.grid(3, 7), 180_001, False),
    "mid": (cases.grid(7, 13), 5_501, False),
    "direct": (cases.grid(7, 7), 2_203, True),
    "dense": (cases.random_graph(103, 0.65, seed=1), 1_101, False),
    "wide": (cases.random_graph(467, 0.025, seed=1), 4_301, False),
}

R_FIT = """
names <- paste0("v", seq_len(ncol(X))); colnames(X) <- names; dimnames(A) <- list(names, names)
scatter <- function() cov.trob(X, nu = 3, tol = 1e-5, maxit = 1000)$cov
fit <- function() fitConGraph(A, scatter(), nrow(X), tol = 1e-5)
best <- Inf; spent <- 0
while (spent < 2) {
  start <- Sys.time(); fit(); took <- as.numeric(Sys.time() - start, units = "secs")
  best <- min(best, took); spent <- spent + took
}
cat(best)
"""


def measure(graph: np.ndarray, n: int, direct: bool, order: Any, with_r: bool) -> dict[str, float]:
    X = np.asarray(cases.sample(graph, n, 5, np.random.default_rng(0)), order=order)
    fit = rf.fit_graph(X, graph, direct=direct)
    error = baseline.change(fit.Shat, baseline.fit(X, graph, tol=1e-10, direct=direct)[0])
    if not error < 1e-4:
        raise SystemExit(f"the scatter is {error:.1e} from the converged one")

    square = np.ones((600, 600))
    times = least_times(
        {
            "ours": lambda: rf.fit_graph(X, graph, direct=direct).pval,
            "elliptical": lambda: rf.fit_graph(X, graph, direct=direct, elliptical=True).pval,
            "baseline": lambda: baseline.fit(X, graph, direct=direct),
            "product": lambda: square @ square,
        }
    )
    in_r = run_r(R_FIT, ["MASS", "ggm"], X=X, A=graph) if with_r and not direct else None
    return times | {
        "R": in_r[0] if in_r else np.nan,
        "error": error,
        "product_rate": 2 * 600**3 / times["product"],
    }


def draw(results: dict[str, dict[str, float]], path: str) -> None:
    from matplotlib.figure import Figure

    chart = Figure(figsize=(6.4, 2.8), layout="constrained")
    axes = chart.subplots()
    bars = axes.barh(
        list(results), [r["baseline"] / r["ours"] for r in results.values()], color="#0072b2"
    )
    axes.bar_label(bars, fmt="%.1f", padding=3)
    axes.axvline(1, color="0.7", linestyle="--")
    axes.invert_yaxis()
    axes.margins(x=0.08)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_xlabel("times as fast as NumPy and BLAS, on one thread")
    chart.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(cases.SPEED), help="default: all")
    parser.add_argument("--neighbours", action="store_true", help="odd sizes, column-major")
    parser.add_argument("--no-r", action="store_true", help="skip MASS and ggm")
    parser.add_argument("--chart", metavar="PNG", help="draw the ratios (needs matplotlib)")
    options = parser.parse_args()
    problems, order = (NEIGHBOURS, "F") if options.neighbours else (cases.SPEED, "C")

    print(rf.build_info())
    print_header(
        *("case", "n", "p", "ours, ms", "baseline, ms", "ratio", "if elliptical"),
        *("R, ms", "error"),
    )
    results = {}
    for name in options.cases:
        graph, n, direct = problems[name]
        r = results[name] = measure(graph, n, direct, order, not options.no_r)
        times = (
            figure(1e3 * r["ours"]),
            figure(1e3 * r["baseline"]),
            f"{r['baseline'] / r['ours']:.1f}",
            f"{r['baseline'] / r['elliptical']:.1f}",
        )
        print_row(
            name,
            f"{n:,}",
            len(graph),
            *times,
            figure(1e3 * r["R"]),
            f"{r['error']:.0e}",
        )
    print(f"\nmatrix product: {max(r['product_rate'] for r in results.values()) / 1e9:.1f} GFLOP/s")
    if options.chart:
        draw(results, options.chart)


if __name__ == "__main__":
    main()
