import cases
import numpy as np
import pandas as pd
import pytest
import robfitcongraph as rf
from robfitcongraph.sklearn import RobustGraphicalLasso, RobustGraphicalModel
from scipy import stats
from sklearn.base import clone
from sklearn.covariance import GraphicalLasso
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import estimator_checks_generator

CHECKS = [
    pytest.param(estimator, check, id=check.func.__name__)
    for model in (
        RobustGraphicalModel(),
        RobustGraphicalModel([(0, 1)], df=np.inf),
        RobustGraphicalLasso(),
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
