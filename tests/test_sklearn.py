import inspect
import pickle

import cases
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import robfitcongraph as rf
from robfitcongraph.sklearn import (
    RobustGraphicalLasso,
    RobustGraphicalLassoCV,
    RobustGraphicalModel,
)
from scipy import stats
from sklearn.base import clone
from sklearn.covariance import (
    GraphicalLasso,
    GraphicalLassoCV,
    empirical_covariance,
    log_likelihood,
)
from sklearn.model_selection import GridSearchCV, GroupKFold, TimeSeriesSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import estimator_checks_generator

CHECKS = [
    pytest.param(estimator, check, id=check.func.__name__)
    for model in (
        RobustGraphicalModel(),
        RobustGraphicalModel([(0, 1)], df=np.inf),
        RobustGraphicalLasso(),
        RobustGraphicalLassoCV(),
    )
    for estimator, check in estimator_checks_generator(model)
]


@pytest.mark.parametrize(("estimator", "check"), CHECKS)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("df", [0, 3, np.inf])
def test_covariance_estimates_that_of_normal_data(cycle, df):
    X = cases.sample(cycle, 50_000, np.inf, np.random.default_rng(0))
    model = RobustGraphicalModel(cycle, df=df).fit(X)
    assert model.precision_ == pytest.approx(2.5 * np.eye(6) - cycle, rel=0.05)
    assert model.covariance_ @ model.precision_ == pytest.approx(np.eye(6), abs=1e-4)
    assert model.mahalanobis(X).mean() == pytest.approx(6, rel=0.01)


@pytest.mark.parametrize("df", [0.5, 3, np.inf])
def test_score_is_the_t_log_likelihood(X, df):
    model = RobustGraphicalModel(df=df, missing="em").fit(X[:80])
    law = stats.multivariate_t(model.location_, model.scatter_, df)
    assert model.score(X[80:]) == pytest.approx(law.logpdf(X[80:]).mean())
    X[:, 0] = np.nan
    law = stats.multivariate_t(model.location_[1:], model.scatter_[1:, 1:], df)
    assert model.score(X[80:]) == pytest.approx(law.logpdf(X[80:, 1:]).mean())


def test_a_grid_search_finds_the_df_of_the_data(cycle):
    X = cases.sample(cycle, 2000, 4, np.random.default_rng(0))
    pipeline = make_pipeline(StandardScaler(), RobustGraphicalModel())
    search = GridSearchCV(pipeline, {"robustgraphicalmodel__df": [1, 4, 20, np.inf]}).fit(X)
    assert search.best_params_ == {"robustgraphicalmodel__df": 4}
    assert search.best_estimator_[-1].graph_ == rf.Graph(cycle)


def test_feature_names(marks, butterfly):
    frame = marks.to_pandas().iloc[:, ::-1]
    model = clone(RobustGraphicalModel(butterfly)).fit(frame)
    assert tuple(model.feature_names_in_) == model.graph_.names == marks.names[::-1]
    assert model.result_.dev == pytest.approx(2.478237, abs=1e-3)
    with pytest.raises(ValueError, match="same order"):
        model.score(marks.to_pandas())


def test_it_reads_tables_as_fit_graph_does(marks):
    X = np.array(marks)
    X[3, 1] = 9999
    masked = np.ma.masked_greater(X, 1000)
    with pytest.warns(rf.MissingDataWarning):
        model = RobustGraphicalModel(df=np.inf, missing="drop").fit(masked)
    assert model.location_ == pytest.approx(np.delete(X, 3, axis=0).mean(axis=0))
    with pytest.raises(ValueError, match="NaN"):
        RobustGraphicalModel().fit(masked)

    frame = marks.to_pandas().set_axis(range(100, 188))
    assert RobustGraphicalModel().fit(frame).result_.outliers()[0]["label"] == 180
    with pytest.raises(ValueError, match="'algebra' holds categories"):
        RobustGraphicalModel().fit(frame.assign(algebra=pd.Categorical(["a", "b"] * 44)))


@pytest.mark.parametrize(("n", "centred"), [(200, False), (200, True), (10, False)])
def test_the_lasso_takes_the_place_of_scikit_learns(n, centred):
    X = StandardScaler().fit_transform(cases.sectors(n, 12, np.random.default_rng(0)))
    theirs = GraphicalLasso(0.2, tol=1e-9, enet_tol=1e-12, assume_centered=centred).fit(X)
    ours = RobustGraphicalLasso(0.2, df=np.inf, tol=1e-9, assume_centered=centred).fit(X)
    assert np.array_equal(ours.precision_ != 0, theirs.precision_ != 0)
    for name in ("precision_", "covariance_", "location_"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), abs=1e-6)
    assert ours.score(X) == pytest.approx(theirs.score(X))
    assert ours.mahalanobis(X) == pytest.approx(theirs.mahalanobis(X), rel=1e-5)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [(RobustGraphicalLasso, GraphicalLasso), (RobustGraphicalLassoCV, GraphicalLassoCV)],
)
def test_every_argument_of_scikit_learns_is_taken(X, ours, theirs):
    given = {name: one.default for name, one in inspect.signature(theirs).parameters.items()}
    model = pickle.loads(pickle.dumps(ours(**given | {"mode": "lars"}).fit(X)))
    assert model.precision_ == pytest.approx(ours().fit(X).precision_, abs=2e-3)
    with pytest.raises(ValueError, match="mode"):
        ours(mode="newton").fit(X)


