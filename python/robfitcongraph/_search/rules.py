"""The options of a search, checked: what `select_graph` and `edge_stability` hand to the core."""

import math
from functools import partial

import numpy as np

from .._base import arguments
from .._base.binding import Rules
from .._base.errors import warn
from .._base.graph import as_graph, checked_graph
from .._base.names import listing
from .._base.types import GraphLike, Mask, Names
from .._inference.evidence import Evidence
from .._inference.pvalues import adjusted_tail


def _pairs(graph: GraphLike | None, names: Names) -> Mask:
    if graph is None:
        return np.zeros((len(names), len(names)), dtype=bool)
    return as_graph(graph, names, partial=True).adjacency


def read_rules(
    names: Names,
    method: str,
    gamma: float,
    alpha: float,
    threshold: float,
    required: GraphLike | None,
    forbidden: GraphLike | None,
) -> Rules:
    arguments.choice("method", method, ("bic", "backward", "forward", "threshold"))
    if not 0 <= arguments.real("gamma", gamma) < math.inf:
        raise ValueError(f"gamma must be finite and 0 or more, not {gamma!r}")
    if not 0 <= arguments.real("threshold", threshold) <= 1:
        raise ValueError(f"threshold must lie between 0 and 1, not {threshold!r}")
    alpha = arguments.fraction("alpha", alpha)
    if method == "bic" and threshold != 0.15:
        warn('threshold has no effect on method="bic". Pass method="threshold" to use it')
    if method == "bic" and alpha != 0.05:
        warn('alpha has no effect on method="bic". Pass method="backward" or "forward" to use it')
    kept, barred = _pairs(required, names), _pairs(forbidden, names)
    if both := checked_graph(kept & barred, names).edges:
        raise ValueError(f"edges are both required and forbidden: {listing(both, 4)}")
    return Rules(
        method=method,
        gamma=gamma,
        alpha=alpha,
        threshold=threshold,
        required=kept,
        forbidden=barred,
        test=adjusted_tail,
    )


def reads_the_test(rules: Rules) -> bool:
    return rules.method in ("backward", "forward")


def with_factors(rules: Rules, evidence: Evidence) -> Rules:
    """Give the test the variance factors of these data's pairs."""
    return rules._replace(test=partial(adjusted_tail, factors=evidence.pair_factors))
