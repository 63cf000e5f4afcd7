import os
import sys
from pathlib import Path

import cases
import numpy as np
import pytest
from robfitcongraph import Graph, datasets, fit_graph

os.environ["MPLBACKEND"] = "agg"

try:
    from hypothesis import HealthCheck, settings
except ImportError:  # The wheel builds run only the reference tests.
    pass
else:
    settings.register_profile(
        "seeded",
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture(scope="session")
def data_folder():
    folder = os.environ.get("ROBFITCONGRAPH_TEST_DATA")
    if not folder:
        pytest.skip("ROBFITCONGRAPH_TEST_DATA does not name a folder with the real data")
    return Path(folder)


@pytest.fixture(scope="session")
def anxieties(data_folder):
    return datasets.fetch_anxieties(data_folder / "anxieties.rda")


@pytest.fixture(scope="session")
def stocks(data_folder):
    return datasets.fetch_stocks(data_folder / "stockdata.rda")


@pytest.fixture(scope="session")
def bfi(data_folder):
    return datasets.fetch_bfi(data_folder / "bfi.rda")


@pytest.fixture(scope="session")
def items(bfi):
    """The complete rows of bfi."""
    return bfi.to_pandas().dropna()


@pytest.fixture(scope="session")
def figure3(anxieties):
    return Graph.complete(anxieties.names).with_independence("MPA", anxieties.names[2:])


@pytest.fixture(scope="session")
def figure4(anxieties):
    return Graph(abs(fit_graph(anxieties).partial_correlation) > 0.15, anxieties.names)


@pytest.fixture(scope="session")
def marks():
    return datasets.load_marks()


@pytest.fixture(scope="session")
def butterfly(marks):
    return Graph.from_cliques([marks.names[:3], marks.names[2:]])


@pytest.fixture
def cycle():
    return cases.cycle(6)


@pytest.fixture
def X(cycle):
    return cases.sample(cycle, 120, 5, np.random.default_rng(0))
