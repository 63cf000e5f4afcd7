"""What a release has pickled opens, whole, in this one."""

import copy
import dataclasses
import io
import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import robfitcongraph as rf
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from robfitcongraph._base.frozen import Frozen
from robfitcongraph._base.migrations import PICKLE_FORMAT

# The stored estimator is from an older scikit-learn.
pytestmark = pytest.mark.filterwarnings("ignore:Trying to unpickle estimator")

FOLDER = Path(__file__).parents[1] / "stored"
FORMATS = sorted(int(path.stem.partition("-")[2]) for path in FOLDER.glob("format-*.json"))


def load(version):
    files = FOLDER.glob(f"format-{version}*.pickle")
    return {name: item for path in files for name, item in pickle.loads(path.read_bytes()).items()}


@pytest.fixture(params=FORMATS)
def stored(request):
    return load(request.param)


def test_every_earlier_format_is_stored():
    assert set(range(1, PICKLE_FORMAT)) <= set(FORMATS)


@pytest.mark.parametrize("version", FORMATS)
def test_every_kind_of_result_is_there_with_all_its_fields(version):
    since_2 = {rf.LassoFit, rf.GroupComparison, rf.CentralityStability, rf.BadCells, rf.DfEstimate}
    since = {2: since_2, 3: {rf.BadRows, rf.TemporalNetwork, rf.Adjusted, rf.NetworkBootstrap}}
    stored = load(version)
    later = {kind for first, kinds in since.items() if first > version for kind in kinds}
    results = [item for item in stored.values() if isinstance(item, Frozen)]
    assert set(map(type, results)) == {*Frozen.__subclasses__(), rf.Adjusted} - later
    for result in results:
        assert set(vars(result)) == {field.name for field in dataclasses.fields(result)}
        assert repr(result)
    assert type(stored["error"]) is rf.DegenerateDataError
    assert "Deviance 2.478" in stored["summary"]


