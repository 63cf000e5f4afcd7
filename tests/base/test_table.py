import pickle
import sys
from datetime import date, datetime, timedelta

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


@pytest.fixture(params=["polars", "pyarrow alone", "polars 1.0"])
def exported(request, monkeypatch):
    """Return a function that gives a table's column as another library reads it."""
    if request.param == "polars":
        return lambda table, name: pl.DataFrame(table)[name].to_list()
    if request.param == "polars 1.0":
        monkeypatch.delattr(pl.DataFrame, "__arrow_c_stream__")
    else:
        monkeypatch.delitem(sys.modules, "polars")
    return lambda table, name: pa.table(table)[name].to_pylist()


NOON = pd.DatetimeIndex(["2020-01-01 12:00", "2020-07-01 12:00"])
NOONS = [datetime(2020, 1, 1, 12), datetime(2020, 7, 1, 12)]
LABELS = {
    "periods": (pd.PeriodIndex(["2020-01", None], freq="M"), ["2020-01", None]),
    "intervals": (pd.interval_range(0, 2), ["(0, 1]", "(1, 2]"]),
    "mixed": ([1, "a", None], ["1", "a", None]),
    "numbers": ([1, 2.5], [1, 2.5]),
    "true and two": ([True, 2], ["True", "2"]),
    "huge": ([2**70, 1], ["1180591620717411303424", "1"]),
    "gaps": (["a", np.nan, pd.NA], ["a", None, None]),
    "pairs": ([("a", "b"), ("c", "d")], [["a", "b"], ["c", "d"]]),
    "mixed pairs": ([("a", 1), ("b", 2)], [["a", "1"], ["b", "2"]]),
    "pairs with periods": ([("a", pd.Period("2020-01"))], [["a", "2020-01"]]),
    "pairs of NumPy's numbers": ([(np.int32(1), np.int64(2))], [[1, 2]]),
    "a pair and a name": ([(1, 2), "b"], ["(1, 2)", "b"]),
    "nanoseconds": (NOON.to_numpy("M8[ns]"), NOONS),
    "seconds": (NOON.to_numpy("M8[s]"), NOONS),
    "months": (np.array(["2020-03", "NaT"], "M8[M]"), [date(2020, 3, 1), None]),
    "hours": (np.array([1, 2], "m8[h]"), [timedelta(hours=1), timedelta(hours=2)]),
    "zone": (NOON.tz_localize("Europe/Paris"), list(NOON.tz_localize("Europe/Paris"))),
    "offset": (NOON.tz_localize("+05:30"), list(NOON.tz_localize("+05:30"))),
    "with and without a zone": (
        [NOON[0], NOON[1].tz_localize("UTC")],
        ["2020-01-01 12:00:00", "2020-07-01 12:00:00+00:00"],
    ),
}


@pytest.mark.parametrize(("given", "expected"), LABELS.values(), ids=LABELS)
def test_labels_reach_polars_and_arrow_as_themselves_or_as_their_text(exported, given, expected):
    table = rf.Table({"label": np.fromiter(given, object, len(given))})
    assert exported(table, "label") == expected


def test_the_outlier_has_its_month(marks, exported):
    months = pd.period_range("2020-01", periods=88, freq="M")
    table = rf.fit_graph(marks.to_pandas().set_axis(months)).outliers()
    assert exported(table, "label") == ["2026-09"]  # Row 80.


def test_a_row_keeps_its_duration(marks):
    seconds = np.arange(88).astype("m8[s]").astype("m8[ns]")
    label = rf.fit_graph(marks.to_pandas().set_axis(seconds)).outliers()[0]["label"]
    assert str(label) == "80000000000 nanoseconds"


@pytest.mark.parametrize("unit", ["s", "ns"])
def test_groups_keep_their_dates(marks, exported, unit):
    waves = np.tile(NOON.to_numpy(f"M8[{unit}]"), 44)
    found = rf.compare_groups(marks, waves, n_resamples=19, rng=0)
    assert [str(label)[:10] for label in found.groups] == ["2020-01-01", "2020-07-01"]
    assert found.edges.columns[2].startswith("partial_2020_01_01")
    assert exported(found.strength, "group") == NOONS
    with pytest.raises(ValueError, match=r"paired gives .*2020.* 44 rows"):
        rf.compare_groups(marks, ["a", "b"] * 44, paired=waves)
