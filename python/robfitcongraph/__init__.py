"""Fit, test and select Gaussian graphical models, robustly."""

import importlib as _importlib

from . import datasets
from ._base import migrations as _migrations
from ._base.build_info import __version__ as __version__
from ._base.build_info import build_info
from ._base.errors import (
    ConvergenceWarning,
    DataWarning,
    DegenerateDataError,
    FitWarning,
    MissingDataWarning,
)
from ._base.frozen import publish as _publish
from ._base.graph import Graph
from ._base.machine import TooLargeError as _TooLargeError
from ._base.table import Table
from ._fitting.fit import fit_from_scatter, fit_graph, robFitConGraph
from ._fitting.result import GraphFit
from ._fitting.summary import Report as _Report
from ._inference.constants import find_eta, find_sigma1, find_sigma2
from ._inference.matrices import correlation, partial_correlation
from ._preparing.adjusted import Adjusted
from ._preparing.cells import BadCells, find_bad_cells
from ._preparing.covariates import adjust_for
from ._preparing.rows import BadRows, find_bad_rows
from ._preparing.scores import normal_scores
from ._preparing.tails import DfEstimate, estimate_df
from ._report.report import report
from ._search.lasso import lasso_from_scatter, lasso_graph
from ._search.lasso_fit import LassoFit
from ._search.select import select_from_scatter, select_graph
from ._search.selection import Selection
from ._studies.bootstrap import BootstrapTest, bootstrap_test
from ._studies.centrality import CentralityStability, centrality_stability
from ._studies.compare import Comparison, compare
from ._studies.group_comparison import GroupComparison
from ._studies.groups import compare_groups
from ._studies.network_bootstrap import NetworkBootstrap
from ._studies.planning import sample_size
from ._studies.stability import bootstrap_network, edge_stability
from ._studies.temporal import temporal_network
from ._studies.temporal_result import TemporalNetwork

__all__ = [
    "Adjusted",
    "BadCells",
    "BadRows",
    "BootstrapTest",
    "CentralityStability",
    "Comparison",
    "ConvergenceWarning",
    "DataWarning",
    "DegenerateDataError",
    "DfEstimate",
    "FitWarning",
    "Graph",
    "GraphFit",
    "GroupComparison",
    "LassoFit",
    "MissingDataWarning",
    "NetworkBootstrap",
    "Selection",
    "Table",
    "TemporalNetwork",
    "adjust_for",
    "bootstrap_network",
    "bootstrap_test",
    "build_info",
    "centrality_stability",
    "compare",
    "compare_groups",
    "correlation",
    "datasets",
    "edge_stability",
    "estimate_df",
    "find_bad_cells",
    "find_bad_rows",
    "find_eta",
    "find_sigma1",
    "find_sigma2",
    "fit_from_scatter",
    "fit_graph",
    "lasso_from_scatter",
    "lasso_graph",
    "normal_scores",
    "partial_correlation",
    "report",
    "robFitConGraph",
    "sample_size",
    "select_from_scatter",
    "select_graph",
    "temporal_network",
]

_publish(globals())
_migrations.register_format_1_modules(
    vars(datasets) | globals() | {"Report": _Report, "TooLargeError": _TooLargeError}
)


def __getattr__(name: str) -> object:
    """Load the modules that need extras when they are first used."""
    if name in ("plot", "sklearn"):
        return _importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
