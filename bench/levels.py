"""Simulate the tests' level and power, and the intervals' coverage."""

import os
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import product

os.environ.setdefault("OMP_NUM_THREADS", "1")

import cases
import numpy as np
import populations
import robfitcongraph as rf
from populations import Population, simulated
from timing import print_header, print_row, run_parts

Shares = dict[str, float]


def _fit(X: np.ndarray, graph: rf.Graph, **options: object) -> tuple[rf.GraphFit | None, bool]:
    """Return the fit, or None if there is no estimate, and whether it came with a warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warnings.simplefilter("ignore", rf.MissingDataWarning)
        try:
            fit = rf.fit_graph(X, graph, **options)
        except rf.DegenerateDataError:
            return None, False
    return fit if fit.converged else None, bool(caught)


def simulate(population: Population, n: int, df: float, samples: int) -> Shares:
    """Return the share of samples in which each thing happens, at 5% and 95%."""
    rng, true = np.random.default_rng(0), rf.Graph(population.graph)
    wrong = true.remove_edges(true.edges[:1])
    rho = population.partial_correlation[np.triu(population.graph)]
    outcomes, covered = [], []
    for _ in range(samples):
        X, options = population.draw(n, rng)
        fit, warned = _fit(X, true, df=df, **options)
        lacking = fit and _fit(X, wrong, df=df, **options)[0]
        if not lacking:
            continue
        plain = fit if "missing" in options else _fit(X, true, df=df, **_naive(options))[0]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rf.FitWarning)  # An undefined p-value rejects nothing.
            edges = fit.edge_table()
            covered.append((edges["lower"] < rho) & (rho < edges["upper"]))
            outcomes.append(
                {
                    "pval": fit.pval < 0.05,
                    "elliptical": plain.pval_adjusted < 0.05,
                    "pval_adjusted": fit.pval_adjusted < 0.05,
                    "over 0.95": fit.pval_adjusted > 0.95,
                    "Holm": fit.absent_edge_table()["pval_holm"][0] < 0.05,
                    "power": lacking.pval_adjusted < 0.05,
                    "power of compare": rf.compare(lacking, fit).pval_adjusted < 0.05,
                    "outliers": len(fit.outliers(0.05)) / n,
                    "warned": warned,
                }
            )
    shares = {"no estimate": 1 - len(outcomes) / samples}
    if outcomes:
        shares |= {name: float(np.mean([one[name] for one in outcomes])) for name in outcomes[0]}
    if outcomes and rho.size:
        coverage = np.mean(covered, axis=0)
        shares |= {"coverage": coverage.mean(), "worst edge": coverage.min()}
    return shares


def _naive(options: dict[str, object]) -> dict[str, object]:
    """Assume independent elliptical rows, and take survey weights for frequencies."""
    weights = options.get("survey_weights")
    return {"elliptical": True, "weights": None if weights is None else weights / np.mean(weights)}


def unwarned(population: Population, n: int, df: float, samples: int) -> Shares:
    """Return the share of fits that give no warning, and the level among them."""
    rng, rejected = np.random.default_rng(0), []
    for _ in range(samples):
        X, options = population.draw(n, rng)
        fit, warned = _fit(X, rf.Graph(population.graph), df=df, max_iter=300, **options)
        if fit and not warned:
            rejected.append(fit.pval_adjusted < 0.05)
    level = float(np.mean(rejected)) if rejected else np.nan
    return {"no warning": len(rejected) / samples, "pval_adjusted": level}


def bootstrap_levels(population: Population, n: int, samples: int) -> Shares:
    rng, outcomes = np.random.default_rng(0), []
    for _ in range(samples):
        X, options = population.draw(n, rng)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rf.FitWarning)
            tests = {
                method: rf.bootstrap_test(
                    X, population.graph, n_resamples=99, rng=rng, method=method, **options
                )
                for method in (["rows"] if options else ["elliptical", "rows"])
            }
        outcomes.append({method: test.pval <= 0.05 for method, test in tests.items()})
    return {name: float(np.mean([one[name] for one in outcomes])) for name in outcomes[0]}


def report(
    titles: list[str], columns: list[str], function: Callable[..., Shares], jobs: dict[tuple, tuple]
) -> None:
    print_header(*titles, *columns)
    with ProcessPoolExecutor() as pool:
        results = pool.map(function, *zip(*jobs.values(), strict=True))
        for label, shares in zip(jobs, results, strict=True):
            cells = (100 * shares.get(name, np.nan) for name in columns)
            print_row(*label, *("-" if np.isnan(cell) else f"{cell:.1f}" for cell in cells))


TAILS = ["pval_adjusted", "over 0.95"]
LEVELS = ["elliptical", *TAILS, "Holm", "coverage", "worst edge"]
POWERS = ["pval", *TAILS, "Holm", "power", "power of compare", "coverage", "outliers"]
SHAPES = {"grid16-n100": (cases.grid(4, 4), 100), "cycle7-n1000": (cases.cycle(7), 1000)}


def controlled(table: np.ndarray | None, n: int, df: float, samples: int) -> Shares:
    """Simulate from a real table, and from a normal one of its shape. None gives flat items."""
    if table is None:
        return simulate(simulated(np.zeros((9, 9), dtype=bool), "flat items"), n, df, samples)
    control = unwarned(populations.of_table(populations.normal_like(table), df), n, df, samples)
    shares = simulate(populations.of_table(table, df), n, df, samples)
    return shares | {"control": control["pval_adjusted"]}


def real(samples: int) -> None:
    jobs = {("flat items", "-", 3, n): (None, n, 3, samples) for n in (150, 1000)}
    for name, df in [
        *product(["bfi10", "bfi20", "sai12", "sai20", "msq10", "spi15", "tai10", "stocks12"], [3]),
        *product(["bfi20", "panas", "stocks12, no splits", "stocks12"], [np.inf]),
        *product(["ability16", "bfi25"], [np.inf]),
        *product(["bfi25", "stocks20", "epi.bfi13"], [3]),
    ]:
        if (table := populations.real_table(name)) is None:
            print("R with psychTools and huge is not installed")
            break
        size = f"{len(table) / table.shape[1] ** 2:.1f}"
        jobs |= {(name, size, df, n): (table, n, df, samples) for n in (150, 1000)}
    report(["population", "N / p^2", "df", "n"], [*LEVELS, "control"], controlled, jobs)


def designs(samples: int) -> None:
    jobs = {}
    for graph in (cases.grid(3, 3), cases.grid(4, 5)):
        rows, p = simulated(graph), len(graph)
        for name, population, n in [
            ("lognormal weights", populations.weighted(rows), 500),
            ("lognormal weights", populations.weighted(rows), 2000),
            ("100 clusters", populations.clustered(rows, 5), 500),
            (
                "100 clusters, and weights",
                populations.weighted(populations.clustered(rows, 5)),
                500,
            ),
            ("30 clusters", populations.clustered(rows, 20), 600),
            ("10 clusters", populations.clustered(rows, 20), 200),
            ("AR(0.5), runs of 10", populations.autoregressive(rows, 10), 500),
            ("AR(0.5), runs of 20", populations.autoregressive(rows, 20), 500),
        ]:
            jobs[name, p, n] = (population, n, 3, samples)
    report(["design", "p", "n"], [*LEVELS[:-1], "warned"], simulate, jobs)


def small(samples: int) -> None:
    jobs = {
        (name,): (simulated(graph, "t3" if df == 3 else "normal"), n, 3, samples)
        for name, (graph, n, df) in cases.LEVEL.items()
    }
    report(["case"], POWERS, simulate, jobs)


def kinds(samples: int) -> None:
    jobs = {
        (name, kind, df): (simulated(graph, kind), n, df, samples)
        for name, (graph, n) in SHAPES.items()
        for kind, df in product(("normal", "t3", "contaminated", "skewed"), (3, np.inf))
    }
    report(["case", "data", "df"], POWERS, simulate, jobs)


def missing(samples: int) -> None:
    jobs = {
        (name, f"{share:.0%}", kind, df): (
            populations.with_gaps(simulated(graph, kind), share),
            *(n, df, samples // 2),
        )
        for (name, (graph, n)), share in product(SHAPES.items(), (0.1, 0.2))
        for kind, df in [("normal", 3), ("t3", 3), ("normal", np.inf)]
    }
    report(["case", "missing", "data", "df"], [*POWERS, "warned", "no estimate"], simulate, jobs)


def trust(samples: int) -> None:
    """EM on normal data, on both sides of the limit at which it warns."""
    jobs = {
        (len(graph), f"{share:.0%}", int(ratio * len(graph)), df): (
            populations.with_gaps(simulated(graph), share),
            *(int(ratio * len(graph)), df, samples // 4),
        )
        for graph in (cases.grid(2, 3), cases.grid(3, 3), cases.grid(4, 4), cases.grid(5, 5))
        for share, ratios in [(0.05, (3,)), (0.1, (3, 4)), (0.2, (4, 6.25)), (0.3, (8, 12))]
        for ratio, df in product(ratios, (3, np.inf))
    }
    report(["p", "missing", "n", "df"], ["no warning", "pval_adjusted"], unwarned, jobs)


def bootstrap(samples: int) -> None:
    normal, skewed = (simulated(cases.cycle(7), kind) for kind in ("normal", "skewed"))
    jobs = {
        (f"cycle7-n{n}", name): (population, n, samples // 2)
        for name, population, n in [
            ("normal", normal, 50),
            ("skewed", skewed, 50),
            ("normal", normal, 400),
            ("skewed", skewed, 400),
            ("lognormal weights", populations.weighted(normal), 1000),
            ("200 clusters", populations.clustered(normal, 5), 1000),
        ]
    }
    report(["case", "data"], ["elliptical", "rows"], bootstrap_levels, jobs)


if __name__ == "__main__":
    warnings.simplefilter("ignore", rf.DataWarning)  # Of the tables. Those of the samples count.
    run_parts(__doc__, real, designs, small, kinds, missing, trust, bootstrap, samples=2000)
