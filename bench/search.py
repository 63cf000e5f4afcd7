"""Compare select_graph with qgraph's ggmModSelect and scikit-learn's GraphicalLassoCV."""

import os
import warnings

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import cases
import numpy as np
import robfitcongraph as rf
from populations import stock_returns
from sklearn.covariance import GraphicalLassoCV
from timing import figure, least_times, print_header, print_row, run_parts, run_r

# Real data, as R expressions. They are read from R's packages, and only their complete rows.
REAL = {
    "mtcars": "mtcars",
    "PoliticalDemocracy": "lavaan::PoliticalDemocracy",
    "USJudgeRatings": "USJudgeRatings",
    "Boston": "MASS::Boston",
    "UScrime": "MASS::UScrime",
    "bfi": "psych::bfi[, 1:25]",
    "big5, items 1-30": "get(data(big5, package = 'qgraph'))[, 1:30]",
    "big5, items 101-140": "get(data(big5, package = 'qgraph'))[, 101:140]",
}

QGRAPH = """
X <- na.omit(as.matrix({}))
took <- system.time(found <- ggmModSelect(cor(X), nrow(X), gamma = 0, verbose = FALSE))
cat(took["elapsed"], ncol(X), 1 * (found$graph != 0), format(t(X), digits = 17))
"""


def bic(X: np.ndarray, graph: object) -> float:
    fit = rf.fit_graph(X, graph, np.inf, tol=1e-9, max_iter=100_000)
    return fit.dev + np.log(len(X)) * fit.graph.n_edges


def ask_qgraph(expression: str) -> tuple[float, np.ndarray, np.ndarray] | None:
    """Return its seconds, its graph and the data."""
    numbers = run_r(QGRAPH.format(expression), ["qgraph", "psych"])
    if numbers is None:
        return None
    p = int(numbers[1])
    table = np.reshape(numbers[2:], (-1, p))
    return numbers[0], table[:p], table[p:]


def qgraph() -> None:
    print_header("data", "n", "p", "BIC", "qgraph's", "seconds", "qgraph's", "times as fast")
    for name, expression in REAL.items():
        if (answer := ask_qgraph(expression)) is None:
            print("R with qgraph and psych is not installed")
            return
        theirs, graph, X = answer
        ours = least_times({"": lambda X=X: rf.select_graph(X, np.inf)}, rounds=3)[""]
        scores = bic(X, rf.select_graph(X, np.inf).graph), bic(X, graph)
        print_row(
            name,
            *X.shape,
            *(f"{score:.2f}" for score in scores),
            figure(ours),
            figure(theirs),
            f"{theirs / ours:.0f}",
        )


def lasso(X: np.ndarray) -> np.ndarray:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It warns whenever one of its penalties fails to converge.
        return GraphicalLassoCV().fit(X).precision_ != 0


def f1(found: object, true: np.ndarray) -> float:
    edges, wanted = np.triu(np.asarray(found), 1), np.triu(true, 1)
    return 2 * (edges & wanted).sum() / (edges.sum() + wanted.sum())


def recovery(samples: int = 50) -> None:
    methods = {
        "select_graph": lambda X: rf.select_graph(X).graph,
        "select_graph, df=inf": lambda X: rf.select_graph(X, np.inf).graph,
        "GraphicalLassoCV": lasso,
    }
    print_header("mean edge F1", *methods)
    for kind in ("normal", "t3", "contaminated"):
        problems = [cases.search_problem(kind, np.random.default_rng(k)) for k in range(samples)]
        scores = (np.mean([f1(find(X), true) for true, X in problems]) for find in methods.values())
        print_row(kind, *(f"{score:.3f}" for score in scores))


def gaps(samples: int = 50) -> None:
    print_header("missing values", "F1", "false edges at a column seen in 100 of 1,000 rows")
    for missing in ("em", "drop"):
        scores, false = [], []
        for k in range(samples):
            rng = np.random.default_rng(k)
            true, X = cases.search_problem("normal", rng)
            X[rng.random(X.shape) < 0.1] = np.nan
            Y = np.column_stack(
                [cases.sample(cases.cycle(19), 1000, np.inf, rng), rng.normal(size=1000)]
            )
            Y[100:, -1] = np.nan
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", rf.FitWarning)  # Of the rows that are dropped.
                scores.append(f1(rf.select_graph(X, missing=missing).graph, true))
                false.append(rf.select_graph(Y, missing=missing).graph.adjacency[-1].sum())
        print_row(missing, f"{np.mean(scores):.3f}", f"{np.mean(false):.2f}")


def large() -> None:
    print_header("p = 100, n = 2,000", "seconds", "GraphicalLassoCV's", "F1", "GraphicalLassoCV's")
    for name, true in {"grid": cases.grid(10, 10), "random": cases.random_graph(100, 0.03)}.items():
        X = cases.sample(true, 2000, np.inf, np.random.default_rng(0))
        times = least_times(
            {"ours": lambda X=X: rf.select_graph(X), "lasso": lambda X=X: lasso(X)}, rounds=3
        )
        scores = f1(rf.select_graph(X).graph, true), f1(lasso(X), true)
        print_row(name, *map(figure, times.values()), *(f"{score:.2f}" for score in scores))


def correlated() -> None:
    if (stocks := stock_returns()) is None:
        print("R with psychTools and huge is not installed")
        return
    print_header("stocks", "seconds", "edges", "EBIC", 'that of method="lasso"')
    for p in (25, 50, 100, 200, 452):
        X = stocks[:, :p]
        seconds = least_times({"": lambda X=X: rf.select_graph(X, gamma=0.5)}, rounds=2)[""]
        found = rf.select_graph(X, gamma=0.5)
        graph = rf.select_graph(X, gamma=0.5, method="lasso").graph
        # With every pair required or forbidden, the search only scores that graph.
        rival = rf.select_graph(X, gamma=0.5, required=graph, forbidden=~graph.adjacency)
        scores = (f"{one.steps['bic'][-1]:,.0f}" for one in (found, rival))
        print_row(p, figure(seconds), found.graph.n_edges, *scores)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "the columns move together")  # Of the lasso's graphs.
    run_parts(__doc__, qgraph, recovery, gaps, large, correlated)
