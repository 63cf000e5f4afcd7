import itertools
import pickle

import cases
import numpy as np
import pandas as pd
import pytest
import robfitcongraph as rf

HALVES = np.repeat(["b", "a"], 60)


def same(a, b):
    return a.edges.to_pandas().equals(b.edges.to_pandas()) and a.pval_strength == b.pval_strength


def draw(rng, sizes, dfs):
    rows = [cases.sample(cases.cycle(5), n, df, rng) for n, df in zip(sizes, dfs, strict=True)]
    return np.vstack(rows), np.repeat(range(len(sizes)), sizes)


@pytest.mark.filterwarnings("ignore:amat fixes")
@pytest.mark.parametrize("sizes", [(25, 35), (25, 120)])
def test_a_sparse_graph_needs_fewer_rows_than_columns(sizes):
    graph, labels, level, power = cases.cycle(40), np.repeat([0, 1], sizes), [], []
    for rng in map(np.random.default_rng, range(40)):
        X = np.vstack(
            [cases.sample(graph, n, df, rng) for n, df in zip(sizes, (3, 9), strict=True)]
        )
        level.append(rf.compare_groups(X, labels, amat=graph, n_resamples=19, rng=0).pval)
        X[:25, 0] -= 2 * X[:25, 1]
        power.append(rf.compare_groups(X, labels, amat=graph, n_resamples=19, rng=0).pval)
    assert np.mean(np.array(level) <= 0.05) <= 0.125
    assert np.mean(np.array(power) <= 0.05) >= 0.8


def test_the_table_holds_each_groups_fit(X):
    found = rf.compare_groups(X, HALVES, rng=0, elliptical=True)
    a, b = (rf.fit_graph(X[label == HALVES], elliptical=True) for label in "ab")
    assert found.groups == tuple(found.fits) == ("a", "b")
    assert found.fits["a"].Shat == pytest.approx(a.Shat)
    edges = found.edges.to_pandas().sort_values(["source", "target"])
    first, second = a.edge_table(), b.edge_table()
    rho = np.array([first["partial_correlation"], second["partial_correlation"]])
    assert pytest.approx(rho) == edges[["partial_a", "partial_b"]].to_numpy().T
    assert edges["difference"].to_numpy() == pytest.approx(rho[0] - rho[1])
    variance = ((np.array([first["se"], second["se"]]) / (1 - rho**2)) ** 2).sum(axis=0)
    z = np.arctanh(rho[0]) - np.arctanh(rho[1])
    assert edges["statistic"].to_numpy() == pytest.approx(z**2 / variance, rel=1e-3, abs=1e-4)
    assert found.strength["strength"] == pytest.approx(abs(rho).sum(axis=1))
    assert found.pval == found.edges["pval_adjusted"].min()
    assert (found.edges["pval"] <= found.edges["pval_adjusted"]).all()
    assert same(found, pickle.loads(pickle.dumps(found)))


def test_the_p_values_are_those_of_all_the_permutations():
    X, groups = np.random.default_rng(3).standard_normal((12, 3)), np.repeat([0, 1], 6)
    found = rf.compare_groups(X, groups, np.inf, elliptical=True, n_resamples=20_000, rng=0)
    for own in (X[:6], X[6:]):
        own[:] = (own - own.mean(axis=0)) / own.std(axis=0)

    def statistics(first):
        z, variance = [], 0
        for rows in (X[list(first)], np.delete(X, first, axis=0)):
            fit = rf.fit_graph(rows, None, np.inf, elliptical=True)
            kurtosis = np.mean((fit.distances * 6 / 5) ** 2) / 15 * 7 / 5
            variance += 1 / (5 / kurtosis - 3)
            z.append(np.arctanh(fit.partial_correlation[np.triu_indices(3, 1)]))
        return (z[0] - z[1]) ** 2 / variance

    null = np.array([statistics(first) for first in itertools.combinations(range(12), 6)])
    null = null[:, np.argsort(-null[0])] * (1 + 1e-9)
    observed = null[0] / (1 + 2e-9)
    largest = np.maximum.accumulate(null[:, ::-1], axis=1)[:, ::-1]
    assert found.edges["pval"] == pytest.approx((null >= observed).mean(axis=0), abs=0.015)
    adjusted = np.maximum.accumulate((largest >= observed).mean(axis=0))
    assert found.edges["pval_adjusted"] == pytest.approx(adjusted, abs=0.015)