@pytest.mark.parametrize("version", FORMATS)
def test_a_fresh_interpreter_gets_the_numbers_of_the_release_that_wrote_it(version):
    code = f"""
import json, pathlib, pickle
stored = {{}}
for path in pathlib.Path().glob("format-{version}*.pickle"):
    stored |= pickle.loads(path.read_bytes())
import derived
print(json.dumps(derived.derive(stored)))
"""
    run = subprocess.run([sys.executable, "-B", "-c", code], cwd=FOLDER, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()
    found, expected = json.loads(run.stdout), (FOLDER / f"format-{version}.json").read_text()
    for name, values in json.loads(expected).items():
        numeric = all(isinstance(value, float) for value in values)
        # Student's quantiles in SciPy 1.10, which wrote format 2, are good to about 1e-8.
        slack = 1e-8 if version > 1 and name.endswith(("lower", "upper")) else None
        close = pytest.approx(values, rel=1e-9, abs=slack, nan_ok=True) if numeric else values
        assert found[name] == close, name


def modules_named_by(thing):
    """Return what comes back from a pickle, and the modules that the pickle names."""
    modules = set()

    class Spy(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(module)
            return super().find_class(module, name)

    again = Spy(io.BytesIO(pickle.dumps(thing))).load()
    return again, modules


def test_a_new_pickle_names_only_public_paths(stored):
    public = {"robfitcongraph", "robfitcongraph.datasets", "robfitcongraph.sklearn"}
    again, modules = modules_named_by(stored)
    # NumPy 1 lacks the modules that NumPy 2's own pickles name, so none of NumPy's may be here.
    # Once Dask is imported, it has tblib pickle every exception.
    assert modules - {"builtins", "functools", "tblib.pickling_support"} == public
    assert again["em"].summary() == stored["em"].summary()


DAYS = pd.date_range("2021-03-01", periods=88, tz="Europe/Berlin")  # The clocks change.
INDEXES = {
    "zone": DAYS,
    "utc": DAYS.tz_convert("UTC"),
    "dateutil": DAYS.tz_convert("dateutil/Asia/Tokyo"),
    "offset": DAYS.tz_convert("+05:30"),
    "nanoseconds": DAYS + pd.Timedelta(1),
    "no time": DAYS.where(np.arange(88) != 80),
    "seconds in the offset": pd.date_range("1900", periods=88, freq="MS", tz="Europe/Paris"),
    "naive": DAYS.tz_localize(None),
    "months": pd.period_range("2020-01", periods=88, freq="M"),
    "hours": pd.period_range("2020-01", periods=88, freq=pd.offsets.Hour(2)),
    "years": pd.period_range("1920", periods=88, freq=pd.offsets.YearEnd(month=6)),
    "durations": pd.to_timedelta(np.arange(88) * 1001 - 9000),
    "intervals": pd.IntervalIndex.from_arrays(DAYS, DAYS + pd.Timedelta(hours=1), "left"),
    "categories": pd.CategoricalIndex(pd.cut(np.arange(88), 88)),
    "NA": pd.Index([*range(80), None, *range(7)], dtype="Int64"),
    "panel": pd.MultiIndex.from_arrays([["a", "b"] * 44, DAYS]),
}


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_labels_come_back_although_no_pandas_object_is_stored(marks, index):
    try:
        list(index)
    except AttributeError:
        pytest.skip("this pandas cannot read the zones of this dateutil")
    frame = pd.DataFrame(np.array(marks), index, index[:5])
    found = rf.select_graph(frame)
    (again, table), modules = modules_named_by((found, found.fit.outliers(0.2)))
    assert modules == {"robfitcongraph"}
    assert again.graph == found.graph
    assert again.fit.summary() == found.fit.summary()
    expected = index.to_numpy()[table["row"]]
    for labels in (table["label"], again.fit.outliers(0.2)["label"]):
        assert list(map(str, labels)) == list(map(str, expected))
        assert list(map(type, labels)) == list(map(type, expected))


UNITS = st.sampled_from(["s", "ms", "us", "ns"])
ZONES = [None, "UTC", "Europe/Paris", "Africa/Monrovia", "America/St_Johns", "-03:30"]
TICKS = st.lists(st.integers(-4 * 10**9, 4 * 10**9), min_size=5, max_size=5, unique=True).map(
    sorted
)


@st.composite
def durations(draw):
    unit = draw(UNITS)
    per_second = np.timedelta64(1, "s") // np.timedelta64(1, unit)
    ticks = np.array(draw(TICKS), np.int64) * per_second + draw(st.integers(0, per_second - 1))
    return pd.TimedeltaIndex(ticks.view(f"m8[{unit}]"))


@st.composite
def moments(draw):
    naive = pd.DatetimeIndex(np.datetime64(0, "s") + draw(durations()).to_numpy())
    zone = draw(st.sampled_from(ZONES))
    return naive.tz_localize("UTC").tz_convert(zone) if zone else naive


@st.composite
def periods(draw):
    freq = draw(st.sampled_from(["D", "W-WED", "M", "Q-NOV", "3M", "min"]))
    first = pd.Period(ordinal=draw(st.integers(-900, 900)), freq=freq)
    return pd.period_range(first, periods=5)


NUMBERS = st.builds(pd.Index, TICKS, st.sampled_from(["int64", "float64", "Int64", "Float64"]))
SIDES = st.sampled_from(["left", "right", "both", "neither"])
FLAT = st.one_of(
    moments(),
    durations(),
    periods(),
    NUMBERS,
    st.builds(pd.RangeIndex, st.just(3), st.just(13), st.just(2)),
    st.lists(st.text("ab$ é"), min_size=5, max_size=5).map(pd.Index),
    st.builds(
        lambda ends, closed: pd.IntervalIndex.from_arrays(ends, ends[[4] * 5], closed),
        st.one_of(moments(), durations(), TICKS.map(pd.Index)),
        SIDES,
    ),
)
ANY_INDEX = st.one_of(
    FLAT,
    FLAT.map(pd.CategoricalIndex),
    st.one_of(moments(), durations(), periods()).map(lambda x: x.where(np.arange(5) != 2)),
    st.lists(FLAT, min_size=2, max_size=2).map(pd.MultiIndex.from_arrays),
    st.builds(lambda a, b: pd.Index([*a[:2], *b[2:]], dtype=object), FLAT, FLAT),
)


@settings(max_examples=200)
@given(ANY_INDEX)
def test_every_kind_of_index_survives_a_round_trip(index):
    frame = pd.DataFrame([[0, 1], [1, 3], [2, 2], [4, 5], [7, 4]], index)
    fit = rf.fit_graph(frame, df=np.inf, elliptical=True)
    again, modules = modules_named_by(fit)
    assert modules == {"robfitcongraph"}
    for restored in (again, copy.deepcopy(fit)):
        labels, expected = restored._evidence.row_labels, index.to_numpy()
        assert labels.dtype == expected.dtype
        assert list(map(str, labels)) == list(map(str, expected))
        assert list(map(type, labels)) == list(map(type, expected))


@pytest.mark.parametrize(
    ("text", "zone", "utc"),
    [
        ("1900-01-01 00:00:00+00:09:21", "Europe/Paris", "1899-12-31 23:50:39"),
        ("1960-01-01 00:00:00-00:44:30", "Africa/Monrovia", "1960-01-01 00:44:30"),
        ("1900-01-01 00:00:00+00.000000001:09:21", "Europe/Paris", "1899-12-31 23:50:39.000000001"),
        ("1900-01-01 00:00:00+00:09", "Europe/Paris", "1899-12-31 23:51"),  # As pytz rounds it.
        ("2021-01-01 00:00:00.500000-03:30", "No/Where", "2021-01-01 03:30:00.5"),
    ],
)
def test_a_moment_that_format_2_stored_as_text_keeps_its_instant_and_its_clock(text, zone, utc):
    table = rf.Table.__new__(rf.Table)
    label = {"pandas": "Timestamp", "text": text, "zone": zone}
    table.__setstate__((2, {"_data": {"label": np.array([label])}}))
    assert table["label"][0] == pd.Timestamp(utc, tz="UTC")
    assert str(table["label"][0])[:19] == text[:19]


@settings(max_examples=50)
@given(arrays.arrays(arrays.scalar_dtypes(), arrays.array_shapes(min_side=0)), st.booleans())
def test_arrays_and_scalars_come_back_although_no_numpy_object_is_stored(array, turned):
    array = array.T if turned else array[::2]
    scalars = np.fromiter(array.ravel(), object, array.size)
    again, modules = modules_named_by(rf.Table({"array": array, "scalars": scalars}))
    assert modules == {"robfitcongraph"}
    assert (again["array"].dtype, again["array"].shape) == (array.dtype, array.shape)
    assert again["array"].tobytes() == array.tobytes()
    assert list(map(repr, again["scalars"])) == list(map(repr, scalars))


def test_without_pandas_such_labels_come_back_as_text(marks, monkeypatch):
    stored = pickle.dumps(rf.fit_graph(pd.DataFrame(np.array(marks), DAYS)))
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert pickle.loads(stored).outliers()[0]["label"] == "2021-05-20 00:00:00+02:00"


def test_the_values(stored, marks, butterfly):
    assert np.array_equal(stored["marks"], marks)
    assert stored["graph"] == stored["selection"].graph == butterfly
    # From R: robFitConGraph, ggm and lavaan.
    for name in ("fit", "comparison", "bootstrap"):
        assert stored[name].dev == pytest.approx(2.478237, abs=1e-3)
    assert stored["fit"].pval == pytest.approx(0.707685, abs=1e-4)
    assert stored["from_scatter"].pval == pytest.approx(0.925175, abs=1e-5)
    assert stored["em"].dev == pytest.approx(0.975395, abs=1e-4)


@pytest.mark.parametrize("version", FORMATS)
def test_what_is_derived_from_a_stored_fit(version, marks, butterfly):
    stored, elliptical = load(version), version == 1
    fit, fresh = stored["fit"], rf.fit_graph(marks, butterfly, elliptical=elliptical)
    assert fit.edge_table()["lower"] == pytest.approx(stored["table"]["lower"])
    if version == 2:  # No fresh fit has its tests.
        assert fit.pval_adjusted == pytest.approx(0.7268, abs=1e-4)
        assert rf.compare(fit, rf.fit_graph(marks)).pval_adjusted == pytest.approx(0.73, abs=0.02)
        assert "Fit again" in fit.summary()
    else:
        assert fit.pval_adjusted == pytest.approx(fresh.pval_adjusted, abs=1e-4)
        assert fit.absent_edge_table()["pval"] == pytest.approx(
            fresh.absent_edge_table()["pval"], abs=1e-4
        )
    assert fit.outliers()[0]["label"] == "student 80"
    assert rf.compare(fit, rf.fit_graph(marks)).dof == 4
    assert "handled by EM" in stored["em"].summary()
    assert (stored["em"].edge_table()["se"] > stored["from_scatter"].edge_table()["se"]).any()
    assert "not a test" in stored["selection"].fit.summary()


def test_a_seed_gives_the_resamples_of_the_release(marks, butterfly):
    fresh = rf.bootstrap_test(marks, butterfly, n_resamples=99, rng=0)
    assert fresh.null_distribution == pytest.approx(
        load(1)["bootstrap"].null_distribution, abs=1e-3
    )
