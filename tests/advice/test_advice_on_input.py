"""Following the advice on a file, a table or a graph gives the fit of the clean table."""

import io
from functools import partial

import dask.array as da
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import robfitcongraph as rf
import scipy.sparse
from following import CYCLE, ROWS, changed, error, gap, silent, told, untold
from robfitcongraph._base import machine
from robfitcongraph.sklearn import RobustGraphicalLasso, RobustGraphicalLassoCV

FRAME = pd.DataFrame((5 + ROWS[:80, :3]).round(2), columns=list("abc"))
SHUFFLED = FRAME.sample(frac=1, random_state=0)
TEXT = FRAME.to_csv(index=False)
LINES = TEXT.splitlines()
EUROPEAN = FRAME.to_csv(index=False, sep=";", decimal=",")
THOUSANDS = (1000 * FRAME).map("{:,.0f}".format).to_csv(index=False)
CLEAN = rf.fit_graph(FRAME)


def fit_file(text, **options):
    return rf.fit_graph(pd.read_csv(io.StringIO(text), **options))


# The file, the options that misread it, the remedy's words, and the options that it names.
FILES = {
    "saved index": (SHUFFLED.to_csv(), {}, "index_col=0", {"index_col": 0}),
    "saved index left out": (SHUFFLED.to_csv(), {}, "leave it out", {"usecols": list("abc")}),
    "counter": (FRAME.to_csv(index_label="id"), {}, "index_col=0", {"index_col": 0}),
    "counter left out": (
        FRAME.to_csv(index_label="id"),
        {},
        "leave it out",
        {"usecols": [1, 2, 3]},
    ),
    "row names": (FRAME.rename(index="r{}".format).to_csv(), {}, "index_col=0", {"index_col": 0}),
    "no headings": ("\n".join(LINES[1:]), {}, "header=None", {"header": None}),
    "headings as data": (TEXT, {"header": None}, "header=", {"header": 0}),
    "title": (f"Survey,,\n{TEXT}", {}, "header=", {"header": 1}),
    "title skipped": (f"Survey,,\n{TEXT}", {}, "skiprows=", {"skiprows": 1}),
    "title alone": (
        "\n".join(["Survey,,", *LINES[1:]]),
        {},
        "title .* skiprows=",
        {"skiprows": 1, "header": None},
    ),
    "tabs": (TEXT.replace(",", "\t"), {}, r"sep='\\t'", {"sep": "\t"}),
    "spaces": (TEXT.replace(",", " "), {}, "sep=' '", {"sep": " "}),
    "semicolons": (EUROPEAN, {}, "sep=';'.*decimal=\",\"", {"sep": ";", "decimal": ","}),
    "decimal commas": (EUROPEAN, {"sep": ";"}, 'decimal=","', {"sep": ";", "decimal": ","}),
    "thousands": (THOUSANDS, {}, 'thousands=","', {"thousands": ","}),
    "ended lines": (TEXT.replace("\n", ",\n"), {}, "leave that column out", {"usecols": [0, 1, 2]}),
    "ended data lines": (
        "\n".join([LINES[0], *(f"{line}," for line in LINES[1:])]),
        {},
        "index_col=False",
        {"index_col": False},
    ),
}


@pytest.mark.parametrize("case", FILES)
def test_a_file_is_read_again(case):
    text, wrong, words, right = FILES[case]
    told(words, fit_file, text, **wrong)
    assert gap(silent(fit_file, text, **right), CLEAN) < 1e-4


def test_a_mark_for_missing_values():
    text = f"{TEXT}1,.,3\n"
    mark = told(r"na_values=\['(.*)'\]", fit_file, text)[1]
    assert gap(untold("na_values", fit_file, text, na_values=[mark]), CLEAN) < 1e-4


SERIES = {"a": FRAME.a, "b": SHUFFLED.b, "c": FRAME.c}
BY_POSITION = {"a": FRAME.a, "b": FRAME.b.rename(lambda i: i + 1000), "c": FRAME.c}
DATES = FRAME.assign(c=pd.to_datetime((100 * FRAME.c).round(), unit="D"))
HUGE = FRAME.assign(c=1e200 * FRAME.c)

# The table, the remedy's words, and the remedy.
TABLES = {
    "text": (FRAME.assign(d="x"), "leave it out", lambda X: X.drop(columns="d")),
    "dates": (DATES, "convert it", lambda X: X.assign(c=(X.c - X.c.min()).dt.days)),
    "sparse": (scipy.sparse.csr_matrix(FRAME), r"X.toarray\(\)", lambda X: X.toarray()),
    "Series by label": (SERIES, r"pandas.DataFrame\(X\)", pd.DataFrame),
    "Series by position": (BY_POSITION, "pass arrays", lambda X: {k: X[k].values for k in X}),
    "repeated name": (FRAME.set_axis(list("aab"), axis=1), "its own name", lambda X: X.values),
    "huge": (HUGE, "rescale it", lambda X: X.assign(c=X.c / 1e200)),
    "tiny": (FRAME * [1, 1, 1e-200], "rescale it", lambda X: X.assign(c=X.c * 1e200)),
}


