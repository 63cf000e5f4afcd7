"""Describing a fit in words, for a terminal and for a notebook."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ._pvalues import too_few_rows
from ._table import Table, html_block, html_lines, pair_table, printable

if TYPE_CHECKING:
    from ._result import GraphFit


class Report(str):
    """A string that a prompt shows as ``print`` would."""

    def __repr__(self) -> str:
        return str(self)


def _estimator(fit: GraphFit) -> str:
    if fit.df is None:
        return "a given scatter matrix"
    if fit.df == math.inf:
        return f"{'normal likelihood' if fit._basis['patterns'] else 'sample covariance'} (df=inf)"
    name = "Tyler's estimator (df=0)" if fit.df == 0 else f"t M-estimator with df={fit.df:g}"
    return f"{name}, {fit.estimator}"


def one_line(fit: GraphFit) -> str:
    return (
        f"<GraphFit: {_estimator(fit)}; n={fit.n:.10g}, {fit.graph._headline()}; "
        f"dev={fit.dev:.4g}, pval={fit.pval:.4g}, pval_adjusted={fit._adjusted:.4g}"
        f"{'' if fit.converged else '; not converged'}>"
    )


def _about_the_fit(fit: GraphFit) -> list[str]:
    lines = [f"Graphical model: {_estimator(fit)}", f"n = {fit.n:.10g}, {fit.graph._headline()}"]
    if dropped := fit._basis["dropped"]:
        lines.append(f"Rows dropped for missing values: {dropped:,}")
    if patterns := fit._basis["patterns"]:
        observed, shares = patterns[0], patterns[1] / patterns[1].sum()
        lacking, partial = ~observed @ shares, ~observed.all(axis=0) @ shares
        lines += [
            f"Missing, and handled by EM: {lacking.mean():.1%} of values, in {partial:.1%} of rows",
            f"  {printable(fit.names[lacking.argmax()])} lacks the most, {lacking.max():.1%}. "
            f"The rows are worth {fit._basis['effective_n']:.0f} complete ones",
        ]
    if not fit.converged:
        lines.append("The fit did not converge. Raise max_iter before you rely on it.")
    return lines


def _about_the_test(fit: GraphFit) -> list[str]:
    if not fit.missing_edges:
        chosen = ["It was chosen from these same data."] * fit._basis["selected"]
        return ["The graph is complete, so there is nothing to test: both p-values are 1.", *chosen]
    if fit._basis["selected"]:
        advice = "The graph was chosen from these same data, so a p-value is not a test of it"
    elif math.isnan(fit._adjusted):
        advice = "Report neither: " + too_few_rows("adjustment", fit._test_dof, len(fit.names))
    else:
        advice = "Report pval_adjusted. A small value says that the graph lacks an edge"
    dof = fit.missing_edges
    return [
        f"Deviance {fit.dev:.4g} on {dof} missing edge{'s' * (dof > 1)}",
        f"  pval_adjusted = {fit._adjusted:<9.4g} adjusted for small samples and heavy tails",
        f"  pval          = {fit.pval:<9.4g} R's chi-square test, for n far above p",
        advice + ".",
    ]


def _strongest_edges(fit: GraphFit) -> Table:
    i, j = np.nonzero(np.triu(fit.graph.adjacency))
    order = np.argsort(-abs(fit.partial_correlation[i, j]), kind="stable")
    pairs = i[order], j[order]
    return pair_table(fit.names, pairs, partial_correlation=fit.partial_correlation[pairs])


def summary(fit: GraphFit) -> Report:
    parts = _about_the_fit(fit), _about_the_test(fit), [repr(_strongest_edges(fit))]
    return Report("\n\n".join("\n".join(lines) for lines in parts))


def summary_html(fit: GraphFit) -> str:
    words = html_lines(_about_the_fit(fit)) + html_lines(_about_the_test(fit))
    return html_block(words + _strongest_edges(fit)._repr_html_())
