"""missing="em", against lavaan and against the likelihood written out in SciPy."""

from itertools import combinations

import cases
import levels
import numpy as np
import pandas as pd
import populations
import pytest
import robfitcongraph as rf
from checks import scaled_gap
from populations import simulated
from scipy import optimize, special, stats


def with_gaps(X, share=0.15):
    X = np.array(X)
    X[np.random.default_rng(1).random(X.shape) < share] = np.nan
    return X[~np.isnan(X).all(axis=1)]


def test_lavaans_fiml(marks, butterfly):
    # lavaan 0.6.14, sem(..., missing = "fiml", fixed.x = FALSE), with the graphs as regressions.
    X = np.array(marks)
    i, j = np.indices(X.shape)
    X[(7 * i + 3 * j * j + i * j) % 11 < 2] = np.nan
    fit = rf.fit_graph(X, butterfly, np.inf, names=marks.names, missing="em")
    assert fit.dev == pytest.approx(0.975395, abs=1e-4)
    assert fit.mu == pytest.approx(
        [39.867194, 50.125730, 50.399277, 46.900388, 42.306818], rel=1e-5
    )
    assert np.diag(fit.Shat) == pytest.approx(
        [284.2449, 178.4142, 121.7876, 203.7595, 294.3718], rel=1e-4
    )
    chain = rf.fit_graph(X, cases.grid(1, 5), np.inf, missing="em")
    assert chain.dev == pytest.approx(25.31708, abs=1e-4)


def test_it_maximises_the_t_likelihood_under_the_graph():
    graph = cases.cycle(4)
    X = with_gaps(cases.sample(graph, 80, 4, np.random.default_rng(0)))
    free, seen = np.nonzero(np.triu(graph) | np.eye(4, dtype=bool)), ~np.isnan(X)

    def loss(theta):
        K = np.zeros((4, 4))
        K[free] = K.T[free] = theta[4:]
        if np.linalg.eigvalsh(K)[0] <= 0:
            return 1e10
        S = np.linalg.inv(K)
        return -sum(
            stats.multivariate_t(theta[:4][o], S[np.ix_(o, o)], df=3)
            .logpdf(X[(seen == o).all(axis=1)][:, o])
            .sum()
            for o in np.unique(seen, axis=0)
        )

    best = optimize.minimize(loss, np.append(np.zeros(4), np.eye(4)[free]))
    fit = rf.fit_graph(X, graph, missing="em")
    assert np.append(fit.mu, fit.precision[free]) == pytest.approx(best.x, abs=2e-4)
    assert fit.estimator == "direct"

    row = np.flatnonzero(seen.sum(axis=1) == 2)[0]
    y, S = (X[row] - fit.mu)[seen[row]], fit.Shat[np.ix_(seen[row], seen[row])]
    assert fit.distances[row] == pytest.approx(y @ np.linalg.solve(S, y))
    assert fit.weights[row] == pytest.approx((3 + 2) / (3 + fit.distances[row]))


@pytest.mark.parametrize("options", [{}, {"plug_in": True}, {"df": np.inf}, {"df": 0}])
def test_with_nothing_missing_it_is_the_ordinary_fit(X, cycle, options):
    fit, ordinary = (
        rf.fit_graph(X, cycle, missing="em", **options),
        rf.fit_graph(X, cycle, **options),
    )
    assert np.array_equal(fit.Shat, ordinary.Shat)
    assert fit.summary() == ordinary.summary()


@pytest.mark.parametrize(("kind", "share"), [("normal", 0.2), ("t3", 0.1)])
def test_level_and_coverage(kind, share):
    shares = levels.simulate(
        populations.with_gaps(simulated(cases.cycle(7), kind), share), 200, 3, samples=500
    )
    assert 0.025 <= shares["pval_adjusted"] <= 0.075
    assert 0.93 <= shares["coverage"] <= 0.97
    assert 0.02 <= shares["Holm"] <= 0.075


