import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import robfitcongraph as rf


def test_a_table(X):
    table = rf.fit_graph(X, names=["<b>", "a\nb", (1, 2), "d", "e", "f"]).edge_table()
    assert len(repr(table).splitlines()) == 1 + len(table) == 16
    assert table[1]["target"] == (1, 2)
    assert "&lt;b&gt;" in table._repr_html_()
    assert "<b>" not in table._repr_html_()
    assert len(table[table["pval"] < 0.05]) == (table.to_pandas().pval < 0.05).sum()
    assert not pickle.loads(pickle.dumps(table))["se"].flags.writeable
    with pytest.raises(KeyError, match="'source'"):
        table["from"]


def test_choosing_columns_of_a_table(X):
    table = rf.fit_graph(X).edge_table()
    chosen = dict(table[["se", "source"]])
    assert list(chosen) == ["se", "source"]
    assert np.array_equal(chosen["se"], table["se"])


@pytest.mark.parametrize("rows", [1, 3, 10])
def test_frames_are_made_of_it(marks, rows):
    table = rf.fit_graph(marks).edge_table()[:rows]
    expected = {name: table[name].tolist() for name in table}
    assert pd.DataFrame(table).to_dict("list") == expected
    assert pl.DataFrame(table).to_dict(as_series=False) == expected
    assert pa.table(table).to_pydict() == expected
    assert list(pd.DataFrame(table).dtypes) == list(table.to_pandas().dtypes)
    assert pl.DataFrame(table[:0]).columns == list(table)
    assert len(pd.DataFrame(table[:0])) == 0
