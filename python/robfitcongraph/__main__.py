"""``python -m robfitcongraph`` fits the butterfly graph to the exam marks."""

from . import Graph, datasets, fit_graph

if __name__ == "__main__":
    marks = datasets.load_marks()
    butterfly = Graph.complete(marks.names).with_independence(
        ["mechanics", "vectors"], ["analysis", "statistics"]
    )
    print(fit_graph(marks, butterfly).summary())
