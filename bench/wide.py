"""Simulate what holds with more columns than rows, and the false discovery rate."""

import os
import warnings
from itertools import product

os.environ.setdefault("OMP_NUM_THREADS", "1")

import cases
import numpy as np
import populations
import robfitcongraph as rf
from levels import Shares, report
from populations import Population, simulated
from timing import print_header, print_row, run_parts

KINDS = ("normal", "t3", "contaminated")


def _level(population: Population, n: int, df: float, samples: int) -> Shares:
    warnings.simplefilter("ignore", rf.FitWarning)
    rng, true = np.random.default_rng(0), rf.Graph(population.graph)
    graphs = true, true.remove_edges(true.edges[:1]), true.add_edges([(0, 55)])
    rho, outcomes = population.partial_correlation[np.triu(population.graph)], []
    for _ in range(samples):
        X, options = population.draw(n, rng)
        try:
            fit, lacking, larger = (rf.fit_graph(X, graph, df, **options) for graph in graphs)
        except rf.DegenerateDataError:
            continue
        edges = fit.edge_table()
        outcomes.append(
            {
                "pval_adjusted": fit.pval_adjusted < 0.05,
                "power": lacking.pval_adjusted < 0.05,
                "compare": rf.compare(fit, larger).pval_adjusted < 0.05,
                "coverage": np.mean((edges["lower"] < rho) & (rho < edges["upper"])),
                "outliers": len(fit.outliers(0.05)) / n,
                "noted": bool(fit.notes),
            }
        )
    shares = {name: float(np.mean([one[name] for one in outcomes])) for name in outcomes[0]}
    return shares | {"no estimate": 1 - len(outcomes) / samples}


def levels(samples: int) -> None:
    graphs = {"cycle100": cases.cycle(100), "grid100": cases.grid(10, 10)}
    jobs = {
        (name, 60, kind, 3): (simulated(graphs[name], kind), 60, 3, samples)
        for name, kind in product(graphs, KINDS)
    }
    normal = simulated(graphs["cycle100"])
    for n, kind, df, population in [
        (20, "normal", 3, normal),
        (60, "normal", np.inf, normal),
        (60, "t3", np.inf, simulated(graphs["cycle100"], "t3")),
        (60, "skewed", 3, simulated(graphs["cycle100"], "skewed")),
        (90, "lognormal weights", 3, populations.weighted(normal)),
        (90, "30 clusters", 3, populations.clustered(normal, 3)),
    ]:
        jobs["cycle100", n, kind, df] = (population, n, df, samples)
    columns = ["pval_adjusted", "power", "compare", "coverage", "outliers", "noted", "no estimate"]
    report(["graph", "n", "data", "df"], columns, _level, jobs)


def _found(population: Population, n: int, options: dict[str, object], samples: int) -> Shares:
    warnings.simplefilter("ignore", rf.FitWarning)
    rng, true, outcomes = np.random.default_rng(0), population.graph, []
    for _ in range(samples):
        found = rf.select_graph(population.draw(n, rng)[0], n_threads=1, **options).graph.adjacency
        right, wrong = (found & true).sum(), (found & ~true).sum()
        outcomes.append(
            [
                2 * right / (found.sum() + true.sum()),
                wrong / max(found.sum(), 1),
                right / true.sum(),
            ]
        )
    return dict(zip(("F1", "false discoveries", "found"), np.mean(outcomes, axis=0), strict=True))


def recovery(samples: int) -> None:
    jobs = {
        (kind, df): (simulated(cases.cycle(200), kind), 100, {"df": df}, samples // 20)
        for kind, df in product(KINDS, (3, np.inf))
    }
    report(["data", "df"], ["F1", "false discoveries", "found"], _found, jobs)


def crossing(samples: int) -> None:
    """The default search beside the lasso's path, on both sides of n = p."""
    jobs = {
        (kind, n, method): (
            simulated(cases.grid(6, 10), kind),
            n,
            {"method": method},
            samples // 20,
        )
        for kind, n, method in product(
            ("normal", "t3"), (58, 62, 90, 120, 180, 240), ("auto", "lasso")
        )
    }
    report(["data", "n", "method"], ["F1"], _found, jobs)


def factor(samples: int) -> None:
    """The mean correlation of 452 columns in 250 rows, less that of the normal rows behind them."""
    star = [(0, j) for j in range(1, 452)]
    print_header("correlation", "normal", "at worst", "t3", "at worst")
    for correlation in (0.3, 0.5, 0.8):
        errors = []
        for rng in map(np.random.default_rng, range(samples // 50)):
            normal = cases.one_factor(250, 452, correlation, np.inf, rng)
            tables = normal, normal / np.sqrt(rng.chisquare(3, (250, 1)))
            found = [rf.fit_graph(X, star).correlation[0, 1:].mean() for X in tables]
            errors.append(found - np.corrcoef(normal.T)[0, 1:].mean())
        cells = (value for one in np.transpose(errors) for value in (one.mean(), abs(one).max()))
        print_row(correlation, *(f"{value:.3f}" for value in cells))


def fdr(samples: int) -> None:
    graph = cases.grid(4, 5)
    jobs = {
        (kind, n): (simulated(graph, kind), n, {"method": "fdr"}, samples)
        for kind, n in product((*KINDS, "skewed"), (100, 400))
    }
    for name in ("bfi25", "stocks12"):
        if (table := populations.real_table(name)) is not None:
            jobs[name, 400] = (populations.of_table(table, 3), 400, {"method": "fdr"}, samples)
    report(["data", "n"], ["false discoveries", "found"], _found, jobs)


if __name__ == "__main__":
    run_parts(__doc__, levels, recovery, crossing, factor, fdr, samples=1000)