@pytest.mark.parametrize("case", TABLES)
def test_a_table_is_mended(case):
    X, words, remedy = TABLES[case]
    told(words, rf.fit_graph, X)
    assert gap(silent(rf.fit_graph, remedy(X)), CLEAN) < 1e-4


def test_an_infinite_value():
    X = changed(ROWS, (7, 2), np.inf)
    told("make them NaN", rf.fit_graph, X)
    mended = silent(rf.fit_graph, changed(X, np.isinf(X), np.nan), missing="em")
    assert gap(mended, rf.fit_graph(ROWS)) < 0.01


def test_names_in_another_order():
    told("reorder or rename", rf.fit_graph, FRAME, names=list("cab"))
    assert silent(rf.fit_graph, FRAME[list("cab")], names=list("cab")).mu == pytest.approx(
        CLEAN.mu[[2, 0, 1]], rel=1e-4
    )


@pytest.mark.filterwarnings("ignore:.*neighbouring rows are alike")
def test_a_column_for_each_row():
    weights = pd.Series(1 + np.arange(80) % 3)
    right = rf.fit_graph(FRAME.loc[FRAME.index.repeat(weights)])
    told("pass the column itself", rf.fit_graph, FRAME.assign(w=weights), weights="w")
    assert gap(silent(rf.fit_graph, FRAME, weights=weights), right) < 1e-4
    told("align them, or pass an array", rf.fit_graph, SHUFFLED, weights=weights)
    for aligned in (weights[SHUFFLED.index], weights[SHUFFLED.index].values):
        assert gap(silent(rf.fit_graph, SHUFFLED, weights=aligned), right) < 1e-4


PATH = [("a", "b"), ("b", "c")]
MATRIX = rf.Graph.from_edges(PATH, list("abc")).to_pandas().astype(int)
UNLABELLED = pd.read_csv(io.StringIO(MATRIX.to_csv()))
NUMBERED = FRAME.set_axis([1, 2, 3], axis=1)

# The table, the graph, the remedy's words, the graph that it gives, and that graph's edges.
GRAPHS = {
    "directed": (FRAME, nx.DiGraph(PATH), "to_undirected", nx.DiGraph(PATH).to_undirected(), PATH),
    "labels read": (
        FRAME,
        UNLABELLED,
        "index_col=0",
        pd.read_csv(io.StringIO(MATRIX.to_csv()), index_col=0),
        PATH,
    ),
    "labels left out": (FRAME, UNLABELLED, "leave it out", UNLABELLED.iloc[:, 1:], PATH),
    "a vertex short": (
        FRAME,
        nx.Graph(PATH[:1]),
        "add each as a vertex",
        nx.Graph({"a": ["b"], "c": []}),
        PATH[:1],
    ),
    "misspelt": (FRAME, [("a", "B")], "did you mean 'b'", [("a", "b")], PATH[:1]),
    "indices": (FRAME.values, PATH, "indices 0 to 2", [(0, 1), (1, 2)], [(0, 1), (1, 2)]),
    "pairs as floats": (
        FRAME.values,
        np.array([[0.0, 1], [1, 2], [1, 0]]),
        "Graph.from_edges",
        rf.Graph.from_edges(np.array([[0.0, 1], [1, 2], [1, 0]]), 3),
        [(0, 1), (1, 2)],
    ),
    "edges or matrix": (
        FRAME.values,
        [(0, 1), (1, 0)],
        "Graph.from_edges",
        rf.Graph.from_edges([(0, 1), (1, 0)], 3),
        [(0, 1)],
    ),
    "integers as names": (
        NUMBERED,
        [(1, 2)],
        r"Graph.from_edges\(edges, names\)",
        rf.Graph.from_edges([(1, 2)], [1, 2, 3]),
        [(1, 2)],
    ),
    "integers as positions": (
        NUMBERED,
        [(1, 2)],
        "adjacency matrix for positions",
        [[0, 0, 0], [0, 0, 1], [0, 1, 0]],
        [(2, 3)],
    ),
}


@pytest.mark.parametrize("case", GRAPHS)
def test_a_graph_is_given_again(case):
    X, graph, words, mended, edges = GRAPHS[case]
    told(words, rf.fit_graph, X, graph)
    assert list(silent(rf.fit_graph, X, mended).graph.edges) == edges


def test_the_table_is_matched_to_the_graph():
    told("pass names=", rf.fit_graph, FRAME.values, PATH)
    named = silent(rf.fit_graph, FRAME.values, PATH, names=list("abc"))
    assert gap(named, rf.fit_graph(FRAME, PATH)) < 1e-9
    told("drop it from the data", rf.fit_graph, FRAME, nx.Graph(PATH[:1]))
    assert silent(rf.fit_graph, FRAME[["a", "b"]], nx.Graph(PATH[:1])).graph.missing_edges == 0


