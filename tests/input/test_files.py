"""A file that was read with the wrong options says which option is right."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pytest
import robfitcongraph as rf

FRAME = pd.DataFrame(np.random.default_rng(0).normal(5, 1, (60, 3)).round(2), columns=list("abc"))
SHUFFLED = FRAME.sample(frac=1, random_state=0)
TEXT = FRAME.to_csv(index=False)
LINES = TEXT.splitlines()


def read(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (read(FRAME.to_csv()), "'Unnamed: 0'.*index_col=0"),
        (read(SHUFFLED.to_csv()), "'Unnamed: 0'.*index_col=0"),
        (pl.read_csv(SHUFFLED.to_csv().encode()), "column ''.*index_col=0"),
        (read(FRAME.to_csv(index=False, header=False)), "header=None"),
        (read(FRAME.round().astype(int).to_csv(index=False, header=False)), "header=None"),
        (
            read(
                SHUFFLED.assign(b=SHUFFLED.b.where(np.arange(60) > 0, SHUFFLED.a)).to_csv(
                    index=False, header=False
                )
            ),
            "header=None",
        ),
    ],
)
def test_what_is_fitted_with_a_warning(table, message):
    with pytest.warns(rf.DataWarning, match=message) as caught:
        rf.fit_graph(table)
    assert len(caught) == 1


@pytest.mark.parametrize("headings", ["1,2,3", "0,1,2", "2019,2020,2021", "400,450,700"])
def test_numbers_that_are_real_headings(headings):
    assert rf.fit_graph(read("\n".join([headings, *LINES[1:]]))).notes == ()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (read(FRAME.to_csv(index=False, sep=";")), "sep=';'"),
        (read(FRAME.to_csv(index=False, sep=";", decimal=",")), "sep=';'.*decimal=\",\""),
        (read(FRAME.to_csv(index=False, sep="\t")), r"sep='\\t'"),
        (read(FRAME.to_csv(index=False, sep=" ")), "sep=' '"),
        (read(FRAME.to_csv(index=False, sep=";", decimal=","), sep=";"), 'decimal=","'),
        (read("\n".join([*LINES, "1,.,3"])), r"na_values=\['.'\]"),
        (read(f"Survey,,\n{TEXT}"), "header= or skiprows="),
        (read(TEXT, header=None), "header= or skiprows="),
        (read(FRAME.rename(index="row {}".format).to_csv()), "index_col=0"),
        (read(TEXT.replace("\n", ",\n")), "end with a separator"),
        (read("\n".join([LINES[0], *(f"{line}," for line in LINES[1:])])), "index_col=False"),
    ],
)
def test_what_is_refused(table, message):
    with pytest.raises(ValueError, match=message) as caught:
        rf.fit_graph(table)
    assert "to numbers" not in str(caught.value)


R = pd.DataFrame([[1, 0.35, -0.2], [0.35, 1, 0.5], [-0.2, 0.5, 1]], list("abc"), list("abc"))
LOWER = R.where(np.tri(3, dtype=bool))
PRINTED = "Variable,1,2,3\na,\u2014,,\nb,.35**,\u2014,\nc,\u2212.20*,.50***,\u2014\n"


@pytest.mark.parametrize(
    "table",
    [
        LOWER,
        LOWER.T,
        LOWER.fillna(0),
        LOWER.mask(np.eye(3, dtype=bool)),
        LOWER.reset_index(),
        R.loc[list("cab")].reset_index(),
        R.set_axis([1, 2, 3], axis=1),
        LOWER.set_axis(["(1)", "(2)", "(3)"], axis=1),
        LOWER.set_axis([1, 2, 3], axis=1).iloc[:, :2],
        read(PRINTED),
        read(PRINTED, index_col=0),
        read(PRINTED).iloc[:, :3],
        pl.read_csv(PRINTED.encode()),
    ],
)
def test_correlations_as_journals_print_them(table):
    before = repr(table)
    fit = rf.fit_from_scatter(table, rf.Graph.complete(3), 100)
    assert fit.names == ("a", "b", "c")
    assert fit.Shat == pytest.approx(R.to_numpy())
    assert repr(table) == before


def test_a_triangle_without_names():
    for table in ([[1], [0.35, 1], [-0.2, 0.5, 1]], np.tril(R), LOWER.to_numpy()):
        assert rf.correlation(table) == pytest.approx(R.to_numpy())
    assert rf.correlation(4 * LOWER) == pytest.approx(R.to_numpy())


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (np.linalg.cholesky(R), "symmetric.*make the other NaN"),
        (LOWER.fillna(0.1), "symmetric"),
        (R.mask(R == 0.5), "missing or infinite in columns 'b' and 'c'"),
        (4 * R.mask(R == 1), "missing or infinite"),
        (read(PRINTED.replace("\u2014", "(.85)")), r"holds text, such as '\(.85\)'"),
    ],
)
def test_what_is_no_such_table(table, message):
    with pytest.raises(ValueError, match=message):
        rf.correlation(table)


def test_an_adjacency_matrix_with_its_label_column():
    text = rf.Graph.from_edges([("a", "b"), ("b", "c")]).to_pandas().astype(int).to_csv()
    with pytest.raises(ValueError, match="index_col=0"):
        rf.fit_graph(FRAME, read(text))
    assert rf.fit_graph(FRAME, read(text, index_col=0)).graph.edges == [("a", "b"), ("b", "c")]