def test_threads_means_and_units_do_not_matter(X, capsys):
    expected = rf.compare_groups(X, HALVES, n_resamples=300, rng=1, n_threads=1)
    assert same(
        expected, rf.compare_groups(X, HALVES, n_resamples=300, rng=1, n_threads=3, progress=True)
    )
    assert "300/300" in capsys.readouterr().err
    moved = X.copy()
    moved[:60] = moved[:60] * np.logspace(-3, 3, 6) + 50
    before = moved.copy()
    found = rf.compare_groups(moved, HALVES, n_resamples=300, rng=1)
    assert found.edges["pval"] == pytest.approx(expected.edges["pval"], abs=0.004)
    assert np.array_equal(moved, before)


@pytest.mark.parametrize(
    ("sizes", "dfs"), [((50, 150), (3, np.inf)), ((50, 70, 90), (np.inf, 3, 5))]
)
def test_the_level(sizes, dfs):
    results = [
        rf.compare_groups(*draw(rng, sizes, dfs), n_resamples=39, rng=rng)
        for rng in map(np.random.default_rng, range(400))
    ]
    assert 0.025 <= np.mean([r.pval <= 0.05 for r in results]) <= 0.075
    assert 0.025 <= np.mean([r.pval_strength <= 0.05 for r in results]) <= 0.075


@pytest.mark.parametrize("options", [{}, {"amat": cases.cycle(5)}, {"missing": "em"}])
def test_it_finds_the_edge_that_a_third_group_lacks(options):
    rng = np.random.default_rng(0)
    X, groups = draw(rng, (400, 400, 400), (5, 5, 5))
    X[800:] = cases.sample(np.eye(5, k=1) + np.eye(5, k=-1), 400, 5, rng)
    if "missing" in options:
        X[rng.random(X.shape) < 0.08] = np.nan
    found = rf.compare_groups(X, groups, n_resamples=199, rng=0, **options)
    assert (found.pval, found.edges[0]["source"], found.edges[0]["target"]) == (0.005, 0, 4)
    assert len(found.edges) == (5 if "amat" in options else 10)
    assert "difference" not in found.edges.columns
    assert [fit.n for fit in found.fits.values()] == [400] * 3


def test_it_finds_a_weaker_network_in_the_smaller_group():
    rng = np.random.default_rng(0)
    X, groups = draw(rng, (150, 900), (5, 5))
    X[:150] += 2 * rng.standard_normal((150, 5))
    assert rf.compare_groups(X, groups, rng=0).pval_strength < 0.01


def test_pairs_give_shorter_intervals_that_still_cover():
    covered, ratios = [], []
    for rng in map(np.random.default_rng, range(100)):
        X, groups = draw(rng, (100, 100), (np.inf, np.inf))
        X[100:] = 0.9 * X[:100] + 0.4 * X[100:]
        paired, apart = (
            rf.compare_groups(X, groups, paired=flag, n_resamples=99, rng=0).edges
            for flag in (True, False)
        )
        covered.append(paired["lower"] * paired["upper"] < 0)
        ratios.append(
            (paired["upper"] - paired["lower"]).mean() / (apart["upper"] - apart["lower"]).mean()
        )
    assert 0.93 < np.mean(covered) < 0.98
    assert np.mean(ratios) == pytest.approx(np.sqrt(1 - 0.81 / 0.97), abs=0.08)


