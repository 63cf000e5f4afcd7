"""bootstrap_network's intervals and differences, and what sample_size foretells."""

import os
import warnings
from pathlib import Path

import cases
import numpy as np
import robfitcongraph as rf
from timing import print_header, print_row, run_parts

P = 10
CYCLE = cases.cycle(P)

warnings.simplefilter("ignore", rf.FitWarning)


def rows_from(partials: np.ndarray, n: int, df: float, rng: np.random.Generator) -> object:
    fit = rf.fit_from_scatter(np.linalg.inv(np.eye(P) - partials), None, n)
    return rf.datasets.simulate(fit, n, df, rng=rng)


def differences(samples: int) -> None:
    """A cycle of edges of 0.3. In a second sample, one of them is 0.45 and another 0.15."""
    print_header(
        "Rows", "Data", "Network", "equal edges differ, %", "equal strengths", "unequal edges",
        "unequal strengths",        "edges covered", "strengths covered",
    )  # fmt: skip
    edges = [(k, (k + 1) % P) for k in range(P)]
    uneven = 0.3 * CYCLE
    uneven[0, 1] = uneven[1, 0] = 0.45
    uneven[5, 6] = uneven[6, 5] = 0.15
    for n, df, refit in [
        (100, np.inf, True),
        (300, np.inf, True),
        (300, 3, True),
        (1000, np.inf, True),
        (300, np.inf, False),
    ]:
        found = []
        for rng in map(np.random.default_rng, range(samples)):
            equal, unequal = (
                rf.bootstrap_network(
                    rows_from(W, n, df, rng), n_resamples=300, rng=rng, refit=refit
                )
                for W in (0.3 * CYCLE, uneven)
            )
            table, nodes = equal.edge_table(), equal.node_table()
            table = table[CYCLE[table["source"].astype(int), table["target"].astype(int)]]
            found.append(
                [
                    np.mean(
                        [
                            equal.compare_edges(a, b)["different"]
                            for a in edges[:3]
                            for b in edges[3:]
                        ]
                    ),
                    equal.compare_nodes()["different"].mean(),
                    unequal.compare_edges((0, 1), (5, 6))["different"][0],
                    unequal.compare_nodes(0, 5)["different"][0],
                    np.mean((table["lower"] < 0.3) & (table["upper"] > 0.3)),
                    np.mean((nodes["strength_lower"] < 0.6) & (nodes["strength_upper"] > 0.6)),
                ]
            )
        shown = (f"{x:.1f}" for x in 100 * np.mean(found, axis=0))
        print_row(n, "t3" if df == 3 else "normal", "search" if refit else "lasso", *shown)


def foresight(samples: int) -> None:
    """What sample_size foretells from all of bfi, and what parts of its rows find of that graph."""
    folder = os.environ.get("ROBFITCONGRAPH_TEST_DATA")
    X = np.array(rf.datasets.fetch_bfi(Path(folder, "bfi.rda") if folder else None))
    X, rng = X[~np.isnan(X).any(axis=1)], np.random.default_rng(0)
    fit = rf.select_graph(X).fit
    table, true = rf.sample_size(fit, [150, 300, 600], rng=0), fit.graph.adjacency
    print_header("Rows", "sensitivity foretold", "found", "precision foretold", "found")
    for k, n in enumerate(table["n"]):
        graphs = [rf.select_graph(rng.permutation(X)[:n]).graph.adjacency for _ in range(50)]
        own = np.mean([(graph[true].mean(), true[graph].mean()) for graph in graphs], axis=0)
        shown = table["sensitivity"][k], own[0], table["precision"][k], own[1]
        print_row(n, *(f"{x:.2f}" for x in shown))


if __name__ == "__main__":
    run_parts(__doc__, differences, foresight, samples=100)
