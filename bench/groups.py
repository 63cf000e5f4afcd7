"""The level, the power and the speed of compare_groups."""

import os
import warnings
from collections.abc import Callable
from functools import partial

os.environ.update(OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import cases
import numpy as np
import robfitcongraph as rf
from populations import Rng, Sample, real_table
from timing import figure, least_times, print_header, print_row, run_parts

WIDE = cases.cycle(40)
GRAPH = cases.cycle(10)
PERMUTATIONS = 199


def rows(n: int, df: float, rng: Rng, change: float = 0) -> np.ndarray:
    """Rows of a cycle with partial correlations of 0.4, of which one is lower by `change`."""
    precision = np.eye(10) - 0.4 * GRAPH
    precision[0, 1] = precision[1, 0] = change - 0.4
    X = rng.standard_normal((n, 10)) @ np.linalg.cholesky(np.linalg.inv(precision)).T
    return X if np.isinf(df) else X / np.sqrt(rng.chisquare(df, (n, 1)) / df)


def stacked(*groups: np.ndarray, **options: object) -> Sample:
    labels = np.repeat(range(len(groups)), [len(group) for group in groups])
    return np.vstack(groups), {"groups": labels, **options}


def noisy(X: np.ndarray, rng: Rng) -> np.ndarray:
    return np.vstack([10 * rng.standard_normal((len(X) // 20, 10)), X[len(X) // 20 :]])


def gappy(X: np.ndarray, share: float, rng: Rng) -> np.ndarray:
    return np.where(rng.random(X.shape) < share, np.nan, X)


def repeated(rng: Rng) -> Sample:
    before = rows(120, np.inf, rng)
    return stacked(before, 0.7 * before + 0.7 * rows(120, np.inf, rng), paired=True)


def clustered(rng: Rng) -> Sample:
    labels = np.arange(600) // 5
    X = rows(120, np.inf, rng)[labels] + rows(600, np.inf, rng)
    return stacked(X[:200], X[200:], clusters=labels)


def of_table(name: str, rng: Rng) -> Sample:
    table = real_table(name)
    assert table is not None
    X = table[rng.permutation(len(table))[:400]]
    return stacked(X[:100], X[100:], df=np.inf if name == "msq10" else 3)  # It has floors.


def scenarios() -> dict[str, Callable[[Rng], Sample]]:
    def normal(n: int, rng: Rng) -> np.ndarray:
        return rows(n, np.inf, rng)

    units = np.logspace(-2, 2, 10)
    simulated: dict[str, Callable[[Rng], Sample]] = {
        "normal": lambda r: stacked(normal(80, r), normal(240, r)),
        "other means and units": lambda r: stacked(normal(80, r) * units + 5, normal(240, r)),
        "t3 in the smaller": lambda r: stacked(rows(80, 3, r), normal(240, r)),
        "t3 in the larger": lambda r: stacked(normal(80, r), rows(240, 3, r)),
        "noise rows in the smaller": lambda r: stacked(noisy(normal(80, r), r), normal(240, r)),
        "noise rows in the larger": lambda r: stacked(normal(80, r), noisy(normal(240, r), r)),
        "a third group, t3, of 120": lambda r: stacked(
            normal(80, r), normal(240, r), rows(120, 3, r)
        ),
        "the true graph given": lambda r: stacked(rows(80, 3, r), normal(240, r), amat=GRAPH),
        "three edges chosen, another differs": lambda r: stacked(
            normal(80, r), rows(240, np.inf, r, change=0.5), edges=[(1, 2), (4, 5), (0, 9)]
        ),
        "EM, 10% and 2% missing": lambda r: stacked(
            gappy(normal(80, r), 0.1, r), gappy(normal(240, r), 0.02, r), missing="em"
        ),
        "a cycle of 40 given, 25 and 35 rows": lambda r: stacked(
            *(cases.sample(WIDE, n, df, r) for n, df in ((25, 3), (35, np.inf))), amat=WIDE
        ),
        "120 pairs": repeated,
        "40 and 80 clusters of five": clustered,
        "lognormal weights, 400 and 600": lambda r: stacked(
            normal(400, r), normal(600, r), survey_weights=r.lognormal(size=1000)
        ),
    }
    real = [
        name for name in ("bfi10", "bfi25", "msq10", "stocks12") if real_table(name) is not None
    ]
    return simulated | {name: partial(of_table, name) for name in real}


def compare(sample: Sample, rng: Rng) -> rf.GroupComparison:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rf.FitWarning)
        return rf.compare_groups(sample[0], n_resamples=PERMUTATIONS, rng=rng, **sample[1])


def level(samples: int) -> None:
    print_header("equal networks", "pval", "pval_strength", "one edge's pval", "coverage")
    for name, draw in scenarios().items():
        results = [compare(draw(rng), rng) for rng in map(np.random.default_rng, range(samples))]
        pvals = [[r.pval, r.pval_strength] for r in results]
        shares = [*np.mean(np.less_equal(pvals, 0.05), axis=0)]
        shares.append(np.mean([r.edges["pval"] <= 0.05 for r in results]))
        if len(results[0].groups) == 2:
            shares.append(np.mean([r.edges["lower"] * r.edges["upper"] < 0 for r in results]))
        print_row(name, *(f"{100 * share:.1f}" for share in shares))


def pearson_test(X: np.ndarray, groups: np.ndarray, rng: Rng) -> float:
    """The classical test: the largest difference of Pearson's partial correlations, on raw rows."""

    def statistic(first: np.ndarray) -> float:
        a, b = (rf.partial_correlation(np.cov(X[part].T)) for part in (first, ~first))
        return abs(a - b).max()

    null = [statistic(rng.permutation(groups == 0)) for _ in range(PERMUTATIONS)]
    return (1 + np.sum(np.array(null) >= statistic(groups == 0))) / (1 + PERMUTATIONS)


def power(samples: int) -> None:
    print_header(
        "one edge, 0.4 against -0.1", "compare_groups", "with the graph", "Pearson's, on raw rows"
    )
    for name, df in {"normal": np.inf, "t3": 3}.items():
        pvals = []
        for rng in map(np.random.default_rng, range(samples)):
            X, options = stacked(rows(80, df, rng), rows(240, df, rng, change=0.5))
            ours = [compare((X, options | more), rng).pval for more in ({}, {"amat": GRAPH})]
            pvals.append([*ours, pearson_test(X, options["groups"], rng)])
        print_row(
            name, *(f"{100 * share:.1f}" for share in np.less_equal(pvals, 0.05).mean(axis=0))
        )


def speed(samples: int) -> None:
    X = real_table("bfi25")
    if X is None:
        return print("R with psychTools and huge is not installed")
    groups = np.arange(len(X)) % 3 == 0  # As many as there are men.
    times = least_times(
        {
            "test": lambda: rf.compare_groups(X, groups, rng=0, n_threads=1),
            "fit": lambda: rf.fit_graph(X, n_threads=1),
        },
        rounds=3,
    )
    print_header("999 permutations of bfi, s", "as many fits")
    print_row(figure(times["test"]), figure(times["test"] / times["fit"]))


if __name__ == "__main__":
    run_parts(__doc__, level, power, speed, samples=1000)
