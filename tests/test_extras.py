"""The package needs NumPy and SciPy alone."""

import subprocess
import sys

import pytest
import robfitcongraph as rf

EXTRAS = "dask matplotlib networkx pandas polars pooch pyarrow rdata sklearn tqdm scipy.stats"


def test_fitting_loads_no_extra():
    code = (
        "import sys, robfitcongraph as rf; "
        "fit = rf.select_graph(rf.datasets.load_marks()).fit; "
        "fit.summary(), fit.edge_table(), fit.outliers(); print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not set(loaded.stdout.split()) & set(EXTRAS.split())


@pytest.mark.parametrize(
    ("module", "extra", "call"),
    [
        ("matplotlib.pyplot", "plot", lambda X: rf.plot.edges(rf.fit_graph(X))),
        ("networkx", "networkx", lambda X: rf.fit_graph(X).to_networkx()),
        ("pandas", "pandas", lambda X: rf.fit_graph(X).to_pandas()),
        ("tqdm.auto", "progress", lambda X: rf.bootstrap_test(X, [], progress=True)),
        ("pooch", "datasets", lambda X: rf.datasets.fetch_anxieties()),
        ("sklearn.base", "sklearn", lambda X: rf.sklearn),
    ],
)
def test_a_missing_extra_gives_its_install_command(monkeypatch, X, module, extra, call):
    monkeypatch.setitem(sys.modules, module, None)
    for name in [name for name in sys.modules if name.startswith("robfitcongraph.sklearn")]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.delitem(vars(rf), "sklearn", raising=False)
    with pytest.raises(ImportError, match=rf'pip install "\.\[{extra}\]"'):
        call(X)
