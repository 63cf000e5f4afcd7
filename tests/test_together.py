"""Every cell of the table in docs/together.md: a yes is right, and a no names its cause."""

import math
import re
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
import robfitcongraph as rf

# The page states both warnings.
pytestmark = pytest.mark.filterwarnings(
    "ignore:with so few rows, one mean design effect", "ignore:.* of these few rows repeat"
)

GAPS, FREQUENCIES, SURVEY, CLUSTERS, ORDINAL, COVARIATES, FEW, DASK = FEATURES = (
    "Missing values",
    "Frequency weights",
    "Survey weights",
    "Clusters",
    "Ordinal columns",
    "Covariates",
    "Few rows",
    "Dask",
)
CALLED_IN_ERRORS = {
    GAPS: 'missing="em"',
    FREQUENCIES: r"\bweights",
    SURVEY: "survey_weights",
    CLUSTERS: "clusters",
    ORDINAL: "ordinal=True",
    COVARIATES: "adjust_for",
    FEW: "more rows than columns",
    DASK: "Dask",
}


def read_cells():
    page = (Path(__file__).parents[1] / "docs" / "together.md").read_text("utf-8")
    table = next(block for block in page.split("\n\n") if block.startswith("|"))
    header, _, *rows = ([c.strip(" *") for c in row.split("|")[1:-1]] for row in table.splitlines())
    return {
        (column, row[0]): answer
        for row in rows
        for column, answer in zip(header[1:], row[1:], strict=True)
        if answer
    }


CELLS = read_cells()


def cells(answer):
    pairs = [pair for pair in CELLS if CELLS[pair] == answer]
    return pytest.mark.parametrize("pair", pairs, ids=" with ".join)


