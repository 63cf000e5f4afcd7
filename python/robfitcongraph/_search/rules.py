"""The options of a search, checked: what `select_graph` and `edge_stability` hand to the core."""

import math

import numpy as np

from .._base import arguments, core
from .._base.binding import GraphTest, Rules
from .._base.errors import DegenerateDataError, warn
from .._base.graph import as_graph, checked_graph
from .._base.names import listing
from .._base.types import Floats, GraphLike, Mask, Names
from .._fitting.result import GraphFit
from .._inference.evidence import Evidence
from .._inference.pvalues import adjusted_tail
from .._input.problem import Problem
from .discoveries import with_screen
from .factor import shares_factor

FEW_ROWS_GAMMA = 0.25
_MOST_TO_ANNEAL = 600  # Variables.
_FEWEST_TO_ANNEAL = 50  # Rows, for many more columns. With fewer, it mostly finds edges of chance.
_FEW_VARIABLES, _SHARP_TOL = 30, 1e-11


def _pairs(graph: GraphLike | None, names: Names) -> Mask:
    if graph is None:
        return np.zeros((len(names), len(names)), dtype=bool)
    return as_graph(graph, names, partial=True).adjacency


def read_pairs(
    names: Names, required: GraphLike | None, forbidden: GraphLike | None
) -> tuple[Mask, Mask]:
    kept, barred = _pairs(required, names), _pairs(forbidden, names)
    if (both := kept & barred).any():
        edges = checked_graph(both, names).edges
        raise ValueError(f"edges are both required and forbidden: {listing(edges, 4)}")
    return kept, barred


def read_gamma(gamma: float) -> float:
    if not 0 <= arguments.real("gamma", gamma) < math.inf:
        raise ValueError(f"gamma must be finite and 0 or more, not {gamma!r}")
    return gamma


def are_few(n: float, p: int) -> bool:
    """Tell whether "bic" does better on the scatter for few rows, and with a larger gamma."""
    return core.is_wide(n, p) or (p > _FEW_VARIABLES and n <= core.few_for_search(p))


def has_own_scatter(rules: Rules, n: float) -> bool:
    """Tell whether the search of n rows does without the fit of the complete graph."""
    return rules.method == "lasso" or (rules.method == "bic" and are_few(n, len(rules.required)))


def read_rules(
    names: Names,
    method: str,
    gamma: float | None,
    alpha: float,
    threshold: float,
    required: GraphLike | None,
    forbidden: GraphLike | None,
    *,
    n: float,
) -> Rules:
    """Check the options. "auto" becomes the method for ``n`` rows."""
    p = len(names)
    methods = ("auto", "bic", "lasso", "fdr", "backward", "forward", "threshold")
    if arguments.choice("method", method, methods) == "auto":
        method = "lasso" if p > 1.25 * n or (are_few(n, p) and p > _MOST_TO_ANNEAL) else "bic"
    if method not in ("bic", "lasso") and n >= core.fewest_rows and core.is_wide(n, p):
        raise DegenerateDataError(
            f'method="{method}" needs more usable rows than columns, but there are {n:g} for {p}. '
            'Use method="auto"'
        )
    if gamma is None:
        gamma = FEW_ROWS_GAMMA if method == "lasso" or are_few(n, p) else 0
    gamma = read_gamma(gamma)
    if not 0 <= arguments.real("threshold", threshold) <= 1:
        raise ValueError(f"threshold must lie between 0 and 1, not {threshold!r}")
    alpha = arguments.fraction("alpha", alpha)
    if method in ("bic", "lasso", "fdr") and threshold != 0.15:
        warn(f'threshold has no effect on method="{method}". Pass method="threshold" to use it')
    if method in ("bic", "lasso") and alpha != 0.05:
        warn(
            f'alpha has no effect on method="{method}". Pass method="fdr", "backward" or "forward" '
            "to use it"
        )
    kept, barred = read_pairs(names, required, forbidden)
    return Rules(
        method=method,
        gamma=gamma,
        alpha=alpha,
        threshold=threshold,
        required=kept,
        forbidden=barred,
        test=adjusted_tail,
    )


def for_scatter(rules: Rules, method: str, scatter: Floats, n: float) -> Rules:
    """Let "auto" anneal after all if the columns share a factor, which the lasso's path loses."""
    free = method == "auto" and len(scatter) <= _MOST_TO_ANNEAL and n >= _FEWEST_TO_ANNEAL
    return rules._replace(method="bic") if free and shares_factor(scatter) else rules


def criterion_size(evidence: Evidence, sigma1: float | None = None) -> float:
    """Return the n of the information criterion. A given ``sigma1`` counts whatever the df."""
    df = evidence.df if sigma1 is None else None
    return core.criterion_size(
        evidence.effective_n, evidence.variance_factor, df, evidence.design_effect
    )


def sharpened(problem: Problem, rules: Rules) -> Problem:
    """Return the problem with the tolerance that the search needs.

    The order and the units of the columns show in a scatter's last digits. Annealing among many
    variables draws so many moves that those digits would change its course.
    """
    closed_form = problem.df == math.inf and problem.dimensions is None
    if rules.method != "bic" or closed_form or len(problem.data.names) <= _FEW_VARIABLES:
        return problem
    return problem._replace(tol=min(problem.tol, _SHARP_TOL))


def reads_the_test(rules: Rules) -> bool:
    return rules.method in ("backward", "forward")


def require_a_test(rules: Rules, problem: Problem) -> None:
    if problem.ordinal and reads_the_test(rules) and len(rules.required) > core.most_for_covariance:
        raise ValueError(
            f'method="{rules.method}" needs the test, which with ordinal=True takes at most '
            f'{core.most_for_covariance} variables. Use method="bic"'
        )


def reads_the_factors(rules: Rules) -> bool:
    return reads_the_test(rules) or rules.method == "fdr"


def with_factors(rules: Rules, free: GraphFit, test: GraphTest) -> Rules:
    """Give the rules this test, and the screen the variances in the complete graph's fit."""
    return (with_screen(rules, free) if rules.method == "fdr" else rules)._replace(test=test)
