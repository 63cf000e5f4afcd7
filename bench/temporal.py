"""temporal_network: its search, bias, coverage, power and warnings, and its speed."""

import os
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import cases
import numpy as np
import robfitcongraph as rf
from timing import figure, least_times, print_header, print_row, run_parts

Rng = np.random.Generator
Sample = tuple[np.ndarray, dict[str, object]]
EFFECTS, CYCLE = cases.lagged_effects(8), cases.cycle(8)
PARTIAL = 0.4

warnings.simplefilter("ignore", rf.FitWarning)


def generators(samples: int) -> Iterator[Rng]:
    return map(np.random.default_rng, range(samples))


def f1(found: np.ndarray, true: np.ndarray) -> float:
    return 2 * (found & true).sum() / (found.sum() + true.sum())


def search(samples: int) -> None:
    """The F1 of the lagged effects, with the autoregressions, and of the contemporaneous edges."""
    print_header("Rows", "Data", "df=3", "df=inf")
    for n in (100, 300):
        for kind in ("normal", "t3", "spikes"):
            cells = []
            for df in (3, np.inf):
                found = [
                    rf.temporal_network(cases.diary(n, kind, rng), df) for rng in generators(100)
                ]
                lagged = np.mean([f1(one.effects != 0, EFFECTS != 0) for one in found])
                within = np.mean([f1(one.contemporaneous.graph.adjacency, CYCLE) for one in found])
                cells.append(f"{lagged:.2f} / {within:.2f}")
            print_row(n, kind, *cells)


def bias(samples: int) -> None:
    """The mean autoregression, whose truth is 0.3."""
    print_header("Rows a person", "Beeps a day", "normal, df=inf", "normal", "t3", "spikes")
    for rows, beeps in ((3, 3), (6, 6), (6, 3), (10, 10), (10, 5), (60, 60), (60, 5)):
        cells = []
        for kind, df in (("normal", np.inf), ("normal", 3), ("t3", 3), ("spikes", 3)):
            drawn = (
                cases.people(100, rows, kind, rng, beeps=beeps) for rng in generators(samples // 5)
            )
            found = [rf.temporal_network(X, df, select=False, **keys).effects for X, keys in drawn]
            cells.append(f"{np.mean(found, axis=0).trace() / 8:.3f}")
        print_row(rows, beeps, *cells)


def one_person(n: int, kind: str, rng: Rng) -> Sample:
    return cases.diary(n, kind, rng), {}


def volatile(rng: Rng) -> Sample:
    """Calm and wild spells, as in returns."""
    level, X = np.zeros(350), cases.sample(CYCLE, 350, np.inf, rng)
    for t in range(1, len(X)):
        level[t] = 0.9 * level[t - 1] + 0.2 * rng.standard_normal()
        X[t] = np.exp(level[t]) * X[t] + EFFECTS @ X[t - 1]
    return X[50:], {}


def trending(rng: Rng) -> Sample:
    X, keys = cases.people(50, 40, "normal", rng)
    slopes = 0.1 * rng.standard_normal((50, 8))[keys["person"]]
    return X + slopes * (np.arange(len(X)) % 40)[:, None], {
        "person": keys["person"],
        "detrend": True,
    }


def skipping(rng: Rng) -> Sample:
    X, keys = cases.people(100, 25, "normal", rng, beeps=5)
    X[rng.random(len(X)) < 0.25] = np.nan
    return X, keys


SETTINGS: dict[str, Callable[[Rng], Sample]] = {
    "One person, 300 rows": partial(one_person, 300, "normal"),
    "The same, t3": partial(one_person, 300, "t3"),
    "The same, calm and wild spells": volatile,
    "One person, 60 rows": partial(one_person, 60, "normal"),
    "100 people of 25": partial(cases.people, 100, 25, "normal"),
    "The same, t3 shocks": partial(cases.people, 100, 25, "t3"),
    "The same, nights and skipped beeps": skipping,
    "100 people of 3": partial(cases.people, 100, 3, "normal"),
    "100 people of 6": partial(cases.people, 100, 6, "normal"),
    "10 people of 50": partial(cases.people, 10, 50, "normal"),
    "50 people of 40, own trends": trending,
    "50 people of 40, own effects": partial(cases.people, 50, 40, "normal", spread=0.07),
}


def coverage(samples: int) -> None:
    """Percent of the 95% intervals that cover, and of the cross effects of 0.25 that are found."""
    print_header("Data", "df", "effects", "autoregressions", "edges", "power")
    crossing = (EFFECTS != 0) & ~np.eye(8, dtype=bool)
    for name, draw in SETTINGS.items():
        for df in (3, np.inf):
            found = []
            for rng in generators(samples):
                X, keys = draw(rng)
                fit = rf.temporal_network(X, df, select=False, **keys)
                table, edges = fit.effect_table(), fit.contemporaneous.edge_table()
                at = table["target"].astype(int), table["source"].astype(int)
                covers = (table["lower"] < EFFECTS[at]) & (EFFECTS[at] < table["upper"])
                true = PARTIAL * CYCLE[np.triu_indices(8, 1)]
                held = (edges["lower"] < true) & (true < edges["upper"])
                power = (table["pval"] < 0.05)[crossing[at]]
                found.append([x.mean() for x in (covers, covers[at[0] == at[1]], held, power)])
            print_row(name, df, *(f"{x:.1f}" for x in 100 * np.mean(found, axis=0)))


def trends(samples: int) -> None:
    """Percent of samples with a warning of a trend that has this share of one variance."""
    shares = (0, 0.05, 0.1, 0.2, 0.4)
    print_header("Data", *shares)
    for name in ("One person, 60 rows", "One person, 300 rows", "The same, t3", "100 people of 25"):
        cells = []
        for share in shares:
            warned = []
            for rng in generators(samples):
                X, keys = SETTINGS[name](rng)
                time = np.arange(len(X)) % (25 if keys else len(X))
                X[:, 0] += 1.45 * (share / (1 - share)) ** 0.5 * time / time.std()
                warned.append(
                    any("detrend" in note for note in rf.temporal_network(X, **keys).notes)
                )
            cells.append(f"{100 * np.mean(warned):.0f}")
        print_row(name, *cells)


def speed(samples: int) -> None:
    folder = os.environ.get("ROBFITCONGRAPH_TEST_DATA")
    diary = rf.datasets.fetch_diary(Path(folder, "symptom_data.RData") if folder else None)
    rng, fit = np.random.default_rng(0), partial(rf.temporal_network, n_threads=1)
    series, A = cases.diary(100_000, "t3", rng, 20), rng.standard_normal((1000, 1000))
    X, keys = cases.people(2000, 50, "t3", rng, 20, beeps=5)
    times = least_times(
        {
            "a product of 2 GFLOP": lambda: A @ A,
            "the diary's 12 items": lambda: fit(diary, day="day", time="beep"),
            "100,000 x 20, one person": lambda: fit(series),
            "100,000 x 20, 2,000 people": lambda: fit(X, **keys),
        },
        rounds=3,
    )
    rate = 2 / times.pop("a product of 2 GFLOP")
    print_header(f"At {rate:.0f} GFLOP/s", "s", "s at 40 GFLOP/s")
    for name, seconds in times.items():
        print_row(name, figure(seconds), figure(seconds * rate / 40))


if __name__ == "__main__":
    run_parts(__doc__, search, bias, coverage, trends, speed, samples=200)
