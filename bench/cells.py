"""Bad cells, skewed margins and unknown tails: what each remedy does, and how fast."""

import os
import warnings
from collections.abc import Callable

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

from itertools import product

import cases
import numpy as np
import robfitcongraph as rf
from robfitcongraph._fitting.result import evidence_of, with_evidence
from scipy.special import chdtrc, chdtri
from search import f1
from timing import figure, least_times, print_header, print_row, run_parts, run_robpy

GRAPH = cases.grid(4, 5)


def table(case: str, seed: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(seed)
    if case in cases.CELLS:
        return cases.spoiled(GRAPH, 400, *cases.CELLS[case], rng)
    return np.exp(cases.sample(GRAPH, 400, np.inf, rng) * 2), np.zeros((400, 20), dtype=bool)


def cleaned(X: np.ndarray, level: float = 0.001) -> np.ndarray:
    return rf.find_bad_cells(X, level=level).cleaned


REMEDIES: dict[str, Callable[[np.ndarray], rf.Graph]] = {
    "df=inf": lambda X: rf.select_graph(X, np.inf).graph,
    "df=3": lambda X: rf.select_graph(X).graph,
    "scores": lambda X: rf.select_graph(rf.normal_scores(X)).graph,
    "cleaning": lambda X: rf.select_graph(cleaned(X), missing="em").graph,
    "lasso_graph": lambda X: rf.lasso_graph(X).graph,
}


def remedies(samples: int) -> None:
    print_header("mean edge F1", *REMEDIES, "clean cells lost, %", "bad cells found, %")
    for case in (*cases.CELLS, "lognormal"):
        tables = [table(case, seed) for seed in range(samples // 20)]
        scores = [np.mean([f1(find(X), GRAPH) for X, _ in tables]) for find in REMEDIES.values()]
        flagged = np.array([rf.find_bad_cells(X).mask for X, _ in tables])
        bad = np.array([mask for _, mask in tables])
        found = f"{100 * flagged[bad].mean():.0f}" if bad.any() else "-"
        print_row(case, *(f"{s:.3f}" for s in scores), f"{100 * flagged[~bad].mean():.2f}", found)


def corrected(X: np.ndarray) -> rf.GraphFit:
    """Cutting both residuals of a pair takes the share `lost` of each one's variance away."""
    fit, lost = rf.fit_graph(cleaned(X), GRAPH, missing="em"), chdtrc(3, chdtri(1, 0.001))
    return with_evidence(fit, log_det_ratio=evidence_of(fit).log_det_ratio * (1 - lost) ** 2)


def level(samples: int) -> None:
    tests: dict[str, Callable[[np.ndarray], rf.GraphFit]] = {
        "as it is": lambda X: rf.fit_graph(X, GRAPH),
        "scores": lambda X: rf.fit_graph(rf.normal_scores(X), GRAPH),
        "cleaned": lambda X: rf.fit_graph(cleaned(X), GRAPH, missing="em"),
        "corrected": corrected,
        "cleaned at 1e-5": lambda X: rf.fit_graph(cleaned(X, 1e-5), GRAPH, missing="em"),
    }
    print_header("true graph rejected at 5%", *tests)
    for case in (*cases.CELLS, "lognormal"):
        tables = (table(case, seed)[0] for seed in range(samples))
        pvals = [[test(X).pval_adjusted for test in tests.values()] for X in tables]
        print_row(case, *(f"{100 * share:.1f}" for share in np.less(pvals, 0.05).mean(axis=0)))


def tails(samples: int) -> None:
    print_header("rows", "df of the data", "median estimate", "coverage")
    for n, df in product((60, 400), (1, 3, 8, 30, np.inf)):
        draws = (cases.sample(GRAPH, n, df, np.random.default_rng(k)) for k in range(samples))
        found = [rf.estimate_df(X) for X in draws]
        covered = np.mean([one.lower <= df <= one.upper for one in found])
        print_row(n, df, figure(np.median([one.df for one in found])), f"{100 * covered:.1f}")


def speed(samples: int) -> None:
    print_header("case", "ours, ms", "CellMCD, ms", "ratio", "our F1", "CellMCD's")
    for case in cases.CELLS:
        results = []
        for X, _ in (table(case, seed) for seed in range(3)):
            ours = least_times({"": lambda X=X: rf.find_bad_cells(X)}, rounds=3)[""]
            theirs, score = np.nan, np.nan
            if answer := run_robpy("CellMCD", X):
                theirs, score = answer[0], f1(rf.select_from_scatter(answer[1], 400).graph, GRAPH)
            results.append(
                [1e3 * ours, 1e3 * theirs, theirs / ours, f1(REMEDIES["cleaning"](X), GRAPH), score]
            )
        print_row(case, *map(figure, np.mean(results, axis=0)))


if __name__ == "__main__":
    warnings.simplefilter("ignore", rf.FitWarning)  # Most of these tables earn one.
    run_parts(__doc__, remedies, level, tails, speed, samples=1000)
