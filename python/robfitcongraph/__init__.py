"""Fit, test and select Gaussian graphical models, robustly."""

import importlib as _importlib

from . import datasets
from ._bootstrap import BootstrapTest, bootstrap_test
from ._build_info import __version__ as __version__
from ._build_info import build_info
from ._compare import Comparison, compare
from ._constants import find_eta, find_sigma1, find_sigma2
from ._errors import ConvergenceWarning, DegenerateDataError, FitWarning, MissingDataWarning
from ._fit import fit_from_scatter, fit_graph, robFitConGraph
from ._graph import Graph
from ._matrices import correlation, partial_correlation
from ._result import GraphFit
from ._select import Selection, select_from_scatter, select_graph
from ._stability import edge_stability
from ._table import Table

__all__ = [
    "BootstrapTest",
    "Comparison",
    "ConvergenceWarning",
    "DegenerateDataError",
    "FitWarning",
    "Graph",
    "GraphFit",
    "MissingDataWarning",
    "Selection",
    "Table",
    "bootstrap_test",
    "build_info",
    "compare",
    "correlation",
    "datasets",
    "edge_stability",
    "find_eta",
    "find_sigma1",
    "find_sigma2",
    "fit_from_scatter",
    "fit_graph",
    "partial_correlation",
    "robFitConGraph",
    "select_from_scatter",
    "select_graph",
]


def __getattr__(name: str) -> object:
    """Load the modules that need extras when they are first used."""
    if name in ("plot", "sklearn"):
        return _importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