def test_the_adjusted_test_allows_for_triples_of_columns(X):
    # With one missing edge and a known sigma1, the law of T is written out in docs/methods.md.
    X = with_gaps(X, 0.25)
    fit = rf.fit_graph(X, rf.Graph.complete(6).remove_edges([(0, 1)]), sigma1=1, missing="em")
    pairs, triples = (
        np.mean([(~np.isnan(X[:, k])).all(axis=1).sum() for k in combinations(range(6), size)])
        for size in (2, 3)
    )
    g = 3 * triples / pairs - 2 * (triples / pairs) ** 2
    a, b = ((pairs - 1) / g - np.array([5, 4])) / 2
    mean, variance = (abs(special.polygamma(k, b) - special.polygamma(k, a)) for k in (0, 1))
    law = stats.gamma(mean**2 / variance, scale=variance / mean)
    assert fit.pval_adjusted == pytest.approx(law.sf(g * fit.dev / pairs))


def test_an_unbounded_likelihood():
    # The few complete rows lie in a hyperplane, and plain EM in NumPy falls onto it too.
    rng = np.random.default_rng(1)
    for _ in range(88):
        X = cases.sample(cases.grid(4, 4), 100, np.inf, rng)
        X[rng.random(X.shape) < 0.2] = np.nan
    with pytest.raises(rf.DegenerateDataError, match=r"together in only \d rows"):
        rf.fit_graph(X, missing="em")


def test_standard_errors_follow_the_gaps(cycle):
    rng, tables = np.random.default_rng(0), []
    for _ in range(400):
        X = cases.sample(cycle, 600, 5, rng)
        X[150:, 0] = np.nan
        tables.append(rf.fit_graph(X, cycle, missing="em").edge_table())
    spread = np.std([table["partial_correlation"] for table in tables], axis=0)
    assert spread[0] > 1.5 * spread[3]
    assert np.mean([table["se"] for table in tables], axis=0) == pytest.approx(spread, rel=0.1)


def test_weights_threads_and_blank_rows(cycle):
    X = with_gaps(cases.sample(cycle, 40_000, 5, np.random.default_rng(0)))
    weights = np.arange(len(X)) % 3
    expected = rf.fit_graph(np.repeat(X, weights, axis=0), cycle, tol=1e-10, missing="em")
    with pytest.warns(rf.MissingDataWarning, match="dropped 1 of"):
        one, two = (
            rf.fit_graph(
                np.vstack([X, X[:1] * np.nan]),
                cycle,
                tol=1e-10,
                missing="em",
                weights=[*weights, 1],
                n_threads=k,
            )
            for k in (1, 2)
        )
    assert np.array_equal(one.Shat, two.Shat)
    assert scaled_gap(one.Shat, expected.Shat) < 1e-8
    assert one.pval_adjusted == pytest.approx(expected.pval_adjusted, abs=1e-6)
    assert np.isnan(one.distances[-1])


def test_the_summary_and_compare(X, cycle):
    X[:30, 2] = np.nan
    fit = rf.fit_graph(X, cycle, missing="em", names=list("abcdef"))
    assert "4.2% of values, in 25.0% of rows" in fit.summary()
    assert "c lacks the most, 25.0%. The rows are worth 110" in fit.summary()
    overall = rf.compare(fit, rf.fit_graph(X, missing="em", names=list("abcdef")))
    assert (overall.dev, overall.pval_adjusted) == pytest.approx((fit.dev, fit.pval_adjusted))


