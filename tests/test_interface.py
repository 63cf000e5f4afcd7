"""A program that was written against the released interface keeps working."""

import inspect
import re
import typing
from pathlib import Path

import interface
import pytest
import robfitcongraph as rf

LINES = Path(__file__).with_name("released.txt").read_text().splitlines()

# These defaults now also serve tables with no more rows than columns, which used to be an error.
# Unless the rows are few, they do what the released ones did: tests/search holds them to that.
WIDENED = {"*method='bic'": "*method='auto'", "*gamma=0": "*gamma=None"}
IN_SCORE = {"X": "X=None"}  # The rows may also be given as X_test.
# "auto" drops rows with gaps too, except with ordinal=True.
GAPS = {"*missing='drop'": "*missing='auto'"}
WITHOUT_ORDINAL = (".bootstrap_test", ".estimate_df")


def today_for(path):
    if path.endswith(".simulate"):  # For a graph, None is inf.
        return {"df=inf": "df=None"}
    if path.endswith(".score"):
        return IN_SCORE
    return WIDENED if path.endswith(WITHOUT_ORDINAL) else WIDENED | GAPS


RELEASED = [
    (path, [today_for(path).get(name, name) for name in names])
    for path, *names in (line.split() for line in LINES if line[0] != "#")
]


def positional(names):
    return [name for name in names if not name.startswith("*")]


def test_every_released_name_takes_what_it_took():
    today = interface.describe()
    assert {path for path, _ in RELEASED} <= set(today)
    for path, names in RELEASED:
        assert set(names) <= set(today[path]), path
        assert positional(today[path])[: len(positional(names))] == positional(names), path
        assert all("=" in added for added in set(today[path]) - set(names)), path


@pytest.mark.parametrize("module", [rf, rf.datasets, rf.plot, rf.sklearn], ids=lambda m: m.__name__)
def test_what_is_exported_has_its_public_path_and_hints_that_resolve(module):
    for item in filter(callable, (getattr(module, name) for name in module.__all__)):
        assert item.__module__ == module.__name__
        hints = typing.get_type_hints(item)
        if inspect.isfunction(item):
            assert set(hints) == {*inspect.signature(item).parameters, "return"}


def test_the_released_headers_keep_their_paths():
    released = """bootstrap cholesky constrained_fit data_error dense_rows design execution fit
        graph incomplete_rows information lasso pair_factors patterns resampling reweight rows
        search sparse_matrix stability types weight_function"""
    folder = Path(__file__).parents[1] / "cpp" / "include" / "robfitcongraph"
    assert set(re.findall(r"\w+", released)) <= {path.stem for path in folder.glob("*.hpp")}
