"""Groups of bad rows: what they do, what finding them mends, and how fast that is."""

import os
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import cases
import numpy as np
import robfitcongraph as rf
from populations import real_table
from robfitcongraph._base import core
from robfitcongraph._input.reading import read_problem
from search import f1
from sklearn.covariance import MinCovDet
from timing import figure, least_times, print_header, print_row, run_parts, run_robpy

GRID = cases.grid(4, 5)
SHARES = (0.05, 0.1, 0.2)
LAWS = {"normal": np.inf, "t3": 3}
SIZES = {6: (cases.grid(2, 3), 400), 20: (GRID, 400), 100: (cases.grid(10, 10), 2000)}


def generators(samples: int) -> Iterator[np.random.Generator]:
    return map(np.random.default_rng, range(samples))


def percent(flags: object, digits: int = 0) -> str:
    return f"{100 * np.mean(flags):.{digits}f}"


def is_told(X: np.ndarray) -> bool:
    """Whether a default fit names a group, in a warning or in its error."""
    try:
        return any("find_bad_rows" in note for note in rf.fit_graph(X).notes)
    except rf.DegenerateDataError as error:
        return "find_bad_rows" in str(error)


def largest_error(X: np.ndarray, honest: np.ndarray, df: float = 3) -> float:
    try:
        found, true = (rf.fit_graph(rows, df=df).correlation for rows in (X, honest))
    except rf.DegenerateDataError:
        return np.nan
    return abs(found - true).max()


