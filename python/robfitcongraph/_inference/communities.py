"""Sets of variables that are joined more among themselves than to the rest."""

import numpy as np

from .._base.errors import import_extra
from .._base.types import Floats, Indices, Names


def find_communities(partials: Floats, names: Names, tries: int = 10) -> Indices:
    """Return the best of a few runs of networkx's Louvain method, numbered from 1 as they appear.

    The runs have fixed seeds, and see the variables sorted by name and the weights rounded.
    """
    networkx = import_extra("networkx", "networkx")
    order = sorted(range(len(names)), key=lambda j: str(names[j]))
    weights = np.triu(abs(partials[np.ix_(order, order)]).round(4), 1)
    if not weights.any():
        return np.arange(1, len(names) + 1)
    network, methods = networkx.from_numpy_array(weights + weights.T), networkx.community
    runs = (methods.louvain_communities(network, seed=seed) for seed in range(tries))
    best = max(runs, key=lambda parts: round(methods.modularity(network, parts), 9))
    found = np.empty(len(names), np.intp)
    for number, members in enumerate(sorted(([order[k] for k in part] for part in best), key=min)):
        found[members] = number + 1
    return found


def stayed(original: Indices, found: Indices) -> Floats:
    """Return 1 for each variable that is still in its community, once those are matched up."""
    from scipy.optimize import linear_sum_assignment  # Slow to import.

    overlap = np.zeros((original.max() + 1, found.max() + 1))
    np.add.at(overlap, (original, found), 1)
    partner = np.full(len(overlap), -1)
    old, new = linear_sum_assignment(overlap[1:, 1:], maximize=True)
    partner[old + 1] = new + 1
    return np.asarray(partner[original] == found, dtype=float)
