"""adjust_for: the level, power and coverage that follow it, and what it finds in real tables."""

import os
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import cases
import numpy as np
import robfitcongraph as rf
from timing import figure, least_times, print_header, print_row, run_parts

Rng = np.random.Generator
Draw = Callable[[float, Rng], tuple[np.ndarray, dict[str, object]]]
GRID = cases.grid(3, 4)
PARTIAL = 0.8 / np.linalg.eigvalsh(1.0 * GRID)[-1]
P = len(GRID)

warnings.simplefilter("ignore", rf.FitWarning)


def generators(samples: int) -> Iterator[Rng]:
    return map(np.random.default_rng, range(samples))


def sex_and_age(df: float, rng: Rng) -> tuple[np.ndarray, dict[str, object]]:
    male, age = rng.random(150) < 0.5, rng.uniform(18, 80, 150)
    X = cases.sample(GRID, 150, df, rng) + np.outer(male + age / 30, rng.standard_normal(P))
    return X, {"male": male, "age": age}


def means_of(people: int, rows: int, gaps: float = 0) -> Draw:
    def draw(df: float, rng: Rng) -> tuple[np.ndarray, dict[str, object]]:
        who = np.arange(people * rows) // rows
        X = cases.sample(GRID, len(who), df, rng) + 2 * rng.standard_normal((people, P))[who]
        X[rng.random(X.shape) < gaps] = np.nan
        return X, {"person": who.astype(str)}

    return draw


def many_numbers(df: float, rng: Rng) -> tuple[np.ndarray, dict[str, object]]:
    Z = rng.standard_normal((200, 40))
    return cases.sample(GRID, 200, df, rng) + Z @ rng.standard_normal((40, P)), dict(enumerate(Z.T))


SETTINGS: dict[str, tuple[Draw, dict[str, object]]] = {
    "Sex and age, 150 rows": (sex_and_age, {}),
    "100 people of 3 rows": (means_of(100, 3), {}),
    "100 people of 2 rows": (means_of(100, 2), {}),
    "15 people of 8 rows": (means_of(15, 8), {}),
    "40 numbers, 200 rows": (many_numbers, {}),
    "100 people of 5 rows, 3% gaps, dropped": (means_of(100, 5, 0.03), {}),
    "100 people of 5 rows, 3% gaps, EM": (means_of(100, 5, 0.03), {"missing": "em"}),
}


def level(samples: int) -> None:
    """A true graph, and the same without one edge."""
    wrong = rf.Graph(GRID).remove_edges([(5, 6)])
    print_header(
        "Covariates",
        "Data",
        "df",
        "rejected, %",
        "as plain rows",
        "covered",
        "power",
        "false edges",
    )
    for name, (draw, options) in SETTINGS.items():
        for data, df in ((np.inf, 3), (3, 3), (np.inf, np.inf), (3, np.inf)):
            found = []
            for rng in generators(samples):
                adjusted = rf.adjust_for(*draw(data, rng), df)
                fit, plain, short = (
                    rf.fit_graph(X, graph, df, **options)
                    for X, graph in (
                        (adjusted, GRID),
                        (adjusted.residuals, GRID),
                        (adjusted, wrong),
                    )
                )
                edges = fit.edge_table()
                covered = np.mean((edges["lower"] < PARTIAL) & (edges["upper"] > PARTIAL))
                chosen = rf.select_graph(adjusted, df, **options).graph.adjacency
                rejected = [one.pval_adjusted < 0.05 for one in (fit, plain, short)]
                found.append([*rejected[:2], covered, rejected[2], (chosen & ~GRID).sum() / 200])
            shown = (f"{x:.1f}" for x in 100 * np.mean(found, axis=0))
            print_row(name, "t3" if data == 3 else "normal", df, *shown)


def resampling(samples: int) -> None:
    """The bootstrap test of a true graph, and the comparison of two like groups."""
    print_header("Covariates", "bootstrap_test, %", "with method='rows'", "compare_groups")
    for name in ("Sex and age, 150 rows", "100 people of 3 rows", "40 numbers, 200 rows"):
        found = []
        for rng in generators(samples // 2):
            adjusted = rf.adjust_for(*SETTINGS[name][0](np.inf, rng))
            options = {"n_resamples": 99, "rng": rng}
            tests = (
                rf.bootstrap_test(adjusted, GRID, **options),
                rf.bootstrap_test(adjusted, GRID, method="rows", **options),
                rf.compare_groups(adjusted, np.arange(len(adjusted)) // 30 % 2, **options),
            )
            found.append([test.pval <= 0.05 for test in tests])
        print_row(name, *(f"{x:.1f}" for x in 100 * np.mean(found, axis=0)))


def real(samples: int) -> None:
    """Proteins in nine conditions, from the folder that ROBFITCONGRAPH_TEST_DATA names."""
    folder = Path(os.environ["ROBFITCONGRAPH_TEST_DATA"])
    cells = np.loadtxt(folder / "sachs.csv", delimiter=",", skiprows=1)
    names = (folder / "sachs.csv").read_text().splitlines()[0].replace('"', "").split(",")[:11]
    lines = (folder / "sachs_consensus.csv").read_text().replace('"', "").split()[1:]
    accepted = {frozenset(line.split(",")) for line in lines}
    logs = np.log(cells[:, :11])
    print_header("Proteins", "edges", "accepted")
    for name, X in (("pooled", logs), ("adjusted", rf.adjust_for(logs, cells[:, 11:]))):
        edges = rf.select_graph(X, names=names).graph.edges
        print_row(name, len(edges), sum(frozenset(edge) in accepted for edge in edges))


def speed(samples: int) -> None:
    rng, who = np.random.default_rng(0), np.arange(100_000) // 20
    X = cases.sample(cases.grid(4, 5), len(who), 5, rng)
    numbers = rng.standard_normal((len(who), 2))
    times = least_times(
        {
            "fit_graph": lambda: rf.fit_graph(X, n_threads=1),
            "two numbers": lambda: rf.adjust_for(X, numbers, n_threads=1),
            "5,000 people": lambda: rf.adjust_for(X, who, categorical=True, n_threads=1),
        },
        rounds=3,
    )
    print_header("100,000 x 20", "s", "fits")
    for name, seconds in times.items():
        print_row(name, figure(seconds), figure(seconds / times["fit_graph"]))


if __name__ == "__main__":
    run_parts(__doc__, level, resampling, real, speed, samples=1000)
