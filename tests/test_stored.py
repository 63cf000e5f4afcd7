"""What a release has pickled opens, whole, in this one."""

import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pytest
import robfitcongraph as rf
from robfitcongraph._frozen import PICKLE_FORMAT, Frozen


@pytest.fixture(params=range(1, PICKLE_FORMAT + 1))
def stored(request):
    path = Path(__file__).with_name("stored") / f"format-{request.param}.pickle"
    return pickle.loads(path.read_bytes())


def test_every_kind_of_result_is_there_with_all_its_fields(stored, marks):
    assert set(map(type, stored.values())) == set(Frozen.__subclasses__())
    for result in stored.values():
        assert set(vars(result)) == {field.name for field in dataclasses.fields(result)}
        assert repr(result)
    assert set(stored["fit"]._basis) == set(rf.fit_graph(marks)._basis)


def test_the_values(stored, marks, butterfly):
    assert np.array_equal(stored["marks"], marks)
    assert stored["graph"] == stored["selection"].graph == butterfly
    # From R: robFitConGraph, ggm and lavaan.
    for name in ("fit", "comparison", "bootstrap"):
        assert stored[name].dev == pytest.approx(2.478237, abs=1e-3)
    assert stored["fit"].pval == pytest.approx(0.707685, abs=1e-4)
    assert stored["from_scatter"].pval == pytest.approx(0.925175, abs=1e-5)
    assert stored["em"].dev == pytest.approx(0.975395, abs=1e-4)


def test_what_is_derived_from_a_stored_fit(stored, marks, butterfly):
    fit, fresh = stored["fit"], rf.fit_graph(marks, butterfly)
    assert fit.pval_adjusted == pytest.approx(fresh.pval_adjusted, abs=1e-4)
    assert fit.edge_table()["lower"] == pytest.approx(stored["table"]["lower"])
    assert fit.absent_edge_table()["pval"] == pytest.approx(
        fresh.absent_edge_table()["pval"], abs=1e-4
    )
    assert fit.outliers()[0]["label"] == "student 80"
    assert rf.compare(fit, rf.fit_graph(marks)).dof == 4
    assert "handled by EM" in stored["em"].summary()
    assert (stored["em"].edge_table()["se"] > stored["from_scatter"].edge_table()["se"]).any()
    assert "not a test" in stored["selection"].fit.summary()
