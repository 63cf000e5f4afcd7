import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import robfitcongraph as rf
from robfitcongraph import Graph

NAMES = ("a", "b", "c", "d")
PATH = Graph.from_edges([("a", "b"), ("b", "c")], NAMES)


def test_every_constructor_gives_the_same_path():
    matrix = [[0, 1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 0]]
    assert np.asarray(PATH).tolist() == matrix
    for graph in [
        Graph(matrix, NAMES),
        Graph(PATH.to_networkx()),
        Graph(PATH.to_pandas()),
        Graph(PATH, NAMES[::-1]),
        Graph.from_cliques([["a", "b"], ["b", "c"], ["d"]]),
        Graph.empty(NAMES).add_edges([(0, 1), ("c", "b")]),
        Graph.complete(NAMES).with_independence("d", ["a", "b", "c"]).remove_edges([("a", "c")]),
    ]:
        assert graph == PATH
        assert hash(graph) == hash(PATH)
    assert PATH.add_edges([("a", "d")]) != PATH


def test_queries():
    assert (PATH.n_edges, PATH.missing_edges, PATH.neighbours("b")) == (2, 4, ("a", "c"))
    assert PATH.edges == [("a", "b"), ("b", "c")]
    assert Graph.from_edges([(2, 0), (1, 0)]).names == (0, 1, 2)


def test_a_graph_cannot_be_changed():
    np.asarray(PATH)[:] = True
    assert PATH.n_edges == 2
    with pytest.raises(AttributeError):
        PATH.names = ()


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ([("a", "a")], "joins 'a' to itself"),
        (("a", "b"), "list of pairs"),
        ([(0, 4)], "variable 4"),
    ],
)
def test_bad_edges(edges, message):
    with pytest.raises(ValueError, match=message):
        PATH.add_edges(edges)


@pytest.mark.parametrize("edges", [PATH.edges, [(0, 1), (1, 2), (2, 3)]])
def test_edges_in_place_of_a_matrix(edges):
    with pytest.raises((TypeError, ValueError), match=r"use Graph\.from_edges"):
        Graph(edges)


@pytest.mark.parametrize("convert", [lambda t: t, pd.DataFrame, pl.DataFrame, pa.table, dict])
def test_a_table_of_edges_is_a_graph(marks, butterfly, convert):
    whole = rf.fit_graph(marks, butterfly).edge_table()
    table = convert(whole[["pval", "target", "source"]])
    assert rf.Graph(table) == rf.Graph.from_edges(table) == butterfly
    assert rf.Graph(table, marks.names).names == marks.names
    assert rf.Graph.empty(marks.names).add_edges(table) == butterfly
    assert butterfly.remove_edges(table).n_edges == 0
    assert rf.fit_graph(marks, table).graph == butterfly
    assert rf.fit_graph(marks, convert(whole[:1])).graph.n_edges == 1
    assert rf.select_graph(marks, forbidden=table).graph.remove_edges(table).n_edges == 4


def test_frames_that_only_look_like_such_a_table():
    names = ["source", "target", "sink"]
    graph = rf.Graph.from_edges([("source", "sink")], names)
    assert rf.Graph(graph.to_pandas()) == graph
    assert rf.Graph.from_edges(pd.DataFrame(graph.edges, columns=["ab", "cd"]), names) == graph