def test_a_precomputed_matrix_and_its_error_norm():
    X = cases.sectors(200, 12, np.random.default_rng(0))
    R, options = np.corrcoef(X.T), {"covariance": "precomputed", "tol": 1e-9}
    theirs = GraphicalLasso(0.2, enet_tol=1e-12, **options).fit(R)
    ours = RobustGraphicalLasso(0.2, **options).fit(R)
    for name in ("precision_", "covariance_", "location_"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), abs=1e-6)
    for asked in ({}, {"norm": "spectral"}, {"scaling": False}, {"squared": False}):
        assert ours.error_norm(R, **asked) == pytest.approx(theirs.error_norm(R, **asked))
    for model, table, said in (
        (RobustGraphicalLasso(None, **options), R, "needs an alpha"),
        (RobustGraphicalLasso(covariance="given"), R, "covariance"),
        (RobustGraphicalLasso(**options), X, "square"),
    ):
        with pytest.raises(ValueError, match=said):
            model.fit(table)


def test_a_score_is_on_the_scale_of_a_gaussian_estimators(X):
    Z = StandardScaler().fit_transform(X)
    theirs = GraphicalLasso(0.1, tol=1e-9, enet_tol=1e-12).fit(Z)
    ours, test = RobustGraphicalLasso(0.1, df=np.inf, tol=1e-9).fit(Z), Z[::3] + 0.1
    assert ours.score(X_test=test) == pytest.approx(theirs.score(X_test=test))
    around = empirical_covariance(test - ours.location_, assume_centered=True)
    assert log_likelihood(around, ours.precision_) == pytest.approx(theirs.score(test))
    with pytest.raises(TypeError, match="once"):
        ours.score(test, X_test=test)


@pytest.mark.parametrize(
    ("n", "options"),
    [
        (300, {}),
        (25, {}),
        (300, {"cv": TimeSeriesSplit(3), "df": 8, "assume_centered": True}),
        (400, {"missing": "em", "forbidden": [(0, 1)], "required": [(2, 20)]}),
    ],
)
def test_cross_validation_scores_as_a_grid_search_does(n, options):
    X, alphas = cases.sectors(n, 30, np.random.default_rng(0)), [0.4, 0.2, 0.1, 0.05]
    if "missing" in options:
        X[np.random.default_rng(1).random(X.shape) < 0.03] = np.nan
    ours = RobustGraphicalLassoCV(alphas=alphas, **options).fit(X)
    others = {key: value for key, value in options.items() if key != "cv"}
    grid = GridSearchCV(RobustGraphicalLasso(**others), {"alpha": alphas}, cv=options.get("cv"))
    grid.fit(X)
    for key in ("split0_test_score", "mean_test_score", "std_test_score"):
        assert ours.cv_results_[key] == pytest.approx(grid.cv_results_[key], abs=0.01)
    assert ours.alpha_ == grid.best_params_["alpha"]
    assert np.array_equal(ours.precision_, grid.best_estimator_.precision_)


def test_the_path_stops_after_the_best_of_all_its_penalties():
    X = cases.sample(cases.grid(5, 8), 100, 3, np.random.default_rng(0))
    one, two = (RobustGraphicalLassoCV(n_threads=k).fit(X) for k in (1, 2))
    tried = one.cv_results_["alphas"]
    whole = RobustGraphicalLassoCV(alphas=tried[0] * np.logspace(0, -2, 33)).fit(X)
    assert len(tried) < 20
    assert one.alpha_ == pytest.approx(whole.alpha_)
    assert np.array_equal(one.cv_results_["mean_test_score"], two.cv_results_["mean_test_score"])


def test_far_rows_do_not_choose_the_penalty():
    rng = np.random.default_rng(0)
    X = cases.sample(cases.grid(4, 5), 300, np.inf, rng)
    clean = RobustGraphicalLassoCV().fit(X).alpha_
    X[::20] = 30 * rng.standard_normal((15, 20))
    assert 1 / 1.5 < RobustGraphicalLassoCV().fit(X).alpha_ / clean < 1.5


