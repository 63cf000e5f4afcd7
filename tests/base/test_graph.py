import numpy as np
import pytest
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