def test_errors(X, cycle):
    frame = pd.DataFrame(with_gaps(X), columns=list("abcdef"))
    first = frame.index < 60
    for table, options, message in [
        (frame, {"plug_in": True}, "is the direct estimator"),
        (frame, {"direct": False, "df": np.inf}, "is the direct estimator"),
        (frame, {"df": 0}, "df=0 has none"),
        (frame.assign(b=frame.b.where(first), e=frame.e.mask(first)), {}, "'b' and 'e' are never"),
        (frame.assign(b=np.nan), {}, "no values in column 'b'"),
        (frame.assign(b=frame.b * 0), {}, "'b': constant"),
        (frame.assign(b=frame.b * (frame.index < 7)), {}, r"column 'b'.*Use df=\d+"),
        (frame.assign(f=frame.a + frame.c), {}, "'a', 'c' and 'f'"),
        (
            frame.assign(f=frame.f.mask(frame.index == 99, np.inf)),
            {},
            "infinite values in column 'f'",
        ),
    ]:
        with pytest.raises(ValueError, match=message):
            rf.fit_graph(table, cycle, missing="em", **options)
    with pytest.raises(ValueError, match="needs complete rows"):
        rf.bootstrap_test(frame, cycle, missing="em")


@pytest.mark.parametrize(
    ("shape", "n", "share"), [((3, 3), 45, 0.2), ((3, 3), 54, 0.3), ((4, 4), 64, 0.2)]
)
def test_em_that_rejects_true_graphs_warns(shape, n, share):
    population = populations.with_gaps(simulated(cases.grid(*shape)), share)
    assert levels.unwarned(population, n, np.inf, samples=20)["no warning"] <= 0.05


def test_em_that_can_be_trusted_does_not_warn():
    shares = levels.unwarned(
        populations.with_gaps(simulated(cases.grid(4, 4)), 0.1), 100, np.inf, samples=300
    )
    assert shares["no warning"] == 1
    assert shares["pval_adjusted"] <= 0.1


def rarely_seen(seed, rows):
    """A cycle of 19 columns, and an independent one that only the first rows have."""
    rng = np.random.default_rng(seed)
    X = np.column_stack([cases.sample(cases.cycle(19), 1000, np.inf, rng), rng.normal(size=1000)])
    X[rows:, -1] = np.nan
    return X


def test_the_warning_names_a_column_that_few_rows_have():
    with pytest.warns(rf.FitWarning, match="cannot be trusted.* 35 for column 19"):
        fit = rf.fit_graph(rarely_seen(0, 35), missing="em", max_iter=10_000)
    assert "cannot be trusted" in fit.summary()


def test_a_search_counts_a_pair_by_the_rows_that_have_it():
    graphs = [rf.select_graph(rarely_seen(k, 100), missing="em").graph for k in range(10)]
    assert np.mean([graph.adjacency[-1].sum() for graph in graphs]) <= 1
    assert all(graph.adjacency[:-1, :-1][cases.cycle(19)].all() for graph in graphs)
    table = rf.edge_stability(rarely_seen(0, 100), missing="em", n_resamples=20, rng=0)
    assert table["frequency"][table["target"] == 19].mean() < 0.25


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize(("n", "p", "share"), [(1700, 7, 0.3), (1500, 23, 0.15), (900, 70, 0.05)])
def test_a_large_table_solves_the_equations_of_em(n, p, share, order):
    rng = np.random.default_rng(0)
    X = cases.sectors(n, p, rng)
    X[rng.random(X.shape) < share] = np.nan
    X[: n // 4, : p // 2], X[:, -1] = np.nan, rng.standard_normal(n)  # One pattern has many gaps.
    fit = rf.fit_graph(np.asarray(X, order=order), missing="em")
    second, distances = np.zeros((p, p)), []
    for y in X - fit.mu:
        held = ~np.isnan(y)
        slopes = np.linalg.solve(fit.Shat[np.ix_(held, held)], np.c_[fit.Shat[held], y[held]])
        distances.append(y[held] @ slopes[:, -1])
        filled, weight = y[held] @ slopes[:, :-1], (3 + held.sum()) / (3 + distances[-1])
        second += weight * np.outer(filled, filled) + fit.Shat - fit.Shat[:, held] @ slopes[:, :-1]
    assert fit.distances == pytest.approx(distances, rel=1e-10)
    assert second / n == pytest.approx(fit.Shat, abs=1e-5)
