"""Series, categoricals and nullable arrays are read as their owner means them."""

import io

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import robfitcongraph as rf
from scipy import sparse

RANKS = pd.DataFrame(np.random.default_rng(0).integers(1, 5, (200, 3)), columns=list("abc"))
LEVELS = ["never", "rarely", "often", "always"]
ORDERED = RANKS.assign(a=pd.Categorical.from_codes(RANKS.a - 1, LEVELS, ordered=True))


def covariance(table, **options):
    return rf.fit_graph(table, df=np.inf, **options).Shat


def test_series_are_never_paired_against_their_labels():
    columns = dict(RANKS.items())
    assert covariance(columns) == pytest.approx(np.cov(RANKS.T))
    with pytest.raises(ValueError, match=r"'a' and 'b' of X have different indexes.*DataFrame"):
        covariance(columns | {"b": RANKS.b.sort_values()})
    with pytest.raises(ValueError, match="weights and X have different indexes"):
        covariance(columns, weights=RANKS.b.sort_values())

    rows = [row for _, row in RANKS.iterrows()]
    assert covariance(rows) == pytest.approx(np.cov(RANKS.T))
    with pytest.raises(ValueError, match="0 and 200 of X have different indexes"):
        covariance([*rows, rows[0][::-1]])


def from_stata(frame):
    file = io.BytesIO()
    frame.to_stata(file, write_index=False)
    return pd.read_stata(io.BytesIO(file.getvalue()))


@pytest.mark.parametrize(
    "table",
    [
        ORDERED,
        from_stata(ORDERED),
        {name: column.array for name, column in ORDERED.items()},
        pl.from_pandas(ORDERED.astype({"a": str})).cast({"a": pl.Enum(LEVELS)}),
        pa.concat_tables([pa.table(ORDERED)[:50], pa.table(ORDERED)[50:]]),
        dd.from_pandas(ORDERED, npartitions=3),
    ],
)
def test_ordered_categories_are_ranks(table):
    fit = rf.fit_graph(table, df=np.inf)
    assert fit.Shat == pytest.approx(np.cov(RANKS.T))
    assert fit.mu == pytest.approx(RANKS.mean().to_numpy())
    [note] = fit.notes
    assert "column 'a' were read as the ranks 1 to 4: 'never', 'rarely', 'often' and" in note


SQUARES = RANKS**2


@pytest.mark.parametrize(
    "table",
    [
        SQUARES.astype("category"),
        SQUARES.astype(pd.CategoricalDtype([16, 9, 4, 1], ordered=True)),
        SQUARES.astype(str).astype("category"),
        pl.from_pandas(SQUARES).cast(pl.String).cast(pl.Categorical),
        pa.table(SQUARES.astype("category")),
    ],
)
def test_numeric_categories_are_their_numbers(table):
    fit = rf.fit_graph(table, df=np.inf)
    assert fit.Shat == pytest.approx(np.cov(SQUARES.T))
    [note] = fit.notes
    assert "read as the numbers" in note


@pytest.mark.parametrize("frame", [ORDERED, RANKS.astype("category")])
@pytest.mark.parametrize("convert", [pd.DataFrame, pa.table])
def test_a_missing_category(frame, convert):
    with pytest.warns(rf.MissingDataWarning, match="1 of 200"):
        found = covariance(convert(frame.assign(a=frame.a.mask(frame.index == 0))))
    assert found == pytest.approx(np.cov(RANKS[1:].T))


def test_what_has_no_ranks():
    with pytest.raises(ValueError, match="'a' holds categories, such as 'never'"):
        covariance(ORDERED.assign(a=ORDERED.a.cat.as_unordered()))
    with pytest.raises(ValueError, match="'weights' holds categories"):
        covariance(RANKS, weights=ORDERED.a)


@pytest.mark.parametrize("dtype", ["Int64", "Float64", "int64[pyarrow]"])
def test_a_nullable_array(dtype):
    holed = pd.array([None, *RANKS.a[1:]], dtype=dtype)
    with pytest.warns(rf.MissingDataWarning, match="1 of 200"):
        found = covariance({"a": holed, "b": RANKS.b.to_numpy(), "c": RANKS.c.to_numpy()})
    assert found == pytest.approx(np.cov(RANKS[1:].T))
    with pytest.raises(ValueError, match="row 0 has nan"):
        covariance(RANKS, weights=holed)
    with pytest.raises(ValueError, match="center is not finite for column 'a'"):
        covariance(RANKS, center=holed[:3])


@pytest.mark.parametrize("kind", [sparse.dok_matrix, sparse.dok_array, sparse.csr_array])
def test_a_sparse_table(kind):
    with pytest.raises(TypeError, match=r"pass X\.toarray"):
        covariance(kind(RANKS.to_numpy()))


def with_levels(levels, ordered=True):
    return RANKS.assign(a=pd.Categorical.from_codes(RANKS.a - 1, levels, ordered=ordered))


