"""Describing a fit in words."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._result import GraphFit


def _estimator(fit: GraphFit) -> str:
    if fit.df is None:
        return "a given scatter matrix"
    if fit.df == math.inf:
        return "sample covariance (df=inf)"
    name = "Tyler's estimator (df=0)" if fit.df == 0 else f"t M-estimator with df={fit.df:g}"
    return f"{name}, {fit.estimator}"


def one_line(fit: GraphFit) -> str:
    return (
        f"<GraphFit: {_estimator(fit)}; n={fit.n:.10g}, {fit.graph._headline()}; "
        f"dev={fit.dev:.4g}, pval={fit.pval:.4g}{'' if fit.converged else '; not converged'}>"
    )


def summary(fit: GraphFit) -> str:
    place = {name: j for j, name in enumerate(fit.names)}
    edges = [
        (f"{a} - {b}", fit.partial_correlation[place[a], place[b]]) for a, b in fit.graph.edges
    ]
    width = max((len(label) for label, _ in edges), default=0)
    return "\n".join(
        [
            f"Graphical model: {_estimator(fit)}",
            f"n = {fit.n:.10g}, {fit.graph._headline()}{'' if fit.converged else '; UNFINISHED'}",
            f"Deviance {fit.dev:.4g} on {fit.missing_edges} missing edges, pval = {fit.pval:.4g}",
            *(f"  {label:<{width}} {value:6.3f}" for label, value in edges),
        ]
    )
