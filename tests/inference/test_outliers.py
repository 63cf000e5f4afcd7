import cases
import numpy as np
import pandas as pd
import pytest
import robfitcongraph as rf


@pytest.mark.parametrize("options", [{}, {"df": 0}, {"df": np.inf}, {"direct": True}])
@pytest.mark.parametrize(("n", "p"), [(30, 5), (100, 25), (2000, 3)])
def test_clean_data_flag_the_stated_share(options, n, p):
    rng, graph = np.random.default_rng(0), cases.grid(1, p)
    fits = [
        rf.fit_graph(cases.sample(graph, n, np.inf, rng), graph, **options)
        for _ in range(8000 // n)
    ]
    assert 0.035 < np.mean([len(fit.outliers(0.05)) / n for fit in fits]) < 0.065


def test_outliers_carry_their_labels(X):
    frame = pd.DataFrame(X, index=[f"case {i}" for i in range(len(X))])
    frame.iloc[7, 2], frame.iloc[3, 0] = 500, np.nan
    with pytest.warns(rf.MissingDataWarning):
        fit = rf.fit_graph(frame)
    worst = fit.outliers()[0]
    assert (worst["row"], worst["label"]) == (7, "case 7")
    assert (worst["distance"], worst["weight"]) == (fit.distances[7], fit.weights[7])
    assert list(fit.outliers(0.9)["row"]) == list(fit.outliers(0.1)["row"])
    with pytest.raises(ValueError, match="needs the rows"):
        rf.fit_from_scatter(np.eye(3), None, 10).outliers()
    with pytest.raises(ValueError, match="level must lie"):
        fit.outliers(5)


@pytest.mark.parametrize("option", ["weights", "survey_weights"])
def test_a_row_without_weight_is_no_outlier(marks, option):
    X = np.vstack([marks, np.full(5, 1000)])
    fit = rf.fit_graph(X, **{option: np.arange(89) < 88})
    assert list(fit.outliers()["row"]) == [80]
    assert fit.distance_quantiles[:88] == pytest.approx(rf.fit_graph(marks).distance_quantiles)
