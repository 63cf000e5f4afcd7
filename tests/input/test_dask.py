"""Fits on a cluster of two worker processes, against the same fits in memory."""

import os
import pickle
import signal

import cases
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import robfitcongraph as rf
from checks import scaled_gap
from distributed import Client, LocalCluster, wait
from robfitcongraph._input.blocks import Blocks

pytestmark = pytest.mark.filterwarnings("ignore::robfitcongraph.MissingDataWarning")

GRAPH = cases.cycle(6)
ROWS = 1e6 + cases.sample(GRAPH, 3000, 4, np.random.default_rng(0))
ROWS[::50, 3] = ROWS[1001:1004] = np.nan
CHUNKS = ((0, 1, 1000, 3, 0, 1996), (4, 2))  # One block is empty, and one is all NaN.


@pytest.fixture(scope="module")
def client():
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


def assert_same(fit, expected):
    assert scaled_gap(fit.Shat, expected.Shat) < 1e-8
    assert fit.mu == pytest.approx(expected.mu, abs=1e-8, rel=0)
    assert (fit.n, fit.pval_adjusted) == pytest.approx(
        (expected.n, expected.pval_adjusted), abs=1e-8
    )


@pytest.mark.parametrize("options", [{}, {"direct": True}, {"df": np.inf}, {"center": 1e6}])
def test_an_array(client, options):
    with pytest.warns(rf.MissingDataWarning, match="63 of 3000"):
        fit = rf.fit_graph(da.from_array(ROWS, CHUNKS), GRAPH, tol=1e-11, **options)
    expected = rf.fit_graph(ROWS, GRAPH, tol=1e-11, **options)
    assert_same(fit, expected)
    for name in ("distances", "weights"):
        assert isinstance(getattr(fit, name), da.Array)
        np.testing.assert_allclose(getattr(fit, name).compute(), getattr(expected, name), rtol=1e-7)
    assert list(fit.outliers()["row"]) == list(expected.outliers()["row"])


def test_a_filtered_dataframe(client):
    frame = pd.DataFrame(ROWS, columns=list("abcdef")).assign(
        a=lambda f: (100 * f.a).round().astype("Int64")
    )
    lazy = dd.from_pandas(frame, npartitions=20)  # More than one level of the tree of sums.
    fit = rf.fit_graph(lazy[lazy.b > 1e6], GRAPH, tol=1e-11)
    expected = rf.fit_graph(frame[frame.b > 1e6], GRAPH, tol=1e-11)
    assert scaled_gap(fit.Shat, expected.Shat) < 1e-8
    assert (fit.names, fit.distances.shape) == (expected.names, expected.distances.shape)
    assert list(fit.outliers()["label"]) == list(expected.outliers()["label"])


def test_a_pickle_needs_neither_the_data_nor_the_cluster(client):
    frame = pd.DataFrame(ROWS, [f"row {i}" for i in range(3000)], list("abcdef"))
    fit = rf.fit_graph(dd.from_pandas(frame, npartitions=3, sort=False).persist(), GRAPH)
    stored = pickle.dumps(fit)
    assert b"dask" not in stored
    assert b"distributed" not in stored
    assert pickle.loads(stored).outliers()[0]["label"] == rf.fit_graph(frame).outliers()[0]["label"]


def test_the_rows_stay_on_the_workers(client, monkeypatch):
    def refuse(*_, **__):
        raise AssertionError("the client touched the rows")

    lazy = da.random.default_rng(0).standard_normal((4000, 5), chunks=(1000, 5))
    monkeypatch.setattr(rf._base.core, "weigh_block", refuse)  # In this process only.
    monkeypatch.setattr(da.Array, "compute", refuse)
    assert rf.fit_graph(lazy).n == 4000


def test_errors_name_the_columns(client):
    frame = pd.DataFrame(ROWS, columns=list("abcdef"))
    for table, options, message in [
        (frame.assign(c=1.0), {}, "'c': constant"),
        (frame.assign(c=np.nan), {}, "no values in column 'c'"),
        (frame.assign(c=frame.a), {}, "'a' and 'c' are linearly dependent"),
        (frame.assign(c=frame.c * (frame.index % 99 == 1)), {}, "collapses along column 'c'"),
        (frame.assign(c="12,5"), {}, "'c' holds text, such as '12,5'"),
        (
            frame.assign(c=frame.c.mask(frame.index == 7, np.inf)),
            {},
            "infinite values in column 'c'",
        ),
        (frame[:5], {}, "more rows than the 6 columns"),
        (frame, {"missing": "raise"}, "missing values in columns 'a'"),
    ]:
        with pytest.raises(ValueError, match=message):
            rf.fit_graph(dd.from_pandas(table, npartitions=2), **options)


def test_what_is_not_supported_says_so(client):
    lazy = da.from_array(ROWS, CHUNKS)
    for options in ({"df": 0}, {"weights": np.ones(3000)}, {"missing": "em"}):
        with pytest.raises(ValueError, match="not supported on Dask"):
            rf.fit_graph(lazy, **options)
    with pytest.raises(ValueError, match="not supported on Dask"):
        rf.bootstrap_test(lazy, GRAPH)


def test_a_worker_lost_midway(client, monkeypatch):
    lazy = da.from_array(ROWS, (300, 6)).map_blocks(np.copy).persist()
    wait(lazy)
    holder = max(client.has_what(), key=lambda worker: len(client.has_what()[worker]))
    victim, passes, sums = client.run(os.getpid)[holder], [], Blocks._sums

    def kill_before_the_third(self, **question):
        passes.append(question)
        if len(passes) == 3:
            os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
        return sums(self, **question)

    monkeypatch.setattr(Blocks, "_sums", kill_before_the_third)
    assert_same(rf.fit_graph(lazy, GRAPH, tol=1e-11), rf.fit_graph(ROWS, GRAPH, tol=1e-11))
    client.wait_for_workers(2, timeout=60)  # Its nanny starts another.
    assert len(passes) > 3
    assert victim not in client.run(os.getpid).values()
