"""Fitting a given graph."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Hashable, Iterable
from typing import Any

from . import _arguments, _core
from ._constants import constants
from ._dask import Blocks
from ._diagnose import explain, explain_scatter
from ._errors import ConvergenceWarning, MissingDataWarning, warn
from ._graph import Graph, as_graph
from ._matrices import read_scatter
from ._problem import Problem, read_problem, wants_direct
from ._result import Basis, GraphFit


def fit_graph(
    X: Any,
    amat: Any = None,
    df: float = 3,
    tol: float = 1e-5,
    sigma1: float | None = None,
    plug_in: bool | None = None,
    direct: bool | None = None,
    *,
    weights: Any = None,
    center: Any = None,
    names: Iterable[Hashable] | None = None,
    missing: str = "drop",
    max_iter: int = 1000,
    n_threads: int | None = None,
) -> GraphFit:
    """Fit a graphical model with a t M-estimator of scatter, and test it.

    ``robFitConGraph`` is the same function under the R package's name.

    Parameters
    ----------
    X : array_like or DataFrame, shape (n, p)
        One row per observation, with n > p. It is never changed, and a float64 array is not
        copied. A Dask array or DataFrame is fitted where it lies.
    amat : array_like, DataFrame, list of edges, Graph or networkx.Graph, optional
        The graph. A matrix is symmetric, 0/1 or boolean, and its diagonal is ignored. Labels are
        matched to the columns by name. The default is the complete graph.
    df : float, default 3
        Degrees of freedom of the t weights. The fewer, the more outlying rows are discounted.
        0 gives Tyler's estimator, and ``inf`` the sample covariance.
    tol : float, default 1e-5
        The iterations end when no entry would move by more than this, on the correlation scale.
    sigma1 : float, optional
        What the deviance is divided by. The default, ``find_sigma1(inf, df, p)``, is right for
        normal data.
    plug_in, direct : bool, optional
        The plug-in estimator, the default, constrains the M-estimate once; the direct one
        constrains it in every pass. Give either flag. If they conflict, ``plug_in`` wins, with a
        warning. Both are ignored for ``df=inf``.
    weights : array_like, shape (n,), optional
        Frequencies: a weight of 2 is the same as repeating the row.
    center : array_like, shape (p,), or mapping, optional
        A known location, which is then not estimated.
    names : sequence, optional
        Names for the columns. The default is the table's own, or 0, ..., p - 1.
    missing : {"drop", "raise", "em"}, default "drop"
        Rows with missing values are dropped, with a warning, or refused. ``"em"`` uses every
        observed value, which is valid if values are missing at random. With incomplete rows it
        is the direct estimator.
    max_iter : int, default 1000
        The limit on each iteration. Reaching it warns, and sets ``converged`` to False.
    n_threads : int, optional
        The default is the CPUs that the process may use, and at most ``OMP_NUM_THREADS``. The
        result does not depend on it.

    Returns
    -------
    GraphFit

    Raises
    ------
    DegenerateDataError
        If no estimate exists, as for a constant column or too many identical rows.

    Examples
    --------
    >>> from robfitcongraph import Graph, datasets, fit_graph
    >>> marks = datasets.load_marks()
    >>> butterfly = Graph.complete(marks.names).with_independence(
    ...     ["mechanics", "vectors"], ["analysis", "statistics"]
    ... )
    >>> fit = fit_graph(marks, butterfly)
    >>> round(fit.dev, 2), fit.missing_edges, round(fit.pval, 3)
    (2.48, 4, 0.708)
    """
    problem = read_problem(X, df, tol, weights, center, names, missing, max_iter, n_threads)
    graph = as_graph(amat, problem.data.names)
    return fit_problem(problem, graph, sigma1, wants_direct(plug_in, direct, problem))


robFitConGraph = fit_graph


def run_core(problem: Problem, graph: Graph, direct: bool) -> _core.Fit:
    def fit(problem: Problem) -> _core.Fit:
        rows, options = problem.data.values, problem.options(direct)
        if isinstance(rows, Blocks):
            return rows.fit(graph.adjacency, options)
        incomplete = problem.dimensions is not None
        return _core.fit_graph(
            rows, problem.frequencies, incomplete, graph.adjacency, options, problem.threads
        )

    try:
        return fit(problem)
    except _core.DataError as error:
        raise explain(error, problem, fit) from None


def _warn_unconverged(max_iter: int, by_em: bool = False) -> None:
    warn(
        f"the fit did not converge in max_iter={max_iter} iterations. Raise max_iter or tol"
        + ". If that fails, too few rows hold some columns together for an estimate" * by_em,
        ConvergenceWarning,
    )


def fit_problem(
    problem: Problem, graph: Graph, sigma1: float | None, direct: bool, *, again: bool = False
) -> GraphFit:
    """Fit and warn. If the problem is being fitted ``again``, its dropped rows are no news."""
    if sigma1 is not None:
        sigma1 = _arguments.positive("sigma1", sigma1)
    raw = run_core(problem, graph, direct)
    if raw["dropped"] and not again:
        warn(
            f"dropped {raw['dropped']} of {problem.data.values.shape[0]} rows for missing values",
            MissingDataWarning,
        )
    if not raw["converged"]:
        _warn_unconverged(problem.max_iter, problem.dimensions is not None)
    basis = _basis(raw, sigma1 or raw["variance_factor"], problem.tol)
    basis["estimated_means"] = int(problem.center is None)
    basis["dimensions"] = problem.dimensions
    basis["row_labels"] = problem.data.row_labels
    sigma1 = sigma1 or constants(math.inf, problem.df, len(graph.names)).sigma1
    return _result(raw, graph, sigma1, problem.df, "direct" if direct else "plug-in", basis)


def constrain(free: GraphFit, graph: Graph, max_iter: int) -> GraphFit:
    """Return the plug-in fit of a graph from that of the complete graph, without the rows."""
    raw = _core.fit_from_scatter(free.Shat, graph.adjacency, free.n, free._basis["tol"], max_iter)
    if not raw["converged"]:
        _warn_unconverged(max_iter)
    return dataclasses.replace(
        free,
        Shat=raw["scatter"],
        dev=raw["deviance"],
        ips_it=int(raw["sweeps"]),
        converged=free.converged and raw["converged"],
        graph=graph,
        _basis={**free._basis, "residual": raw["residual"], "log_det_ratio": raw["log_det_ratio"]},
    )


def _basis(raw: _core.Fit, variance_factor: float, tol: float) -> Basis:
    return {
        "location": raw["unconstrained_location"],
        "scatter": raw["unconstrained"],
        "residual": raw["residual"],
        "log_det_ratio": raw["log_det_ratio"],
        "variance_factor": variance_factor,
        "effective_n": raw["effective_n"],
        "estimated_means": 1,
        "tol": tol,
        "dropped": raw["dropped"],
        "row_labels": None,
        "patterns": raw["patterns"],
        "dimensions": None,
        "selected": False,
    }


def _result(
    raw: _core.Fit, graph: Graph, sigma1: float, df: float | None, estimator: str, basis: Basis
) -> GraphFit:
    return GraphFit(
        Shat=raw["scatter"],
        mu=None if df is None else raw["location"],
        dev=raw["deviance"],
        sigma1=sigma1,
        em_it=raw["passes"],
        ips_it=raw["sweeps"] if estimator == "direct" else int(raw["sweeps"]),
        converged=raw["converged"],
        n=int(raw["n"]) if raw["n"].is_integer() else raw["n"],
        df=df,
        estimator=estimator,
        graph=graph,
        distances=None if df is None else raw["distances"],
        _basis=basis,
    )


def fit_from_scatter(
    S: Any,
    amat: Any,
    n: float,
    *,
    sigma1: float = 1,
    tol: float = 1e-5,
    names: Iterable[Hashable] | None = None,
    max_iter: int = 1000,
) -> GraphFit:
    """Fit and test a graphical model on any scatter matrix, such as a published correlation matrix.

    Parameters
    ----------
    S : array_like or DataFrame, shape (p, p)
        Symmetric and positive definite.
    amat : array_like, DataFrame, list of edges, Graph, networkx.Graph or None
        The graph, as for `fit_graph`.
    n : float
        The number of observations behind ``S``; more than p.
    sigma1 : float, default 1
        The variance factor of the estimator behind ``S``; see `find_sigma1`. 1 is right for the
        sample covariance of normal data.
    tol, names, max_iter
        As for `fit_graph`.

    Returns
    -------
    GraphFit
        Its ``mu``, ``df``, ``weights`` and ``distances`` are None.

    Examples
    --------
    >>> from robfitcongraph import fit_from_scatter
    >>> S = [[1, 0.6, 0.4], [0.6, 1, 0.5], [0.4, 0.5, 1]]
    >>> fit = fit_from_scatter(S, [(0, 1), (1, 2)], n=100)
    >>> print(fit.Shat[0, 2].round(2), round(fit.pval, 3))
    0.3 0.147
    """
    scatter, labels = read_scatter(S, names)
    graph = as_graph(amat, labels)
    if not _arguments.positive("n", n) > len(labels):
        raise ValueError(f"n must exceed the number of variables, {len(labels)}, but it is {n!r}")
    if n > 1e100:
        raise ValueError(f"n must be at most 1e100, not {n!r}")
    sigma1 = _arguments.positive("sigma1", sigma1)
    tol, max_iter = _arguments.positive("tol", tol), _arguments.count("max_iter", max_iter)
    try:
        raw = _core.fit_from_scatter(scatter, graph.adjacency, n, tol, max_iter)
    except _core.DataError as error:
        raise explain_scatter(error, labels) from None
    if not raw["converged"]:
        _warn_unconverged(max_iter)
    return _result(raw, graph, sigma1, None, "plug-in", _basis(raw, sigma1, tol))
