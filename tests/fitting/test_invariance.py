"""Transformations of the data that must transform the fit, and nothing else."""

from math import inf

import cases
import numpy as np
import pytest
from checks import scaled_gap
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from robfitcongraph import fit_graph


@st.composite
def problems(draw):
    p, seed = draw(st.integers(3, 9)), draw(st.integers(0, 2**32))
    graph, rng = cases.random_graph(p, draw(st.floats(0, 1)), seed), np.random.default_rng(seed)
    options = {"df": draw(st.sampled_from([0, 1, 3, 20, inf])), "direct": draw(st.booleans())}
    return (
        cases.sample(graph, draw(st.integers(60, 400)), 4, rng),
        graph,
        options | {"tol": 1e-10},
        rng,
    )


def assert_same(fit, Shat, mu, like):
    assert scaled_gap(fit.Shat, Shat) < 1e-7
    assert abs((fit.mu - mu) / np.sqrt(np.diag(Shat))).max() < 1e-7
    assert fit.dev == pytest.approx(like.dev, abs=1e-4)


@given(problems(), st.floats(0, 100))
def test_scaling(problem, decades):
    X, graph, options, rng = problem
    scale = 10 ** rng.uniform(-decades, decades, len(graph)) * rng.choice([-1, 1], len(graph))
    fit, scaled = fit_graph(X, graph, **options), fit_graph(X * scale, graph, **options)
    assert_same(scaled, fit.Shat * np.outer(scale, scale), fit.mu * scale, fit)


@given(problems(), st.floats(0, 1e5))
def test_shifting(problem, size):
    X, graph, options, rng = problem
    shift = size * rng.standard_normal(len(graph))
    fit = fit_graph(X, graph, **options)
    assert_same(fit_graph(X + shift, graph, **options), fit.Shat, fit.mu + shift, fit)


@given(problems())
def test_permuting_rows_and_columns(problem):
    X, graph, options, rng = problem
    rows, columns = rng.permutation(len(X)), rng.permutation(len(graph))
    fit, both = fit_graph(X, graph, **options), np.ix_(columns, columns)
    permuted = fit_graph(X[np.ix_(rows, columns)], graph[both], **options)
    assert_same(permuted, fit.Shat[both], fit.mu[columns], fit)
    assert_allclose(permuted.distances, fit.distances[rows], rtol=1e-6)


@pytest.mark.filterwarnings("ignore:.*neighbouring rows are alike")
@given(problems())
def test_integer_weights_repeat_rows(problem):
    X, graph, options, rng = problem
    times = rng.integers(0, 4, len(X))
    fit = fit_graph(np.repeat(X, times, axis=0), graph, **options)
    weighted = fit_graph(X, graph, weights=times, **options)
    assert_same(weighted, fit.Shat, fit.mu, fit)
    assert weighted.n == fit.n == times.sum()
