"""Tests, searches and studies of the variables behind ordinal columns, and awkward tables."""

import pickle

import cases
import numpy as np
import pytest
import robfitcongraph as rf
from robfitcongraph.sklearn import (
    RobustGraphicalLasso,
    RobustGraphicalLassoCV,
    RobustGraphicalModel,
)

GRID, CYCLE = cases.grid(3, 4), cases.cycle(6)
TRUE = 0.8 / np.linalg.eigvalsh(1.0 * GRID)[-1]


def answers(n=1000, kind="floor", seed=0, graph=CYCLE):
    return cases.items(graph, n, kind, np.random.default_rng(seed))


def fit(X, graph=None, **options):
    return rf.fit_graph(X, graph, ordinal=True, **options)


@pytest.mark.filterwarnings("ignore:the answers are worth")
@pytest.mark.parametrize(("kind", "n"), [("likert", 300), ("floor", 300), ("binary", 1000)])
def test_the_level_and_the_coverage(kind, n):
    fits = [fit(answers(n, kind, seed, GRID), GRID) for seed in range(400)]
    pvals, tables = np.array([f.pval_adjusted for f in fits]), [f.edge_table() for f in fits]
    assert 0.025 <= np.mean(pvals < 0.05) <= 0.09  # The standard error is 0.011.
    assert np.mean(pvals > 0.95) <= 0.11
    assert 0.93 <= np.mean([(t["lower"] < TRUE) & (t["upper"] > TRUE) for t in tables]) <= 0.97


def test_the_test_finds_a_missing_edge_and_names_it():
    lacking = rf.Graph(GRID).remove_edges([(5, 6)])
    fits = [fit(answers(2000, seed=seed, graph=GRID), lacking) for seed in range(10)]
    assert max(one.pval_adjusted for one in fits) < 0.05
    firsts = [one.absent_edge_table()[0] for one in fits]
    assert {(row["source"], row["target"]) for row in firsts} == {(5, 6)}


def test_nested_graphs():
    larger, pvals = rf.Graph(CYCLE).add_edges([(0, 3), (1, 4)]), []
    for seed in range(300):
        X = answers(500, seed=seed)
        pvals.append(rf.compare(fit(X, CYCLE), fit(X, larger)).pval_adjusted)
    assert 0.02 <= np.mean(np.less(pvals, 0.05)) <= 0.09
    smaller = fit(X, CYCLE)
    assert rf.compare(smaller, fit(X)).pval_adjusted == pytest.approx(smaller.pval_adjusted)
    with pytest.raises(ValueError, match="only one of the fits has ordinal=True"):
        rf.compare(smaller, rf.fit_graph(X, df=np.inf))


def test_the_rmsea_estimates_the_misfit_of_the_latent_variables():
    latent = np.linalg.inv(np.eye(6) - 0.4 * CYCLE)
    chain = [(j, j + 1) for j in range(5)]
    expected = rf.fit_from_scatter(latent, chain, 1e9).fit_indices()
    found = fit(answers(40_000), chain).fit_indices()
    for name in ("rmsea", "cfi", "tli", "srmr"):
        assert found[name] == pytest.approx(expected[name], abs=0.01)
    assert np.isnan([found["aic"], found["bic"]]).all()


@pytest.mark.parametrize("kind", cases.ITEMS)
def test_the_search(kind):
    scores = []
    for seed in range(30):
        found = rf.select_graph(answers(1000, kind, seed, GRID), ordinal=True).graph.adjacency
        scores.append(2 * (found & GRID).sum() / (found.sum() + GRID.sum()))
    assert np.mean(scores) >= 0.97


