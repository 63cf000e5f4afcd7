"""Simulate the tests' level and power, and the intervals' coverage."""

import argparse
import os
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import product

os.environ.setdefault("OMP_NUM_THREADS", "1")

import cases
import numpy as np
import robfitcongraph as rf
from timing import print_header, print_row

KINDS = ("normal", "t3", "contaminated", "skewed")


def true_partial(graph: np.ndarray) -> float:
    """The partial correlation that `cases.sample` gives every edge."""
    return 0.8 / max(np.linalg.eigvalsh(1.0 * graph)[-1], 1)


def draw(graph: np.ndarray, n: int, kind: str, rng: np.random.Generator) -> np.ndarray:
    if kind == "skewed":  # The same covariance, from independent exponential variables.
        covariance = np.linalg.inv(np.eye(len(graph)) - true_partial(graph) * graph)
        return rng.exponential(size=(n, len(graph))) @ np.linalg.cholesky(covariance).T
    X = cases.sample(graph, n, 3 if kind == "t3" else np.inf, rng)
    if kind == "contaminated":  # One row in twenty is noise, ten times as wide.
        X[: n // 20] = 10 * X.std() * rng.standard_normal((n // 20, len(graph)))
    return X


def delete_at_random(X: np.ndarray, share: float, rng: np.random.Generator) -> None:
    """The first column stays. The others go missing twice as often where it is positive."""
    n, p = X.shape
    chance = share * p / (p - 1) * (2 + 2 * (X[:, :1] > 0)) / 3
    X[:, 1:][rng.random((n, p - 1)) < chance] = np.nan


def simulate(
    graph: np.ndarray, n: int, kind: str, df: float, samples: int, missing: float = 0
) -> dict[str, float]:
    """Return the share of samples in which each thing happens, at 5% and 95%."""
    rng, rho = np.random.default_rng(0), true_partial(graph)
    true = rf.Graph(graph)
    wrong = true.remove_edges(true.edges[:1])
    options = {"df": df, "missing": "em"} if missing else {"df": df}
    outcomes = []
    for _ in range(samples):
        X = draw(graph, n, kind, rng)
        if missing:
            delete_at_random(X, missing, rng)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error", rf.ConvergenceWarning)
                warnings.simplefilter("ignore", rf.MissingDataWarning)
                fit, lacking = rf.fit_graph(X, true, **options), rf.fit_graph(X, wrong, **options)
        except (rf.DegenerateDataError, rf.ConvergenceWarning):
            if not missing:
                raise
            continue
        edges = fit.edge_table()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rf.FitWarning)  # An undefined p-value rejects nothing.
            outcomes.append(
                {
                    "pval": fit.pval < 0.05,
                    "pval_adjusted": fit.pval_adjusted < 0.05,
                    "Holm": fit.absent_edge_table()["pval_holm"][0] < 0.05,
                    "power": lacking.pval_adjusted < 0.05,
                    "power of compare": rf.compare(lacking, fit).pval_adjusted < 0.05,
                    "coverage": np.mean((edges["lower"] < rho) & (rho < edges["upper"])),
                    "outliers": len(fit.outliers(0.05)) / n,
                }
            )
    if not outcomes:
        return {"no estimate": 1}
    shares = {name: float(np.mean([one[name] for one in outcomes])) for name in outcomes[0]}
    return shares | ({"no estimate": 1 - len(outcomes) / samples} if missing else {})


def bootstrap_levels(graph: np.ndarray, n: int, kind: str, samples: int) -> dict[str, float]:
    rng = np.random.default_rng(0)
    tables = [draw(graph, n, kind, rng) for _ in range(samples)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rf.ConvergenceWarning)
        return {
            method: float(
                np.mean(
                    [
                        rf.bootstrap_test(X, graph, n_resamples=99, rng=rng, method=method).pval
                        <= 0.05
                        for X in tables
                    ]
                )
            )
            for method in ("elliptical", "rows")
        }


def report(
    titles: list[str], function: Callable[..., dict[str, float]], jobs: dict[tuple, tuple]
) -> None:
    with ProcessPoolExecutor() as pool:
        results = pool.map(function, *zip(*jobs.values(), strict=True))
        for k, (label, shares) in enumerate(zip(jobs, results, strict=True)):
            if k == 0:
                columns = list(shares)
                print_header(*titles, *columns)
            print_row(*label, *(f"{100 * shares.get(name, np.nan):.1f}" for name in columns))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=2000)
    samples = parser.parse_args().samples
    level = {
        name: (graph, n, "t3" if df == 3 else "normal")
        for name, (graph, n, df) in cases.LEVEL.items()
    }
    shapes = {"grid16-n100": (cases.grid(4, 4), 100), "cycle7-n1000": (cases.cycle(7), 1000)}

    report(["case"], simulate, {(name,): (*case, 3, samples) for name, case in level.items()})
    report(
        ["case", "data", "df"],
        simulate,
        {
            (name, kind, df): (*shapes[name], kind, df, samples)
            for name, kind, df in product(shapes, KINDS, (3, np.inf))
        },
    )
    shapes["grid25-n100"] = cases.LEVEL["grid25-n100"][:2]
    report(
        ["case", "missing", "data", "df"],
        simulate,
        {
            (name, f"{share:.0%}", kind, df): (*shapes[name], kind, df, samples // 2, share)
            for name, share in product(shapes, (0.1, 0.2))
            for kind, df in [("normal", 3), ("t3", 3), ("normal", np.inf)]
        },
    )
    report(
        ["case", "data"],
        bootstrap_levels,
        {
            (f"cycle7-n{n}", kind): (cases.cycle(7), n, kind, samples // 2)
            for n, kind in product((50, 400), ("normal", "skewed"))
        },
    )


if __name__ == "__main__":
    main()