def test_people_are_matched_by_their_labels(X):
    expected = rf.compare_groups(X, HALVES, paired=True, rng=0)
    order = np.r_[:60, 119:59:-1]
    found = rf.compare_groups(X[order], HALVES, paired=order % 60, rng=0)
    assert found.edges["pval"] == pytest.approx(expected.edges["pval"], abs=0.002)
    X[3, 2] = np.nan
    with pytest.warns(rf.MissingDataWarning, match="dropped 1 of 120"):
        assert rf.compare_groups(X, HALVES, paired=True, rng=0).fits["b"].n == 59


@pytest.mark.filterwarnings("ignore:.*neighbouring rows are alike")
def test_clusters_and_weights(X):
    copies = np.arange(120).repeat(4)
    plain = rf.compare_groups(X, HALVES, rng=0)
    repeated = rf.compare_groups(X[copies], HALVES[copies], rng=0)
    clustered = rf.compare_groups(X[copies], HALVES[copies], clusters=copies, rng=0)
    assert repeated.pval < 0.05 < min(plain.pval, clustered.pval)
    counted = rf.compare_groups(X, HALVES, weights=np.full(120, 4), rng=0)
    assert counted.edges["pval"] == pytest.approx(repeated.edges["pval"], abs=0.002)
    surveyed = rf.compare_groups(X, HALVES, survey_weights=np.where(HALVES == "a", 9, 1), rng=0)
    assert surveyed.edges["pval"] == pytest.approx(plain.edges["pval"], abs=0.002)
    with pytest.warns(rf.FitWarning) as caught:
        rf.compare_groups(X, HALVES, clusters=np.arange(120) // 20, rng=0)
    assert any("only 20 ways" in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("labels", "columns"),
    [
        ((2.0, 1.0), ["partial_1", "partial_2"]),
        (("non-binary", "<b>"), ["partial_b", "partial_non_binary"]),
        (("a b", "a-b"), ["partial_0", "partial_1"]),
        (("x", 1), ["partial_x", "partial_1"]),
    ],
)
def test_any_labels_give_columns_that_pandas_takes(X, labels, columns):
    found = rf.compare_groups(X, list(labels) * 60, n_resamples=9)
    assert list(pd.DataFrame(found.edges).columns[2:4]) == columns
    assert "<b>" not in found._repr_html_()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": ["a"] * 115 + ["few"] * 5}, "group 'few' is too small: it has 5 usable rows"),
        ({"groups": ["a"] * 70 + [None] + ["b"] * 49}, "no label for row 70"),
        ({"groups": np.r_[np.nan, np.arange(119) % 2]}, "no label for row 0"),
        ({"groups": ["a"] * 120}, "two or more labels"),
        ({"groups": HALVES[1:]}, r"shape \(120,\)"),
        ({"groups": np.arange(120) < 50, "paired": True}, "have 70 and 50 rows"),
        ({"paired": np.arange(120) // 2}, "gives 0 2 rows in the group 'b'"),
        ({"paired": np.arange(120)}, "no label that is in two groups"),
        ({"paired": True, "clusters": np.arange(120)}, "cannot go with"),
        ({"clusters": HALVES}, "'a' is too small: it has one cluster"),
        ({"amat": []}, "no edges"),
    ],
)
def test_bad_arguments(X, options, message):
    with pytest.raises(ValueError, match=message):
        rf.compare_groups(X, **{"groups": HALVES} | options)


def test_what_is_wrong_with_one_group_names_it(X):
    X[:6, 1] = 99
    with pytest.warns(rf.DataWarning, match="group 'b': .*99"):
        assert "Group 'b'" in rf.compare_groups(X, HALVES, n_resamples=9).summary()
    X[:60, 1] = 2
    with pytest.raises(rf.DegenerateDataError, match=r"in the group 'b'.*constant"):
        rf.compare_groups(X, HALVES)


def test_uneven_floors_and_gaps_warn():
    rng, groups = np.random.default_rng(0), np.arange(600) < 300
    latent = rng.standard_normal((600, 5)) + rng.standard_normal((600, 1))
    assert not rf.compare_groups(np.digitize(latent, [1, 2]), groups, np.inf, n_resamples=9).notes
    with pytest.warns(rf.DataWarning, match="shares of rows at the floor"):
        rf.compare_groups(
            np.digitize(latent + groups[:, None], [1, 2]), groups, np.inf, n_resamples=9
        )
    latent[:300, 1:][rng.random((300, 4)) < 0.3] = np.nan
    with pytest.warns(rf.DataWarning, match="pval_strength may be too small"):
        assert (
            "Note: The groups lack"
            in rf.compare_groups(latent, groups, missing="em", n_resamples=9).summary()
        )


def test_the_name_of_a_column_is_explained(marks):
    with pytest.raises(TypeError, match="Pass the column itself"):
        rf.compare_groups(marks.to_pandas().assign(seat=["a", "b"] * 44), "seat")


def two_networks(seed, n=300):
    """The edges 0-1, 2-3 and 4-5 are equal, and the second group also has 1-2 and 3-4."""
    rng, parts = np.random.default_rng(seed), []
    for other in (0, 0.45):
        K = np.eye(6) - np.diag([0.4, other, 0.4, other, 0.4], 1) * 2
        parts.append(rng.multivariate_normal(np.zeros(6), np.linalg.inv((K + K.T) / 2), n))
    return np.vstack(parts), np.repeat(["a", "b"], n)


EQUAL = [(0, 1), (2, 3), (4, 5)]


def test_edges_chooses_what_is_tested_and_constrains_nothing():
    X, labels = two_networks(0)
    every = rf.compare_groups(X, labels, n_resamples=99, rng=0)
    some = rf.compare_groups(X, labels, edges=EQUAL, n_resamples=99, rng=0)
    pairs = zip(every.edges["source"], every.edges["target"], strict=True)
    expected = every.edges[np.array([pair in EQUAL for pair in pairs])]
    for column in ("partial_a", "lower", "statistic", "pval"):
        assert some.edges[column] == pytest.approx(expected[column])
    assert some.strength["strength"][0] == pytest.approx(abs(expected["partial_a"]).sum())
    assert every.pval == 0.01
    assert "3 of them tested" in some.summary()


def test_chosen_edges_hold_their_level_where_other_pairs_differ():
    found = [
        rf.compare_groups(*two_networks(seed, 100), np.inf, edges=EQUAL, n_resamples=39, rng=seed)
        for seed in range(200)
    ]
    assert 0.015 <= np.mean([one.pval <= 0.05 for one in found]) <= 0.09


def test_a_graph_that_a_group_rejects_is_warned_of():
    X, labels = two_networks(0)
    with pytest.warns(rf.DataWarning, match="group 'b' reject .* pass them as edges="):
        found = rf.compare_groups(X, labels, amat=EQUAL, n_resamples=99, rng=0)
    assert "amat fixes" in found.notes[0].lower()
    chain = [(j, j + 1) for j in range(5)]
    both = rf.compare_groups(X, labels, amat=chain, edges=EQUAL, n_resamples=99, rng=0)
    assert (both.notes, len(both.edges), both.pval > 0.05) == ((), 3, True)
    with pytest.raises(ValueError, match=r"edges has \(0, 5\), which amat fixes at zero"):
        rf.compare_groups(X, labels, amat=chain, edges=[(0, 5)])


def test_the_summary_prints_the_strengths_that_the_test_compares():
    X = cases.sample(cases.cycle(20), 1080, np.inf, np.random.default_rng(0))
    found = rf.compare_groups(X, np.arange(1080) < 80, n_resamples=19, rng=0)
    raw, adjusted = found.strength["strength"], found.strength["adjusted"]
    assert raw[1] > 2 * raw[0]
    assert adjusted[1] == pytest.approx(adjusted[0], rel=0.25)
    assert f"adjusted strength {adjusted[1]:.2f}" in found.summary()
    assert f"{raw[1]:.2f}" not in found.summary()