@pytest.mark.parametrize("method", ["bic", "lasso", "fdr", "backward", "forward", "threshold"])
def test_every_search_and_its_resamples(method):
    X = answers(3000)
    X[::7, 1] = X[::5, 4] = np.nan
    design = {"clusters": np.arange(3000) // 5, "survey_weights": 1 + np.arange(3000) % 2}
    found = rf.select_graph(X, ordinal=True, method=method, **design)
    assert found.graph == rf.Graph(CYCLE)
    assert found.fit.pval_adjusted == pytest.approx(fit(X, CYCLE, **design).pval_adjusted)
    table = rf.edge_stability(X, ordinal=True, method=method, n_resamples=12, rng=0, **design)
    expected = found.fit.partial_correlation[
        table["source"].astype(int), table["target"].astype(int)
    ]
    assert table["estimate"] == pytest.approx(expected, abs=1e-4)
    assert table["frequency"][:6].min() == 1
    assert table["frequency"][6:].mean() < 0.2


def test_the_lasso_and_the_centralities():
    star = np.zeros((6, 6), bool)
    star[0, 1:] = star[1:, 0] = True
    X = answers(2000, graph=star)
    lasso = rf.lasso_graph(X, ordinal=True)
    assert (lasso.graph.adjacency >= star).all()
    assert "polychoric" in pickle.loads(pickle.dumps(lasso)).summary()
    table = rf.edge_stability(X, ordinal=True, refit=False, n_resamples=3, rng=0)
    assert table["estimate"].sum() == pytest.approx(np.triu(lasso.partial_correlation, 1).sum())
    assert rf.centrality_stability(X, ordinal=True, n_resamples=200, rng=0).cs["strength"] > 0.5


def test_groups_with_other_floors_have_one_latent_network():
    labels = np.repeat([0, 1], 3000)
    latent = cases.sample(CYCLE, 6000, np.inf, np.random.default_rng(0))

    def compare(**options):
        X = np.digitize(latent + 2 * labels[:, None], [1.2, 2, 2.8])
        return rf.compare_groups(X, labels, n_resamples=39, rng=0, **options)

    with pytest.warns(rf.DataWarning, match="floor .* ordinal=True"):
        assert compare(df=np.inf).pval_strength <= 0.05
    found = compare(ordinal=True)
    assert min(found.pval, found.pval_strength) > 0.05
    latent[:3000, 0] -= 0.5 * latent[:3000, 1]
    assert compare(ordinal=True).pval <= 0.05


def test_the_warning_about_floors_names_both_remedies():
    X = answers(2000, graph=GRID)
    X = np.maximum(X - 1, 0)
    with pytest.warns(rf.DataWarning, match="use df=inf. Or use ordinal=True"):
        rf.fit_graph(X, df=10)
    assert fit(X, GRID).edge_table()["partial_correlation"].mean() == pytest.approx(TRUE, rel=0.05)
    with pytest.warns(rf.FitWarning) as caught:
        rf.bootstrap_test(X, GRID, df=10, n_resamples=2, rng=0)
    assert not any("ordinal" in str(one.message) for one in caught)


def test_too_few_answers_warn_and_the_advice_on_df_is_right():
    def f1(X, **options):
        found = rf.select_graph(X, **options).graph.adjacency
        return 2 * (found & GRID).sum() / (found.sum() + GRID.sum())

    tables = [answers(250, "binary", seed, GRID) for seed in range(15)]
    with pytest.warns(rf.DataWarning) as caught:
        latent = np.mean([f1(X, ordinal=True) for X in tables])
    assert (
        sum("ordinal=True would find the graph better" in str(one.message) for one in caught) == 15
    )
    assert not any("gamma" in str(one.message) for one in caught)
    assert np.mean([f1(X, df=np.inf) for X in tables]) > latent + 0.05
    with pytest.warns(rf.DataWarning, match="df=inf would not find the graph better"):
        fit(answers(100, "likert", graph=GRID))


def test_careless_rows_are_named_and_the_cleaned_table_goes_in(items):
    X = cases.careless(items[:1200], 0.1, "straight", np.random.default_rng(0))
    with pytest.warns(rf.DataWarning, match=r"find_bad_rows\(X\).cleaned"):
        spoiled = fit(X, sigma1=1).Shat
    clean, cleaned = fit(X[120:], sigma1=1).Shat, fit(rf.find_bad_rows(X).cleaned, sigma1=1).Shat
    assert abs(cleaned - clean).max() < 0.05 < 0.2 < abs(spoiled - clean).max()


def with_columns(*columns):
    return np.column_stack([answers(), *columns])


ROW = np.arange(1000)


def test_two_items_that_never_occur_together():
    found = fit(with_columns(ROW % 11 == 0, ROW % 11 == 5))
    [note] = found.notes
    assert "table of 6 with 7 has empty cells" in note
    assert -0.8 < found.Shat[6, 7] < -0.3
    errors = found.edge_table()["se"]
    assert errors[-1] == errors.max() > 0.1
    rarer = fit(with_columns(ROW % 100 == 0, ROW % 100 == 5), sigma1=1)
    assert rarer.Shat[6, 7] < 0  # Half a row in their empty cell would make it 0.3.


def test_an_answer_that_one_person_gave():
    X = answers()
    X[3, 2] = 4
    found = fit(X, CYCLE)
    assert "column 2, an answer was given by one row" in found.notes[0]
    assert found.Shat == pytest.approx(fit(answers(), CYCLE).Shat, abs=0.02)
    with pytest.warns(rf.DataWarning, match="rows differ") as caught:
        table = rf.edge_stability(with_columns(ROW == 7), ordinal=True, n_resamples=20, rng=0)
    assert set(table["resamples"]) == {20}
    assert "column 6" in str(caught[0].message)
    assert set(rf.edge_stability(X, ordinal=True, n_resamples=20, rng=0)["resamples"]) == {20}


@pytest.mark.parametrize("sign", [1, -1])
def test_a_correlation_of_one(sign):
    X = with_columns(sign * (answers()[:, 2] > 0))
    with pytest.warns(rf.DataWarning) as caught:
        found = fit(X)
    assert "latent correlation of 2 with 6 is about 1" in str(caught[0].message)
    assert sign * found.Shat[2, 6] > 0.85
    assert np.isfinite(found.edge_table()["se"]).all()


def test_an_indefinite_matrix_is_mended_where_it_is_wrong():
    X = with_columns(np.zeros((1000, 3)))
    rng = np.random.default_rng(1)
    for part, (left_out, sign) in enumerate([(6, 1), (7, 1), (8, -1)]):
        pair = cases.one_factor(1000, 2, 0.75, np.inf, rng) * [1, sign] > 0
        X[part == ROW % 3, 6:] = np.insert(1.0 * pair, left_out - 6, np.nan, axis=1)[part::3]
    with pytest.warns(rf.DataWarning, match=r"not positive definite.* columns [67] and [78]"):
        found = fit(X, sigma1=1)
    assert np.linalg.eigvalsh(found.Shat)[0] > 0.01
    assert found.Shat[:6, :6] == pytest.approx(fit(answers()).Shat, abs=0.01)


def test_a_barely_definite_matrix_is_mended_too(data_folder):
    X = np.array(rf.datasets.fetch_symptoms(data_folder / "Rogers.rda"))
    rare = np.isin(np.arange(408), np.random.default_rng(4).choice(408, 8, replace=False))
    with pytest.warns(rf.DataWarning):
        found = [rf.select_graph(Y, ordinal=True) for Y in (X, np.column_stack([X, rare]))]
    kept = found[0].graph.adjacency & found[1].graph.adjacency[:26, :26]
    assert kept.sum() > 0.7 * found[0].graph.adjacency.sum()
    assert any("barely so" in note for note in found[1].fit.notes)


@pytest.mark.parametrize("cuts", [[-0.5, 0.3, 1, 1.6], [0.3]], ids=["graded", "binary"])
def test_skipped_questions_are_named_and_both_remedies_work(cuts):
    latent = cases.one_factor(4000, 8, 0.56, np.inf, np.random.default_rng(0))
    X = 1.0 * np.digitize(latent, cuts)
    X[latent[:, 0] < 0.3, 5:] = np.nan
    with pytest.warns(rf.DataWarning) as caught:
        assert fit(X).partial_correlation[0, 5:].max() < 0  # They are 0.13.
    [said] = [str(one.message) for one in caught if "skipped" in str(one.message)]
    assert "columns 5, 6 and 7 are missing depends on the answer to 0" in said
    assert 'df=inf and missing="em"' in said
    asked = X[latent[:, 0] >= 0.3][:, len(cuts) == 1 :]
    assert fit(asked).edge_table()["upper"].min() > 0.05
    if len(cuts) > 1:
        assert rf.fit_graph(X, df=np.inf, missing="em").partial_correlation[0, 5:].min() > 0.05


def test_the_gaps_of_a_real_survey_are_not_selective(bfi):
    assert fit(bfi).notes == ()


def test_a_pair_with_few_rows_is_named():
    X = answers(2000)
    X[:985, 0] = X[1000:, 3] = np.nan
    with pytest.warns(rf.DataWarning, match="fewer rows have 0 with 3 .* as few as 15"):
        rf.lasso_graph(X, ordinal=True)


def test_survey_weights_are_no_counts_of_rows():
    weights = np.where(ROW % 10 == 0, 0.03, 1)
    found = fit(with_columns(ROW % 10 == 0), survey_weights=weights)
    assert "commonest answer" not in " ".join(found.notes)
    with pytest.warns(rf.DataWarning) as caught:
        fit(answers(), CYCLE, survey_weights=np.where(ROW == 0, 300, 1))
    assert any("Trim the largest weights" in str(one.message) for one in caught)


@pytest.mark.filterwarnings("ignore:.*the answers are worth")
def test_groups_whose_answers_are_unequally_precise_hold_the_level():
    labels, pvals = np.repeat([0, 1], [300, 900]), []
    for rng in map(np.random.default_rng, range(100)):
        X = cases.sample(cases.cycle(4), 1200, np.inf, rng) > 1.2 * labels[:, None]
        pvals.append(rf.compare_groups(X, labels, ordinal=True, n_resamples=19, rng=rng).pval)
    assert np.mean(np.less_equal(pvals, 0.05)) <= 0.1
    assert 0.42 < np.mean(pvals) < 0.63


def test_a_pair_whose_rows_do_not_vary():
    X = with_columns(ROW % 10 == 0, np.where(ROW % 10 == 0, np.nan, ROW % 7 < 3))
    with pytest.warns(rf.DataWarning, match="missing depends"):
        found = rf.select_graph(X, ordinal=True)
    assert "rows that have 6 with 7 all give one answer" in " ".join(found.fit.notes)
    assert not found.graph.adjacency[6, 7]


@pytest.mark.parametrize(
    ("X", "message"),
    [
        (with_columns(np.ones(1000)), "column 6: constant"),
        (with_columns(np.full(1000, np.nan)), "no values in column 6"),
        (with_columns(np.where(ROW == 5, np.inf, ROW % 2)), "infinite values in column 6"),
        (with_columns(np.where(ROW == 500, np.inf, ROW)), "infinite values in column 6"),
        (
            with_columns(
                np.where(ROW < 500, ROW % 2, np.nan), np.where(ROW < 500, np.nan, ROW % 2)
            ),
            "columns 6 and 7 are never observed together",
        ),
        (answers(5, "likert"), "ordinal=True needs more rows than columns"),
    ],
)
def test_tables_without_an_estimate(X, message):
    for call in (rf.fit_graph, rf.select_graph, rf.lasso_graph):
        with pytest.raises(ValueError, match=message):
            call(X, ordinal=True)


def test_beyond_eighty_columns_there_is_a_search_but_no_test():
    graph = cases.cycle(81)
    X = answers(900, "likert", graph=graph)
    found = rf.select_graph(X, ordinal=True, method="lasso")
    assert (found.graph.adjacency == graph).mean() > 0.99
    assert np.isfinite(found.fit.edge_table()["se"]).all()
    with pytest.warns(rf.FitWarning, match="at most 80 variables"):
        assert np.isnan(found.fit.pval_adjusted)
    with pytest.raises(ValueError, match="at most 80 variables"):
        found.fit.fit_indices()
    with pytest.raises(ValueError, match="at most 80 variables"):
        rf.select_graph(X, ordinal=True, method="backward")


@pytest.mark.parametrize(
    "option",
    [
        {"df": 5},
        {"df": np.inf},
        {"direct": True},
        {"plug_in": False},
        {"center": 0},
        {"elliptical": True},
    ],
)
def test_what_has_no_meaning_says_so(option):
    with pytest.raises(ValueError, match="has no meaning with ordinal=True"):
        fit(answers(), **option)


def test_rows_have_no_distances():
    X = answers()
    for call in (
        fit(X).outliers,
        lambda: rf.plot.distances(fit(X)),
        lambda: rf.plot.pairs(X, fit(X)),
    ):
        with pytest.raises(ValueError, match="has no meaning with ordinal=True"):
            call()
    with pytest.raises(ValueError, match="is for ordinal=True"):
        rf.fit_graph(X, missing="pairwise")


@pytest.mark.parametrize(
    "kind", [RobustGraphicalModel, RobustGraphicalLasso, RobustGraphicalLassoCV]
)
def test_the_estimators(kind):
    X, held_out = answers(2000), answers(2000, seed=1)
    X[::9, 0] = np.nan
    model = kind(ordinal=True, missing="pairwise").fit(X)
    latent = rf.correlation(np.linalg.inv(np.eye(6) - 0.4 * CYCLE))
    assert model.covariance_ == pytest.approx(latent, abs=0.08)
    misfit = np.sum(model.precision_ * fit(held_out).Shat) - np.linalg.slogdet(model.precision_)[1]
    assert model.score(held_out) == pytest.approx(-(6 * np.log(2 * np.pi) + misfit) / 2)
    with pytest.raises(ValueError, match="mahalanobis has no meaning"):
        model.mahalanobis(held_out)


def test_cross_validation_scores_as_the_estimator_does():
    X, split = answers(), (ROW[:800], ROW[800:])
    validated = RobustGraphicalLassoCV(alphas=[0.05], cv=[split], ordinal=True).fit(X)
    expected = RobustGraphicalLasso(0.05, ordinal=True).fit(X[:800]).score(X[800:])
    assert validated.cv_results_["mean_test_score"] == pytest.approx([expected], abs=2e-3)
    with pytest.raises(ValueError, match=r"split 0 holds out 2. Score more rows"):
        RobustGraphicalLassoCV(cv=500, ordinal=True).fit(X)
    X[0, 0] = np.nan
    with pytest.raises(ValueError, match='missing="pairwise"'):
        RobustGraphicalModel(ordinal=True).fit(X)
