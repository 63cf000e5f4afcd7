import pickle

import numpy as np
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