def careless(samples: int) -> None:
    if (bfi := real_table("bfi25", scaled=False)) is None:
        return
    print_header("kind", "share", "Pearson", "df=3", "cleaned", "at worst", "lost, %", "told, %")
    for kind, share in product(cases.CARELESS, SHARES):
        results, m = [], round(1200 * share)
        for rng in generators(samples // 20):
            X = cases.careless(rng.choice(bfi, 1200, replace=False), share, kind, rng)
            found = rf.find_bad_rows(X)
            errors = [largest_error(X, X[m:], np.inf), largest_error(X, X[m:])]
            after = largest_error(found.cleaned, X[m:])
            results.append([*errors, after, found.mask[m:].mean(), is_told(X)])
        *errors, lost, told = np.transpose(results)
        means = (f"{np.mean(one):.2f}" for one in errors)
        print_row(kind, share, *means, f"{errors[2].max():.3f}", percent(lost, 1), percent(told))


def _search(X: np.ndarray, graph: np.ndarray) -> float:
    return f1(rf.select_graph(X).graph, graph)


def _search_scatter(scatter: np.ndarray, n: int) -> float:
    return f1(rf.select_from_scatter(scatter, n).graph, GRID)


def batches(samples: int) -> None:
    titles = ("F1", "cleaned", "found, %", "lost, %", "told, %")
    print_header("p", "law", "share", "spread", *titles)
    for (graph, n), law, share, spread in product(SIZES.values(), LAWS, SHARES, (0.1, 1)):
        results, m = [], round(share * n)
        for rng in generators(samples // (20 if len(graph) < 100 else 100)):
            X = cases.batch(graph, n, LAWS[law], share, spread, rng)
            found = rf.find_bad_rows(X)
            scores = [_search(X, graph), _search(found.cleaned, graph)]
            results.append([*scores, found.mask[:m].mean(), found.mask[m:].mean(), is_told(X)])
        before, after, hit, lost, told = np.mean(results, axis=0)
        shares = (percent(hit), percent(lost, 1), percent(told))
        print_row(len(graph), law, share, spread, f"{before:.3f}", f"{after:.3f}", *shares)


def pairs(samples: int) -> None:
    print_header("two batches of 10%", "spread", "F1", "cleaned", "two groups, %", "told, %")
    for law, spread in product(LAWS, (0.1, 1)):
        results = []
        for rng in generators(samples // 20):
            X = np.vstack([cases.batch(GRID, 200, LAWS[law], 0.2, spread, rng) for _ in range(2)])
            found = rf.find_bad_rows(X)
            both = len(set(found.table["group"])) == 2
            results.append([_search(X, GRID), _search(found.cleaned, GRID), both, is_told(X)])
        before, after, both, told = np.mean(results, axis=0)
        print_row(law, spread, f"{before:.3f}", f"{after:.3f}", percent(both), percent(told))


def clean(samples: int) -> None:
    print_header("clean data: p", "n", "law", "lose rows, %", "warned, %")
    for (graph, n), law in product([*SIZES.values(), (GRID, 80)], LAWS):
        tables = (cases.sample(graph, n, LAWS[law], rng) for rng in generators(samples))
        results = [(rf.find_bad_rows(X).mask.any(), is_told(X)) for X in tables]
        print_row(len(graph), n, law, *(percent(one, 1) for one in np.transpose(results)))


def level(samples: int) -> None:
    """The power is against the grid less one of its edges."""
    lacking = GRID.copy()
    lacking[6, 7] = lacking[7, 6] = False
    print_header("law", "share", "spread", "rejected", "cleaned", "power, cleaned", "power, honest")
    for law, (share, spread) in product(LAWS, [(0, 1), *product(SHARES, (0.1, 1))]):
        pvals = []
        for rng in generators(samples):
            X = cases.batch(GRID, 400, LAWS[law], share, spread, rng)
            cleaned, honest = rf.find_bad_rows(X).cleaned, X[round(400 * share) :]
            tests = [(X, GRID), (cleaned, GRID), (cleaned, lacking), (honest, lacking)]
            pvals.append([rf.fit_graph(*test).pval_adjusted for test in tests])
        print_row(law, share, spread, *(percent(one < 0.05, 1) for one in np.transpose(pvals)))


def _min_cov_det(X: np.ndarray) -> tuple[float, np.ndarray]:
    fit = partial(MinCovDet(random_state=0).fit, X)
    return least_times({"": fit}, rounds=1)[""], fit().covariance_


def peers(samples: int) -> None:
    others: dict[str, Callable[[np.ndarray], tuple[float, np.ndarray] | None]] = {
        "MinCovDet": _min_cov_det,
        "DetMCD": partial(run_robpy, "DetMCD"),
    }
    titles = (f"{name}, {what}" for name in others for what in ("times as long", "F1"))
    print_header("law", "share", "spread", "ours, ms", "F1", *titles)
    for law, share, spread in product(LAWS, SHARES, (0.1, 1)):
        results = []
        for rng in generators(samples // 200):
            X = cases.batch(GRID, 400, LAWS[law], share, spread, rng)
            ours = least_times({"": partial(rf.find_bad_rows, X)}, rounds=2)[""]
            results.append([1e3 * ours, _search(rf.find_bad_rows(X).cleaned, GRID)])
            for answer in (other(X) for other in others.values()):
                found = (answer[0] / ours, _search_scatter(answer[1], 400)) if answer else None
                results[-1] += found or (np.nan, np.nan)
        print_row(law, share, spread, *map(figure, np.mean(results, axis=0)))


def growth(samples: int) -> None:
    print_header("rows", "clean, ms", "with a batch of 10%, ms")
    for n in (400, 4_000, 40_000, 400_000):
        tables = {s: cases.batch(GRID, n, 3, s, 1, np.random.default_rng(0)) for s in (0, 0.1)}
        calls = {share: partial(rf.find_bad_rows, X) for share, X in tables.items()}
        print_row(n, *(figure(1e3 * time) for time in least_times(calls, rounds=5).values()))


def _whole_call(X: np.ndarray, graph: np.ndarray, direct: bool) -> float:
    return rf.fit_graph(X, graph, direct=direct).pval


def cost(samples: int) -> None:
    """What the look for groups adds in the core, as a share of the call that speed.py times."""
    problems = {
        name: (cases.sample(graph, n, 5, np.random.default_rng(0)), graph, direct)
        for name, (graph, n, direct) in cases.SPEED.items()
    }
    problems["400 x 20"] = cases.sample(GRID, 400, 5, np.random.default_rng(0)), GRID, False
    for name in ("bfi25", "stocks12"):
        if (X := real_table(name)) is not None:
            problems[name] = X, cases.cycle(X.shape[1]), False
    print_header("case", "a fit, ms", "added by the look, %")
    for name, (X, graph, direct) in problems.items():
        problem = read_problem(X, 3, tol=1e-5, **rf.fit_graph.__kwdefaults__)
        fit = partial(core.fit_graph, problem.rows(), graph)
        calls = {on: partial(fit, problem.options(direct, True, on), 1) for on in (False, True)}
        times = least_times(calls | {"all": partial(_whole_call, X, graph, direct)})
        added = times[True] - times[False]
        print_row(name, figure(1e3 * times["all"]), percent(added / (times["all"] - added), 1))


if __name__ == "__main__":
    warnings.simplefilter("ignore", rf.FitWarning)  # Most of these tables earn one.
    parts = (careless, batches, pairs, clean, level, peers, growth, cost)
    run_parts(__doc__, *parts, samples=1000)
