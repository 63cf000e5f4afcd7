"""What Dask does not promise about a frame's partitions."""

import pickle
import subprocess
import sys

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import robfitcongraph as rf

FRAME = pd.DataFrame(
    np.random.default_rng(0).standard_normal((300, 3)) * [1, 2, 3], columns=list("abc")
)


def of_parts(*parts):
    return dd.from_map(
        parts.__getitem__, range(len(parts)), meta=parts[0][:0], enforce_metadata=False
    )


@pytest.mark.parametrize("names", [None, list("xyz")])
def test_columns_are_matched_by_name(names):
    fit = rf.fit_graph(of_parts(FRAME[:100], FRAME[100:][list("cab")]), df=np.inf, names=names)
    assert fit.Shat == pytest.approx(np.cov(FRAME.T))
    with pytest.raises(ValueError, match="a partition of X has the columns 'a', 'b' and 'd'"):
        rf.fit_graph(of_parts(FRAME[:100], FRAME[100:].rename(columns={"c": "d"})), names=names)


def test_ranks_must_mean_the_same_in_every_partition():
    def graded(levels):
        return FRAME.assign(a=pd.cut(FRAME.a, len(levels), labels=levels))

    with pytest.raises(ValueError, match="different categories in column 'a'"):
        rf.fit_graph(of_parts(graded(["low", "mid", "high"]), graded(["mid", "high"])))


def test_rows_that_come_in_another_order_each_time():
    seeds = iter(range(1000))
    frame = FRAME.copy()
    frame.loc[[17, 250]] = [[30, 0, 0], [0, 40, 0]]
    lazy = dd.from_pandas(frame, npartitions=2).map_partitions(
        lambda part: part.sample(frac=1, random_state=next(seeds)), meta=frame[:0]
    )
    fit, expected = rf.fit_graph(lazy, tol=1e-9), rf.fit_graph(frame, tol=1e-9).outliers()
    for found in (fit.outliers(), pickle.loads(pickle.dumps(fit)).outliers()):
        assert list(found["label"]) == list(expected["label"])
        for column in ("distance", "weight"):
            assert found[column] == pytest.approx(expected[column])
    [marked] = [line for line in rf.plot.distances(fit).lines if line.get_label() == "outlier"]
    assert marked.get_ydata() ** 2 == pytest.approx(expected["distance"])


def test_an_error_under_the_process_scheduler_without_tblib(tmp_path):
    (tmp_path / "tblib.py").write_text("raise ImportError")
    (tmp_path / "run.py").write_text("""
import dask, dask.array as da, numpy as np, robfitcongraph as rf
if __name__ == "__main__":
    X = np.random.default_rng(0).standard_normal((100, 3))
    X[70, 1] = np.inf
    with dask.config.set(scheduler="processes", num_workers=1):
        rf.fit_graph(da.from_array(X, (50, 3)))
""")
    run = subprocess.run([sys.executable, tmp_path / "run.py"], capture_output=True, text=True)
    assert "ValueError: there are infinite values in column 1" in run.stderr
