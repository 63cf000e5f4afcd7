"""A year of stock returns: the risk that each estimator keeps, its portfolio, and its time."""

import os
import warnings
from functools import partial

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import numpy as np
import robfitcongraph as rf
from populations import real_table
from robfitcongraph._fitting.estimate import estimate
from robfitcongraph._input.reading import read_problem
from robfitcongraph.sklearn import RobustGraphicalLassoCV, RobustGraphicalModel
from sklearn.covariance import GraphicalLassoCV, LedoitWolf
from timing import figure, least_times, print_header, print_row, run_parts

DAYS = 250


def years() -> list[np.ndarray]:
    """The last five years of 452 stocks. A return beyond 30%, which is mostly a split, is 0."""
    if (returns := real_table("all stocks", scaled=False)) is None:
        raise SystemExit("R with psychTools and huge is not installed")
    return np.split(np.where(abs(returns) > 0.3, 0, returns)[-5 * DAYS :], 5)


def measures(model: object, train: np.ndarray, test: np.ndarray) -> list[float]:
    """Seconds, edges, the equal-weight risk over the sample's, and the next year's least risk."""
    seconds = least_times({"": partial(model.fit, train)}, rounds=1)[""]
    weights = model.precision_.sum(axis=0) / model.precision_.sum()
    kept = np.sqrt(model.covariance_.sum() / np.cov(train.T).sum())
    edges = np.count_nonzero(np.triu(model.precision_, 1))
    return [seconds, edges, kept, 100 * np.sqrt(252) * (test @ weights).std()]


def portfolios() -> None:
    models = {
        "RobustGraphicalModel": RobustGraphicalModel(),
        'with method="lasso"': RobustGraphicalModel(method="lasso"),
        "RobustGraphicalLassoCV": RobustGraphicalLassoCV(),
        "LedoitWolf": LedoitWolf(),
    }
    parts = years()
    print_header("estimator", "seconds", "edges", "risk kept", "next year's volatility, %")
    for name, model in models.items():
        seconds, edges, kept, risk = np.transpose(
            list(map(partial(measures, model), parts, parts[1:]))
        )
        each = (", ".join(map(figure, values)) for values in (kept, risk))
        print_row(name, figure(seconds.mean()), figure(edges.mean()), *each)


def crossing() -> None:
    *_, train, test = years()
    print_header("stocks", "seconds", "edges", "risk kept", "next year's volatility, %")
    for p in (240, 249, 250, 260):
        print_row(p, *map(figure, measures(RobustGraphicalModel(), train[:, :p], test[:, :p])))


def speed() -> None:
    year = years()[-1]
    scaled = year[:, :100] / year[:, :100].std(axis=0)
    problem = read_problem(year, 3, **rf.lasso_graph.__kwdefaults__)
    scatter = estimate(problem, None).evidence.scatter
    pairs = {
        "cross-validation of 100 stocks, and GraphicalLassoCV": (
            partial(RobustGraphicalLassoCV().fit, scaled),
            partial(GraphicalLassoCV().fit, scaled),
        ),
        "the scatter of 452 stocks, and its lasso at 0.2": (
            partial(estimate, problem, None),
            partial(rf.lasso_from_scatter, scatter, penalty=0.2),
        ),
    }
    print_header("task", "the first, ms", "the second, ms", "ratio")
    for name, calls in pairs.items():
        first, second = least_times(dict(enumerate(calls)), rounds=3).values()
        print_row(name, figure(1e3 * first), figure(1e3 * second), figure(second / first))


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # scikit-learn's lasso does not converge on these data.
    run_parts(__doc__, portfolios, crossing, speed)