class Study:
    """Rows from a chain, with the arguments that ask for some features."""

    def __init__(self, features, *, df=3):
        self.features = set(features)
        n, p = (80, 170) if FEW in features else (600, 5)
        rng = np.random.default_rng(0)
        self.graph = rf.Graph.from_edges([(j, j + 1) for j in range(p - 1)])
        self.X = np.array(rf.datasets.simulate(self.graph, n, rng=0))
        self.age = rng.standard_normal(n)
        self.counts = rng.integers(1, 3, n)
        self.options = {"ordinal": True} if ORDINAL in features else {"df": df}
        self.per_row = {}
        if COVARIATES in features:
            self.X += 2 * self.age[:, None]
        if ORDINAL in features:
            self.X = np.digitize(self.X, [-1, 0, 1]).astype(float)
        if GAPS in features:
            self.X[:: 40 if FEW in features else 8, 0] = np.nan
            self.options["missing"] = "pairwise" if ORDINAL in features else "em"
        if FREQUENCIES in features:
            self.per_row["weights"] = self.counts
        if SURVEY in features:
            self.per_row["survey_weights"] = 250.0 * self.counts
        if CLUSTERS in features:
            self.per_row["clusters"] = np.arange(n)

    def repeat(self, times):
        rows = np.random.default_rng(2).permutation(np.arange(len(self.X)).repeat(times))
        self.X, self.age = self.X[rows], self.age[rows]
        self.per_row = {key: values[rows] for key, values in self.per_row.items()}
        return self

    def run(self, call, **more):
        X, per_row = self.X, dict(self.per_row)
        if DASK in self.features:
            X = da.from_array(X, chunks=(len(X) // 2, -1))
        if COVARIATES in self.features:
            weights = {key: per_row.pop(key) for key in set(per_row) - {"clusters"}}
            X = rf.adjust_for(X, {"age": self.age}, self.options.get("df", 3), **weights)
        return call(X, **self.options, **per_row, **more)

    def fit(self):
        return self.run(rf.fit_graph, amat=self.graph)

    def search(self):
        return self.run(rf.select_graph, gamma=0.5).fit

    def lasso(self):
        return self.run(rf.lasso_graph, penalty=0.3)


def on_edges(correlation):
    """The chain's entries, which a fit takes from the data as they are."""
    return np.diagonal(correlation, 1)


def assert_same_fit(ours, other):
    assert ours.partial_correlation == pytest.approx(other.partial_correlation, abs=1e-3)
    assert ours.edge_table()["se"] == pytest.approx(other.edge_table()["se"], rel=0.02)
    assert ours.pval_adjusted == pytest.approx(other.pval_adjusted, abs=0.02)


def check_dask(others):
    assert_same_fit(Study({DASK, *others}).fit(), Study(others).fit())


def check_frequencies(others):
    weighted = Study({FREQUENCIES, *others})
    assert_same_fit(weighted.fit(), Study(others).repeat(weighted.counts).fit())


def check_clusters(others):
    """A cluster of two near copies is worth one row; two free rows would give 0.71 of its se."""
    single, doubled = Study(others), Study({CLUSTERS, *others}).repeat(2)
    if ORDINAL not in others:
        doubled.X += 0.05 * np.random.default_rng(1).standard_normal(doubled.X.shape)
    ours, other = doubled.fit().edge_table(), single.fit().edge_table()
    assert ours["partial_correlation"] == pytest.approx(other["partial_correlation"], abs=0.05)
    assert np.mean(ours["se"] / other["se"]) == pytest.approx(1, abs=0.12)


def check_survey_weights(others):
    """They give the estimate of frequencies, but no more precision than the rows have."""
    ours, counted, plain = (
        Study({*kind, *others}, df=math.inf).fit() for kind in ([SURVEY], [FREQUENCIES], [])
    )
    assert ours.partial_correlation == pytest.approx(counted.partial_correlation, abs=2e-3)
    assert 1 < np.mean(ours.edge_table()["se"] / plain.edge_table()["se"]) < 1.15


def check_covariates(others):
    study = Study({COVARIATES, *others}, df=math.inf)
    plain = Study(others, df=math.inf)
    for j, column in enumerate(study.X.T):
        seen = ~np.isnan(column)
        plain.X[:, j] = column - np.polyval(np.polyfit(study.age[seen], column[seen], 1), study.age)
    ours, other = study.fit(), plain.fit()
    assert ours.partial_correlation == pytest.approx(other.partial_correlation, abs=1e-3)
    assert np.mean(ours.edge_table()["se"]) > np.mean(other.edge_table()["se"])


def check_gaps(others):
    """Only the first column has gaps, and its edge is near that of the complete rows."""
    study, whole, dropped = (Study({*kind, *others}, df=math.inf) for kind in ([GAPS], [], []))
    dropped.X = dropped.X[~np.isnan(study.X[:, 0])]
    fit = study.fit()
    ours = on_edges(fit.correlation)
    assert fit.n == len(study.X)
    assert ours[1:] == pytest.approx(on_edges(whole.fit().correlation)[1:], abs=1e-4)
    assert ours[0] == pytest.approx(on_edges(dropped.fit().correlation)[0], abs=0.03)


# A pair is checked by the first of these that it has, against the other feature alone.
CHECKS = {
    DASK: check_dask,
    FREQUENCIES: check_frequencies,
    CLUSTERS: check_clusters,
    SURVEY: check_survey_weights,
    COVARIATES: check_covariates,
    GAPS: check_gaps,
}


def test_the_table_answers_for_every_pair():
    assert set(CELLS) == {(a, b) for j, b in enumerate(FEATURES) for a in FEATURES[:j]}
    assert set(CELLS.values()) == {"yes", "no"}


@cells("yes")
def test_a_yes_agrees_with_an_equivalent_fit(pair):
    feature = next(feature for feature in CHECKS if feature in pair)
    CHECKS[feature](set(pair) - {feature})


@cells("yes")
@pytest.mark.parametrize("call", [Study.search, Study.lasso], ids=["search", "lasso"])
def test_a_yes_finds_the_true_edges(pair, call):
    study = Study(pair)
    found, true = call(study), set(study.graph.edges)
    edges = found.edge_table()
    strongest = edges[np.argsort(-edges["partial_correlation"])[: len(true)]]
    hits = true & set(zip(strongest["source"], strongest["target"], strict=True))
    assert len(hits) >= (0.6 if FEW in pair else 1) * len(true)


@cells("no")
@pytest.mark.parametrize("call", [Study.fit, Study.search, Study.lasso], ids=lambda f: f.__name__)
def test_a_no_names_both_features(pair, call):
    with pytest.raises(ValueError, match=CALLED_IN_ERRORS[pair[0]]) as error:
        call(Study(pair))
    assert re.search(CALLED_IN_ERRORS[pair[1]], str(error.value))
