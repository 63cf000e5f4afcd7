"""Items from known latent graphs."""

import cases
import numpy as np
import robfitcongraph as rf

ROW = np.arange(1000)
GRID, CYCLE = cases.grid(3, 4), cases.cycle(6)
TRUE = 0.8 / np.linalg.eigvalsh(1.0 * GRID)[-1]


def answers(n=1000, kind="floor", seed=0, graph=CYCLE):
    return cases.items(graph, n, kind, np.random.default_rng(seed))


def fit(X, graph=None, **options):
    return rf.fit_graph(X, graph, ordinal=True, **options)