@pytest.mark.parametrize(
    "levels",
    [
        ["5_17", "18_24", "25_34", "35_99"],
        [b"5_17", b"18_24", b"25_34", b"35_99"],
        ["1", "2", "5", "inf"],
        ["1e1", "1e3", "2e3", "3e4"],
        ["\u0661", "\u0663", "\u0667", "\u0669"],
        ["1.8", "1.9", "1.10", "1.11"],
        ["0", "00", "000", "1"],
        ["9", "5", "2", "1"],
    ],
)
@pytest.mark.parametrize("convert", [pd.DataFrame, pa.table])
def test_ordered_levels_that_only_look_like_numbers_are_ranks(levels, convert):
    assert covariance(convert(with_levels(levels))) == pytest.approx(np.cov(RANKS.T))


def test_ordered_text_that_rises_as_its_numbers_do_is_those_numbers():
    expected = RANKS.assign(a=RANKS.a.map({1: -1, 2: 0.5, 3: 10, 4: 100}))
    assert covariance(with_levels(["-1", ".5", " 10", "1e+02"])) == pytest.approx(
        np.cov(expected.T)
    )
    with pytest.warns(rf.MissingDataWarning):
        found = covariance(with_levels(["1", "2", "3", "nan"]))
    assert found == pytest.approx(np.cov(RANKS[RANKS.a < 4].T))


def test_an_underscore_makes_no_number_anywhere():
    with pytest.raises(ValueError, match="categories, such as '5_17'"):
        covariance(with_levels(["5_17", "18_24", "25_34", "35_99"], ordered=False))
    with pytest.raises(ValueError, match=r"na_values=\['9_9'\]"):
        covariance(RANKS.assign(a=["1"] * 199 + ["9_9"]))
    assert not rf.fit_graph((RANKS + 10).set_axis(["1_1", "1_2", "1_4"], axis=1), df=np.inf).notes


@pytest.mark.parametrize("names", [("1_1", "1_2"), ("gdp", "inf")])
def test_the_names_beside_a_printed_table_may_look_like_numbers(names):
    fit = rf.fit_from_scatter(
        pd.DataFrame({"": names, "1": ["-", ".3*"], "2": ["", "-"]}), None, 50
    )
    assert (fit.names, fit.Shat[0, 1]) == (names, pytest.approx(0.3))


def in_chunks(*dictionaries):
    """Return a table with a chunk for each dictionary, whose cells run through its levels."""
    codes = [np.arange(30) % len(levels) for levels in dictionaries]
    parts = zip(codes, dictionaries, strict=True)
    a = pa.chunked_array([pa.DictionaryArray.from_arrays(*part, ordered=True) for part in parts])
    return pa.table({"a": a, "b": RANKS.b.to_numpy()[: len(a)]})


def backed_by_arrow(table):
    return table.to_pandas(types_mapper=pd.ArrowDtype)


@pytest.mark.parametrize("convert", [pa.table, backed_by_arrow])
@pytest.mark.parametrize(
    ("dictionaries", "values"),
    [
        ([LEVELS[2:], LEVELS[:2], LEVELS[1:3]], dict(zip(LEVELS, [1, 2, 3, 4], strict=True))),
        ([LEVELS[::3], LEVELS], dict(zip(LEVELS, [1, 2, 3, 4], strict=True))),
        ([["2", "more"], ["1", "2"]], {"1": 1, "2": 2, "more": 3}),
        ([["1", "9"], ["1", "4"]], {"1": 1, "4": 4, "9": 9}),
    ],
)
def test_chunks_with_their_own_dictionaries_share_one_order(convert, dictionaries, values):
    table = in_chunks(*dictionaries)
    expected = [values[cell] for cell in table["a"].to_pylist()]
    assert covariance(convert(table)) == pytest.approx(np.cov(expected, table["b"].to_numpy()))


@pytest.mark.parametrize(
    ("dictionaries", "message"),
    [
        ([["low", "mid"], ["low", "high"]], "leave the order of 'mid' and 'high' open"),
        ([["low", "high"], ["high", "low"]], "contradict each other on the order of"),
    ],
)
def test_chunks_that_settle_no_order_are_refused(dictionaries, message):
    with pytest.raises(ValueError, match=f"chunks of column 'a' .*{message}"):
        covariance(in_chunks(*dictionaries))


def test_a_null_in_a_dictionary_is_no_level():
    table = in_chunks(["low", None, "high"])
    with pytest.warns(rf.MissingDataWarning, match="10 of 30"):
        assert rf.fit_graph(table, df=np.inf).mu[0] == pytest.approx(1.5)


def test_ordered_categories_from_parquet_with_the_arrow_backend(tmp_path):
    ORDERED.to_parquet(tmp_path / "answers.parquet", row_group_size=70)
    frame = pd.read_parquet(tmp_path / "answers.parquet", dtype_backend="pyarrow")
    assert covariance(frame) == pytest.approx(np.cov(RANKS.T))
    assert covariance(frame[50:]) == pytest.approx(np.cov(RANKS[50:].T))