def test_clusters_are_held_out_whole():
    X = cases.sample(cases.grid(4, 5), 400, np.inf, np.random.default_rng(0))
    twice, people = np.vstack([X, X]), np.tile(np.arange(400), 2)
    model = RobustGraphicalLassoCV().fit(twice, clusters=people)
    splits = list(GroupKFold(5).split(twice, groups=people))
    assert model.alpha_ == RobustGraphicalLassoCV(cv=splits).fit(twice).alpha_
    assert model.alpha_ > 2 * RobustGraphicalLassoCV().fit(twice).alpha_


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"df": 0}, "df=0 has none"),
        ({"alphas": [0.1, -1]}, "alphas"),
        ({"alphas": 0.1}, "alphas"),
        ({"alphas": 0}, "alphas"),
        ({"cv": []}, "no splits"),
        ({"cv": [([0, 1], [2])]}, "2 training rows of split 0"),
    ],
)
def test_cross_validation_refuses(X, options, said):
    with pytest.raises(ValueError, match=said):
        RobustGraphicalLassoCV(**options).fit(X)


LEVELS = np.array(["1", "2", "3 to 5", "more"])
RANKS = pd.DataFrame(np.random.default_rng(0).integers(1, 5, (200, 2)), columns=["a", "b"])
ANSWERS = RANKS.assign(a=pd.Categorical(LEVELS[RANKS.a - 1], LEVELS, ordered=True))


def in_polars(frame):
    columns = {"a": list(frame.a), "b": frame.b.to_numpy()}
    return pl.DataFrame(columns).cast({"a": pl.Enum(list(frame.a.cat.categories))})


@pytest.mark.parametrize(
    "kind", [RobustGraphicalModel, RobustGraphicalLasso, RobustGraphicalLassoCV]
)
@pytest.mark.parametrize("convert", [pd.DataFrame, in_polars, pa.table])
def test_new_rows_get_the_ranks_of_the_fitted_levels(kind, convert):
    model = pickle.loads(pickle.dumps(kind().fit(convert(ANSWERS))))
    law = stats.multivariate_t(model.location_, model.scatter_, df=3)
    for chosen in (RANKS.a > 2, RANKS.a < 3, RANKS.a != 2):
        rows, centred = ANSWERS[chosen].reset_index(drop=True), RANKS[chosen] - model.location_
        rows = rows.assign(a=rows.a.cat.remove_unused_categories())
        backwards = rows.assign(a=rows.a.cat.reorder_categories(rows.a.cat.categories[::-1]))
        expected = np.einsum("ij,jk,ik->i", centred, np.linalg.inv(model.covariance_), centred)
        for new in (convert(rows), convert(backwards)):
            assert model.mahalanobis(new) == pytest.approx(expected)
            assert model.score(new) == pytest.approx(law.logpdf(RANKS[chosen]).mean())


def test_new_rows_may_hold_the_levels_as_text_or_as_their_ranks():
    model = RobustGraphicalModel(missing="drop").fit(ANSWERS)
    holed = ANSWERS.assign(a=ANSWERS.a.mask(ANSWERS.index == 0))
    expected = RobustGraphicalModel(missing="drop").fit(RANKS).mahalanobis(RANKS.mask(holed.isna()))
    for rows in (holed, holed.astype({"a": object}), RANKS.mask(holed.isna())):
        assert model.mahalanobis(rows) == pytest.approx(expected)
    with pytest.warns(UserWarning, match="valid feature names"):
        assert model.mahalanobis(holed.to_numpy()) == pytest.approx(expected)
    with pytest.raises(ValueError, match="same order"):
        model.score(ANSWERS[["b", "a"]])


def test_a_new_level_is_named():
    model = RobustGraphicalModel().fit(ANSWERS)
    declared = ANSWERS.assign(a=ANSWERS.a.cat.set_categories(["none", *LEVELS]))
    assert model.score(declared) == model.score(RANKS)
    declared.loc[3, "a"] = "none"
    with pytest.raises(ValueError, match=r"'a' holds 'none', but .* '1', '2', '3 to 5' and 'more'"):
        model.score(declared)
    with pytest.raises(ValueError, match=r"'a' holds '3 to 5' and 'more', but .* are numbers"):
        model.fit(RANKS.astype("category")).mahalanobis(ANSWERS)


def test_an_estimator_pickled_without_its_levels_ranks_the_rows_by_theirs():
    model = RobustGraphicalModel().fit(ANSWERS)
    del model._categories
    assert pickle.loads(pickle.dumps(model)).score(ANSWERS) == model.score(RANKS)


def test_a_pickle_keeps_a_frame_as_a_parameter_and_intervals_as_levels():
    graph = pd.DataFrame([[0, 1], [1, 0]], ["a", "b"], ["a", "b"])
    binned = RANKS.assign(a=pd.cut(RANKS.a, range(5)))
    model = pickle.loads(pickle.dumps(RobustGraphicalModel(graph).fit(binned)))
    assert model.graph.equals(graph)
    assert model.score(binned) == model.score(RANKS)
    assert model.location_.flags.writeable
