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
