"""The case study of Vogel, Watt and Wiedemann (2022), against R's converged values."""

from math import inf

import numpy as np
import pytest
from robfitcongraph import Graph, fit_graph

# Tables 1 and 2, above the diagonal, row by row.
CORRELATIONS = """.62 .37 .43 .17 .26 .38 .32  .66 .65 .40 .35 .60 .47  .50 .51 .36 .64 .42
    .51 .44 .48 .46  .49 .41 .36  .37 .34  .29"""
PARTIALS = """.44 -.05 .05 -.14 .08 .05 .05  .33 .34 -.02 -.06 .19 .15  -.05 .25 .00 .37 .13
    .24 .14 .09 .16  .30 .04 .07  .11 .12  -.12"""


def thresholded(data, cut, df=3):
    return Graph(abs(fit_graph(data, df=df).partial_correlation) > cut, data.names)


@pytest.mark.parametrize(
    ("matrix", "printed"), [("correlation", CORRELATIONS), ("partial_correlation", PARTIALS)]
)
def test_tables(anxieties, matrix, printed):
    found = getattr(fit_graph(anxieties), matrix)[np.triu_indices(8, 1)]
    assert found == pytest.approx(np.array(printed.split(), dtype=float), abs=0.006)


@pytest.mark.parametrize(("df", "expected"), [(3, (0.410, 0.350)), (inf, (0.612, 0.407))])
def test_one_outlier(anxieties, df, expected):
    without = np.delete(anxieties.data, anxieties["AG"].argmax(), axis=0)
    found = [fit_graph(rows, df=df).correlation[4, 6] for rows in (anxieties, without)]
    assert found == pytest.approx(expected, abs=5e-4)


def test_single_edges(anxieties):
    complete = Graph.complete(anxieties.names)
    pvals = [
        fit_graph(anxieties, complete.with_independence("MPA", b)).pval for b in ("SAD", "GAD")
    ]
    assert pvals[0] == pytest.approx(0.6643, abs=5e-5)
    assert pvals[1] == pytest.approx(7.67e-5, abs=5e-8)


@pytest.mark.parametrize(
    ("options", "pval", "digits"),
    [
        ({}, 0.881157, 6),
        ({"df": 1}, 0.5767, 4),
        ({"df": inf}, 0.631090, 6),
        # From the equations iterated in R around ggm::fitConGraph, until they moved by 1e-12.
        ({"direct": True}, 0.225091, 6),
    ],
)
def test_figure_3(anxieties, figure3, options, pval, digits):
    assert round(fit_graph(anxieties, figure3, tol=1e-10, **options).pval, digits) == pval
    assert fit_graph(anxieties, figure3, **options).pval == pytest.approx(pval, abs=1e-4)


def test_figure_4(anxieties, figure4):
    assert figure4.n_edges == 9
    fits = [
        fit_graph(anxieties, figure4),
        fit_graph(anxieties, figure4, df=1),
        fit_graph(anxieties, thresholded(anxieties, 0.17)),
        fit_graph(anxieties, figure4.remove_edges([("GAD", "SEP")])),
    ]
    assert [fit.pval for fit in fits] == pytest.approx([0.4480, 0.2648, 0.0127, 0.1694], abs=6e-5)


def test_figure_5(anxieties):
    graph = thresholded(anxieties, 0.2, inf).remove_edges([("SP", "SEP")])
    assert graph.n_edges == 10
    assert fit_graph(anxieties, graph, inf).pval == pytest.approx(0.5078, abs=5e-5)
