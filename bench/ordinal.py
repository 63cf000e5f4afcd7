"""ordinal=True: its level, power and search, on simulated and real items, and its speed."""

import os
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import cases
import numpy as np
import robfitcongraph as rf
from scipy.special import ndtr
from timing import figure, least_times, print_header, print_row, run_parts, run_r

Rng = np.random.Generator
Sample = tuple[np.ndarray, dict[str, object]]
GRID = cases.grid(3, 4)
GRID_PARTIAL = GRID * 0.8 / np.linalg.eigvalsh(1.0 * GRID)[-1]
SIZES = [(kind, n) for kind in cases.ITEMS for n in (300, 1000, 5000)]

warnings.simplefilter("ignore", rf.FitWarning)


def generators(samples: int) -> Iterator[Rng]:
    return map(np.random.default_rng, range(samples))


def real(name: str) -> rf.datasets.Dataset:
    """Read from the folder that ROBFITCONGRAPH_TEST_DATA names, or else download."""
    fetch, file = {
        "bfi": (rf.datasets.fetch_bfi, "bfi.rda"),
        "symptoms": (rf.datasets.fetch_symptoms, "Rogers.rda"),
    }[name]
    folder = os.environ.get("ROBFITCONGRAPH_TEST_DATA")
    return fetch(Path(folder, file) if folder else None)


def plain(kind: str, n: int, rng: Rng) -> Sample:
    return cases.items(GRID, n, kind, rng), {}


def survey(rng: Rng, gaps: float = 0, weighted: bool = False, size: int = 1) -> Sample:
    """Draw 2,000 rows with a floor. The rows of a cluster share half of their latent variance."""
    labels = np.arange(2000) // size
    latent = cases.sample(GRID, 2000, np.inf, rng)
    latent += cases.sample(GRID, labels[-1] + 1, np.inf, rng)[labels]
    X = np.digitize(latent / np.sqrt(3), cases.ITEMS["floor"]).astype(float)
    X[rng.random(X.shape) < np.linspace(0, 2 * gaps, 12)] = np.nan
    options: dict[str, object] = {"clusters": labels} if size > 1 else {}
    return X, options | ({"survey_weights": rng.lognormal(0, 0.6, 2000)} if weighted else {})


def mixed(rng: Rng) -> Sample:
    X = cases.sample(GRID, 1000, np.inf, rng)
    X[:, 0::3], X[:, 1::3] = np.exp(X[:, 0::3]), X[:, 1::3] > 0.5
    X[:, 2::3] = np.digitize(X[:, 2::3], cases.ITEMS["likert"])
    return X, {}


def like(items: np.ndarray, latent: np.ndarray, n: int, rng: Rng) -> Sample:
    """Draw normal rows with these correlations, and cut them to the margins of real items."""
    rows = rng.multivariate_normal(np.zeros(len(latent)), latent, n, method="cholesky")
    columns = zip(items.T, ndtr(rows).T, strict=True)
    return np.array([np.nanquantile(x, q, method="inverted_cdf") for x, q in columns]).T, {}


def likenesses() -> Iterator[tuple[str, rf.GraphFit, Callable[[Rng], Sample]]]:
    """Yield populations with a real table's margins, and the graph that the search finds in it."""
    for name, sizes in {"symptoms": (408, 1500), "bfi": (500, 2800)}.items():
        items = np.array(real(name))
        fit = rf.select_graph(items, ordinal=True).fit
        for n in sizes:
            yield f"like {name}, {n:,}", fit, partial(like, items, fit.Shat, n)


def print_level(
    name: str, draw: Callable[[Rng], Sample], graph: np.ndarray, truth: np.ndarray, samples: int
) -> None:
    found, true = [], truth[np.triu(graph)]
    for X, options in map(draw, generators(samples)):
        fit = rf.fit_graph(X, graph, ordinal=True, **options)
        edges, pval = fit.edge_table(), fit.pval_adjusted
        covered = np.mean((edges["lower"] < true) & (true < edges["upper"]))
        warned = any("worth only" in note for note in fit.notes)
        pearson = (
            np.nan if np.isnan(X).any() else rf.fit_graph(X, graph, np.inf, **options).pval_adjusted
        )
        found.append([pval < 0.05, pval > 0.95, covered, warned, np.heaviside(0.05 - pearson, 0)])
    print_row(name, *(f"{100 * share:.1f}".replace("nan", "-") for share in np.mean(found, axis=0)))


def level(samples: int) -> None:
    print_header("items, n", "rejected", "above 0.95", "covered", "too few", "rejected at df=inf")
    for kind, n in SIZES:
        print_level(f"{kind}, {n:,}", partial(plain, kind, n), GRID, GRID_PARTIAL, samples)