def test_a_matrix_in_place_of_rows_and_the_reverse():
    R = rf.fit_graph(ROWS).correlation
    told("fit_from_scatter, select_from_scatter or lasso_from_scatter", rf.fit_graph, R, CYCLE)
    assert error(silent(rf.fit_from_scatter, R, CYCLE, 300)) < 0.1
    assert error(silent(rf.select_from_scatter, R, 300).fit) < 0.1
    assert error(silent(rf.lasso_from_scatter, R, 300)) < 0.15
    told("use fit_graph", rf.fit_from_scatter, ROWS, CYCLE, 300)
    assert error(silent(rf.fit_graph, ROWS, CYCLE)) < 0.1


def test_one_triangle_of_covariances():
    S = np.cov(ROWS.T)
    told("make the other NaN", rf.fit_from_scatter, np.tril(S), None, 300)
    mended = silent(rf.fit_from_scatter, np.where(np.tri(6), S, np.nan), None, 300)
    assert mended.Shat == pytest.approx(S)


def test_a_matrix_needs_a_penalty_or_its_rows():
    S = rf.fit_graph(ROWS).Shat
    told("give a penalty, or the number of observations", rf.lasso_from_scatter, S)
    told("lasso_from_scatter", RobustGraphicalLasso(None, covariance="precomputed").fit, S)
    for options in ({"penalty": 0.02}, {"n": 300}):
        assert error(silent(rf.lasso_from_scatter, S, **options)) < 0.15


def test_a_table_on_its_side():
    told("transpose", rf.lasso_graph, ROWS[:60].T, np.inf, penalty=0.5)
    assert error(silent(rf.lasso_graph, ROWS[:60], np.inf, penalty=0.05)) < 0.3


# The bytes of memory, the remedy's words, and the options without and with it.
MEMORY = {
    "resamples": (2e5, "fewer threads or resamples", {"n_resamples": 2000}, {"n_resamples": 99}),
    "threads": (2e5, "fewer threads or resamples", {"n_threads": 4}, {"n_threads": 1}),
}


@pytest.mark.parametrize("case", MEMORY)
def test_resampling_in_less_memory(case, monkeypatch):
    memory, words, wrong, right = MEMORY[case]
    monkeypatch.setattr(machine, "total_memory", lambda: memory)
    options = {"n_resamples": 99, "n_threads": 1, "rng": 0}
    told(words, rf.bootstrap_test, ROWS, CYCLE, **options | wrong)
    assert silent(rf.bootstrap_test, ROWS, CYCLE, **options | right).pval > 0.05


@pytest.mark.parametrize("find", [rf.find_bad_cells, rf.find_bad_rows])
def test_a_part_of_the_rows_at_a_time(find, monkeypatch):
    X = np.random.default_rng(0).standard_normal((1600, 6))
    X[::20, 2 if find is rf.find_bad_cells else slice(4)] += 40
    monkeypatch.setattr(machine, "total_memory", lambda: 5e5)
    told("a part of the rows", find, X, n_threads=1)
    masks = [untold("memory", find, part, n_threads=1).mask for part in np.split(X, 2)]
    marked = np.concatenate(masks).reshape(1600, -1).any(axis=1)
    assert marked[::20].all()
    assert marked.sum() < 90


def test_a_fit_in_less_memory(monkeypatch):
    X = np.random.default_rng(0).standard_normal((20, 1001))
    monkeypatch.setattr(machine, "total_memory", lambda: 2.5e8)
    lasso = partial(rf.lasso_graph, df=np.inf, penalty=0.95)
    told("fewer variables or threads", lasso, X, n_threads=8)
    assert untold("memory", lasso, X, n_threads=1).graph.n_edges == 0
    assert untold("memory", lasso, X[:, :100], n_threads=8).graph.n_edges == 0


def test_fewer_splits(monkeypatch):
    monkeypatch.setattr(machine, "total_memory", lambda: 2e4)
    told("fewer splits", RobustGraphicalLassoCV(cv=10).fit, ROWS)
    assert error(silent(RobustGraphicalLassoCV(cv=3).fit, ROWS).result_) < 0.15


def test_a_sparser_graph_has_a_smaller_information_matrix(monkeypatch):
    middling, sparse = np.add.outer(range(12), range(12)) % 2, [(0, 1), (1, 2), (2, 3), (3, 0)]
    monkeypatch.setattr(machine, "total_memory", lambda: 2e4)
    told("with few edges", rf.fit_from_scatter(np.eye(12), middling, 1000).edge_table)
    table = silent(rf.fit_from_scatter(np.eye(12), sparse, 1000).edge_table)
    assert table["se"] == pytest.approx(1000**-0.5, rel=0.01)


def test_rows_that_are_read_in_place(monkeypatch):
    X = np.random.default_rng(0).standard_normal((1_000_001, 2), dtype=np.float32)
    monkeypatch.setattr(machine, "total_memory", lambda: 3e7)
    told("memmap or a Dask array", rf.fit_graph, X, df=np.inf)
    told("pass a Dask array", rf.fit_graph, X.astype(float), df=np.inf)
    fit = silent(rf.fit_graph, da.from_array(X, (250_001, 2), name=False), df=np.inf)
    assert fit.Shat == pytest.approx(np.eye(2), abs=0.01)
