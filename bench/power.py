"""Simulate how often the tests reject a graph that is plainly false, and one that is true."""

import os
import warnings
from collections.abc import Callable
from functools import partial

os.environ.setdefault("OMP_NUM_THREADS", "1")

import cases
import numpy as np
import populations
import robfitcongraph as rf
from levels import Shares, report
from populations import Rng
from timing import print_header, print_row, run_parts

Test = Callable[[np.ndarray, Rng], float]  # The p-value of "the two halves are unrelated".
Draw = Callable[[Rng], np.ndarray]


def halves(X: np.ndarray) -> np.ndarray:
    return cases.two_cliques(X.shape[1] // 2, X.shape[1] - X.shape[1] // 2)


def adjusted(X: np.ndarray, rng: Rng, df: float = np.inf, **options: object) -> float:
    return rf.fit_graph(X, halves(X), df, **options).pval_adjusted


def permutation(X: np.ndarray, rng: Rng, df: float = np.inf) -> float:
    """Rank the deviance among 99 for which the rows of the second half were shuffled."""
    first, second = np.hsplit(X, [X.shape[1] // 2])
    tables = [X] + [np.hstack([first, rng.permutation(second)]) for _ in range(99)]
    deviances = np.array([rf.fit_graph(one, halves(X), df, elliptical=True).dev for one in tables])
    return np.mean(deviances >= deviances[0]) - 0.005  # The middle of its step.


def selected(X: np.ndarray, rng: Rng) -> float:
    graph = halves(X)
    others = ~(graph | np.eye(len(graph), dtype=bool))
    return rf.select_graph(X, np.inf, required=graph, forbidden=others).fit.pval_adjusted


def compared(items: int, X: np.ndarray, rng: Rng) -> float:
    """Against the graph that also joins so many items of each half."""
    smaller, larger, half = halves(X), halves(X), X.shape[1] // 2
    larger[:items, half : half + items] = larger[half : half + items, :items] = True
    fits = (rf.fit_graph(X, graph, np.inf) for graph in (smaller, larger))
    return rf.compare(*fits).pval_adjusted


def rmsea(df: float, X: np.ndarray, rng: Rng) -> float:
    """A rejection is an interval that leaves out 0."""
    return 0 if rf.fit_graph(X, halves(X), df).fit_indices()["rmsea_lower"] > 0 else 0.5


def searched(method: str, X: np.ndarray, rng: Rng) -> float:
    """A rejection is a graph that joins the halves."""
    graph = rf.select_graph(X, np.inf, method=method, required=halves(X)).graph
    return 0 if (graph.adjacency & ~halves(X)).any() else 0.5


def by_em(X: np.ndarray, rng: Rng) -> float:
    return adjusted(np.where(rng.random(X.shape) < 0.1, np.nan, X), rng, missing="em")


def surveyed(X: np.ndarray, rng: Rng) -> float:
    return adjusted(X, rng, survey_weights=rng.lognormal(0, 0.5, len(X)))


def in_clusters(X: np.ndarray, rng: Rng) -> float:
    return adjusted(X, rng, clusters=np.arange(len(X)) // 5)


def pvalues(test: Test, draw: Draw, samples: int) -> np.ndarray:
    """Every test gets the same samples."""
    data, other = np.random.default_rng(0), np.random.default_rng(1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rf.FitWarning)
        return np.array([test(draw(data), other) for _ in range(samples)])


def both_errors(test: Test, true: Draw, false: dict[str, Draw], samples: int) -> Shares:
    null = pvalues(test, true, samples)
    shares = {"under 0.05": np.mean(null < 0.05), "over 0.95": np.mean(null > 0.95)}
    return shares | {name: np.mean(pvalues(test, false[name], samples) < 0.05) for name in false}


def floors(samples: int) -> None:
    true = partial(cases.symptoms, 250, 0)
    false = {f"power, n = {n}": partial(cases.symptoms, n, 0.7) for n in (250, 500)}
    jobs = {
        (name, samples // fewer): (test, true, false, samples // fewer)
        for name, test, fewer in [
            ("pval_adjusted", adjusted, 1),
            ("a permutation test", permutation, 2),
            ("elliptical=True", partial(adjusted, elliptical=True), 1),
            ("select_graph(...).fit", selected, 4),
            ("compare, 100 pairs", partial(compared, 10), 1),
            ("compare, one pair", partial(compared, 1), 1),
            ("RMSEA", partial(rmsea, np.inf), 1),
            ("RMSEA, df=100", partial(rmsea, 100), 1),
            ("EM, 10% missing", by_em, 4),
            ("survey weights", surveyed, 1),
            ("clusters of five", in_clusters, 1),
            ("forward", partial(searched, "forward"), 20),
            ("backward", partial(searched, "backward"), 20),
        ]
    }
    report(["test", "samples"], ["under 0.05", "over 0.95", *false], both_errors, jobs)


def _partly_linked(table: np.ndarray, n: int, share: float, rng: Rng) -> np.ndarray:
    """Real rows, of which all but this share have another row's second half."""
    first, second = rng.integers(len(table), size=(2, n))
    second = np.where(rng.random(n) < share, first, second)
    half = table.shape[1] // 2
    return np.hstack([table[first, :half], table[second, half:]])


def real(samples: int) -> None:
    jobs = {}
    for name, df, share in [
        ("bfi10", 3, 1),
        ("sai20", 3, 0.3),
        ("stocks12", 3, 0.4),
        ("panas", np.inf, 0.3),
        ("stocks12", np.inf, 0.4),
    ]:
        if (table := populations.real_table(name)) is None:
            print("R with psychTools and huge is not installed")
            return
        true, false = (partial(_partly_linked, table, 150, linked) for linked in (0, share))
        for label, test in (("pval_adjusted", adjusted), ("permutation", permutation)):
            job = partial(test, df=df), true, {"power": false}, samples // 2
            jobs[name, df, f"{share:.0%}", label] = job
    report(
        ["table", "df", "linked", "test"], ["under 0.05", "over 0.95", "power"], both_errors, jobs
    )


def standard_errors(draw: Draw, df: float, samples: int) -> tuple[float, float]:
    """Return the complete graph's standard errors over the true spread, and the edges of "fdr"."""
    rng, tables, found = np.random.default_rng(0), [], []
    for _ in range(samples):
        X = draw(rng)
        tables.append(rf.fit_graph(X, df=df).edge_table())
        found.append(rf.select_graph(X, df, method="fdr").graph.n_edges)
    spread = np.std([table["partial_correlation"] for table in tables], axis=0)
    return np.mean([table["se"] for table in tables] / spread), np.mean(found)


def errors(samples: int) -> None:
    draws = {f"symptoms, link {link}": partial(cases.symptoms, 250, link) for link in (0, 0.7)} | {
        "t3, grid16-n100": partial(cases.sample, cases.grid(4, 4), 100, 3)
    }
    for name in ("panas", "sai20"):
        if (table := populations.real_table(name)) is not None:
            draws[f"{name}, n = 150"] = partial(_partly_linked, table, 150, 1)
    print_header("data", "standard error over spread", "edges of fdr")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rf.FitWarning)
        for name, draw in draws.items():
            ratio, edges = standard_errors(draw, np.inf, samples)
            print_row(name, f"{ratio:.2f}", f"{edges:.1f}")


def stated_chance(found: rf.Selection) -> float:
    [line] = [line for line in found.fit.summary().splitlines() if line.startswith("By chance")]
    return float(line.split()[-2])


def chance(samples: int) -> None:
    print_header("table", "df", "stated", "shuffled")
    rng = np.random.default_rng(0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rf.FitWarning)
        for name in ("bfi25", "sai20", "stocks20", "stocks452"):
            if (table := populations.real_table(name)) is None:
                return
            for df in (np.inf, 3):
                shuffled = (rng.permuted(table, axis=0) for _ in range(max(samples // 50, 1)))
                found = np.mean([rf.select_graph(one, df).graph.n_edges for one in shuffled])
                print_row(name, df, stated_chance(rf.select_graph(table, df)), f"{found:.1f}")


if __name__ == "__main__":
    run_parts(__doc__, floors, real, errors, chance, samples=2000)