def designs(samples: int) -> None:
    print_header("items, n", "rejected", "above 0.95", "covered", "too few", "rejected at df=inf")
    draws = {
        "mixed columns, 1,000": mixed,
        "floor, 2,000, 20% missing": partial(survey, gaps=0.2),
        "with survey weights": partial(survey, weighted=True),
        "in 200 clusters": partial(survey, size=10),
        "in 40 clusters": partial(survey, size=50),
        "missing, weights and 200 clusters": partial(survey, gaps=0.2, weighted=True, size=10),
    }
    for name, draw in draws.items():
        print_level(name, draw, GRID, GRID_PARTIAL, samples // 4)
    for name, fit, draw in likenesses():
        print_level(name, draw, fit.graph.adjacency, fit.partial_correlation, samples // 4)


def power(samples: int) -> None:
    print_header("one edge left out", "rejected", "rejected at df=inf")
    lacking = rf.Graph(GRID).remove_edges([(5, 6)])
    for kind, n in SIZES:
        if n < 5000:
            tables = [plain(kind, n, rng)[0] for rng in generators(samples // 4)]
            pvals = [
                [rf.fit_graph(X, lacking, **how).pval_adjusted for X in tables]
                for how in ({"ordinal": True}, {"df": np.inf})
            ]
            print_row(f"{kind}, {n:,}", *(100 * np.less(pvals, 0.05).mean(axis=1)).round(1))


def search(samples: int) -> None:
    print_header("F1", "ordinal=True", "with sigma1=1", "df=inf", "df=3")
    ways = [{"ordinal": True}, {"ordinal": True, "sigma1": 1}, {"df": np.inf}, {}]
    settings = [(f"{k}, {n:,}", GRID, partial(plain, k, n), samples // 10) for k, n in SIZES]
    settings += [
        (name, fit.graph.adjacency, draw, samples // 40) for name, fit, draw in likenesses()
    ]

    def f1(X: np.ndarray, graph: np.ndarray, how: dict) -> float:
        found = rf.select_graph(X, **how).graph.adjacency
        return 2 * (found & graph).sum() / (found.sum() + graph.sum())

    for name, graph, draw, count in settings:
        scores = [[f1(X, graph, how) for how in ways] for X, _ in map(draw, generators(count))]
        print_row(name, *(f"{score:.2f}" for score in np.mean(scores, axis=0)))


def groups(samples: int) -> None:
    print_header("groups with other thresholds", "ordinal=True", "df=inf")
    cycle = cases.cycle(6)
    settings = {  # The two sizes, the cuts, the second group's shift, and the first's change.
        "floors, 300 and 600, equal networks": ([300, 600], [0.6, 1.3, 2], 0.8, 0),
        "the same, one edge differs": ([300, 600], [0.6, 1.3, 2], 0.8, 0.5),
        "binary, 600 at 50% and 3,000 at 10%": ([600, 3000], [0], -1.06, 0),
    }
    for name, (sizes, cuts, shift, change) in settings.items():
        labels = np.repeat([0, 1], sizes)
        pvals = []
        for rng in generators(samples // 4):
            latent = cases.sample(cycle, len(labels), np.inf, rng)
            latent[labels == 0, 0] -= change * latent[labels == 0, 1]
            X = np.digitize(latent + shift * labels[:, None], cuts)
            compare = partial(rf.compare_groups, X, labels, n_resamples=99, rng=rng)
            found = compare(ordinal=True), compare(df=np.inf)
            pvals.append([[one.pval, one.pval_strength] for one in found])
        shares = 100 * np.less_equal(pvals, 0.05).mean(axis=0)
        print_row(name, *(f"{edge:.1f}, strength {total:.1f}" for edge, total in shares))
    items, third = np.array(real("symptoms"))[:, 16:22], np.arange(408) % 3 == 0
    for name, floor, options in [
        ("six real symptoms, split at random", 0, {"groups": third}),
        ("the same, with a floor put under one group", 2, {"groups": third}),
        ("the same, as 204 pairs", 0, {"groups": np.arange(408) % 2, "paired": True}),
    ]:
        found = []
        for rng in generators(samples // 4):
            X = np.maximum(rng.permutation(items), floor * ~third[:, None])
            found.append(rf.compare_groups(X, ordinal=True, n_resamples=99, rng=rng, **options))
        edge, total = 100 * np.mean([[f.pval <= 0.05, f.pval_strength <= 0.05] for f in found], 0)
        print_row(name, f"{edge:.1f}, strength {total:.1f}", "-")


_PEERS = """
X <- as.data.frame(X); least <- function(f) min(replicate(3, system.time(f())[3]))
options(mc.cores = 1)
cat(least(function() lavCor(X, ordered = names(X), missing = "pairwise")),
    least(function() suppressMessages(polychoric(X, progress = FALSE))))
"""


def speed(samples: int) -> None:
    bfi, symptoms = real("bfi"), np.array(real("symptoms"))
    X = np.array(bfi)
    traits = np.equal.outer(bfi.groups, bfi.groups)
    fit = partial(rf.fit_graph, ordinal=True, n_threads=1)
    peers = run_r(_PEERS, ["lavaan", "psych"], X=X) or [np.nan, np.nan]
    tall = np.tile(X, (20, 1))
    times = least_times(
        {
            "the matrix": lambda: fit(X, sigma1=1),
            "with each pair's variance": lambda: fit(X),
            "with a graph and its test": lambda: fit(X, traits).pval_adjusted,
            "the same on 20 times the rows": lambda: fit(tall, traits).pval_adjusted,
        },
        rounds=10,
    )
    print_header("bfi", "ms", "lavaan's matrix, as a multiple", "psych's")
    for name, seconds in times.items():
        print_row(name, figure(1000 * seconds), *(figure(peer / seconds) for peer in peers))
    resample = partial(rf.edge_stability, symptoms, ordinal=True, n_resamples=1000, n_threads=1)
    times = least_times({"search": resample, "lasso": partial(resample, refit=False)}, rounds=1)
    print_header("1,000 bootstrap networks of the symptoms", "s")
    for name, seconds in times.items():
        print_row(name, figure(seconds))


if __name__ == "__main__":
    run_parts(__doc__, level, designs, power, search, groups, speed, samples=2000)
