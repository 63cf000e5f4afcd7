"""The edges that Benjamini and Hochberg's rule finds in the complete graph's table."""

from functools import partial

import numpy as np

from .._base.binding import Rules
from .._base.errors import DegenerateDataError
from .._base.types import Floats, Mask
from .._fitting.result import GraphFit, evidence_of
from .._inference.edges import EdgeErrors, edge_errors, left_over


def _discoveries(errors: EdgeErrors, rules: Rules, partials: Floats) -> Mask:
    free = ~(rules.required | rules.forbidden)[errors.pairs]
    pvals = errors.pvalues(partials[errors.pairs])
    ranked = np.sort(pvals[free])
    passed = ranked[ranked * len(ranked) <= rules.alpha * np.arange(1, len(ranked) + 1)]
    kept = np.zeros(partials.shape, dtype=bool)
    kept[errors.pairs] = pvals <= passed.max(initial=-1)
    return kept | kept.T


def with_screen(rules: Rules, free: GraphFit) -> Rules:
    """Give the screen the standard errors of this fit of the complete graph."""
    evidence = evidence_of(free)
    if not left_over(evidence, evidence.p) > 0:
        raise DegenerateDataError(
            f'method="fdr" needs the complete graph\'s tests, but the rows are worth too few '
            f'degrees of freedom for {evidence.p} variables. Use method="lasso"'
        )
    errors = edge_errors(evidence, free.graph, free.Shat, free.partial_correlation)
    return rules._replace(screen=partial(_discoveries, errors, rules))
