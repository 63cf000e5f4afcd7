"""Running the core on checked input, and making a GraphFit of its answer."""

from __future__ import annotations

import dataclasses
import math
from typing import Any

import numpy as np

from .._base import arguments, core
from .._base.binding import DataError, Patterns
from .._base.errors import ConvergenceWarning, DegenerateDataError, MissingDataWarning, warn
from .._base.frozen import assembled, read_only
from .._base.graph import Graph
from .._base.names import sentence
from .._base.types import Floats, Mask
from .._inference.constants import constants
from .._inference.doubts import about_few_clusters, about_gaps, doubts
from .._inference.evidence import Evidence, MarginalDesign, PairFactors, RegressionSums
from .._input.blocks import Blocks
from .._input.causes import explain_scatter
from .._input.diagnose import explain
from .._input.misread import about_headings
from .._input.notes import (
    Note,
    Setting,
    about_categories,
    about_leverage,
    about_shape,
    warn_if_serious,
    word,
)
from .._input.problem import Problem
from .regressions import sum_regressions
from .result import GraphFit, evidence_of, with_evidence


def wants_direct(plug_in: object, direct: object, problem: Problem) -> bool:
    """Resolve R's two flags for one choice."""
    incomplete = problem.incomplete
    if plug_in is None and direct is None:
        return incomplete
    by_direct = None if direct is None else arguments.flag("direct", direct)
    chosen = bool(by_direct) if plug_in is None else not arguments.flag("plug_in", plug_in)
    if incomplete and not chosen:
        raise ValueError(
            'with incomplete rows, missing="em" is the direct estimator: there is no plug-in one. '
            'Leave out plug_in and direct, or use missing="drop"'
        )
    if problem.df == math.inf:
        return incomplete
    if by_direct is not None and by_direct != chosen:
        warn(
            f"plug_in={plug_in} and direct={direct} conflict. plug_in wins: the "
            f"{'direct' if chosen else 'plug-in'} estimator was chosen"
        )
    return chosen


def _run_core(
    problem: Problem, adjacency: Mask | None, direct: bool, by_pair: bool, by_graph: bool = False
) -> core.Fit:
    def fit(problem: Problem) -> core.Fit:
        options = problem.options(direct, by_pair, by_graph)
        if isinstance(blocks := problem.data.values, Blocks):
            return blocks.fit(adjacency, options)
        return core.fit_graph(problem.rows(), adjacency, options, problem.threads)

    try:
        return fit(problem)
    except DataError as error:
        raise explain(error, problem, fit) from None


def warn_unconverged(max_iter: int, by_em: bool = False) -> None:
    message = f"the fit did not converge in max_iter={max_iter} iterations. Raise max_iter or tol"
    if by_em:
        message += ". If that fails, too few rows hold some columns together for an estimate"
    warn(message, ConvergenceWarning)


def _evidence(raw: core.Fit, **facts: Any) -> Evidence:
    """Make evidence of the core's fit, and of the ``facts`` that the core lacks."""
    return assembled(
        Evidence,
        scatter=raw["unconstrained"],
        location=raw["unconstrained_location"] if facts["df"] is not None else None,
        n=round(raw["n"]) if raw["n"].is_integer() or facts.get("survey") else raw["n"],
        effective_n=raw["effective_n"],
        dropped=raw["dropped"],
        patterns=Patterns(**raw["patterns"]) if raw["patterns"] else None,
        pair_factors=PairFactors(**raw["pair_factors"]) if raw["pair_factors"] else None,
        regressions=RegressionSums(**raw["regressions"]) if raw["regressions"] else None,
        residual=raw["residual"],
        log_det_ratio=raw["log_det_ratio"],
        **facts,
    )


def _evidence_of_rows(raw: core.Fit, problem: Problem, sigma1: float | None) -> Evidence:
    design = None
    if raw["marginal"] and problem.has_design:
        clusters = problem.clusters_among(~np.isnan(raw["distances"]))
        design = MarginalDesign(raw["marginal_effect"], clusters)
    return _evidence(
        raw,
        df=problem.df,
        tol=problem.tol,
        variance_factor=sigma1 or raw["variance_factor"],
        curvature=raw["curvature"],
        estimated_means=int(problem.center is None),
        marginal_design=design,
        skewed=any(one["kind"] == "skewed_margins" for one in raw["findings"]),
        survey=problem.survey,
        fractional=problem.fractional,
        row_labels=problem.data.row_labels,
        dimensions=problem.dimensions,
        weightless=problem.weightless,
    )


def _result(
    raw: core.Fit, evidence: Evidence, graph: Graph, sigma1: float, direct: bool
) -> GraphFit:
    has_rows = evidence.df is not None
    return assembled(
        GraphFit,
        Shat=read_only(raw["scatter"]),
        mu=read_only(raw["location"]) if has_rows else None,
        dev=math.nan if evidence.wide else raw["deviance"],
        sigma1=sigma1,
        em_it=raw["passes"],
        ips_it=raw["sweeps"] if direct else int(raw["sweeps"]),
        converged=raw["converged"],
        n=evidence.n,
        df=evidence.df,
        estimator="direct" if direct else "plug-in",
        graph=graph,
        distances=read_only(raw["distances"]) if has_rows else None,
        _evidence=evidence,
    )


def with_notes(fit: GraphFit, notes: list[Note], *, quietly: bool = False) -> GraphFit:
    """Return the fit with these notes added, and warn of those that are serious."""
    if not notes:
        return fit
    if not quietly:
        warn_if_serious(notes)
    return with_evidence(fit, notes=fit.notes + tuple(sentence(note.text) for note in notes))


def _about_the_rows(problem: Problem, raw: core.Fit, direct: bool = False) -> list[Note]:
    names, findings = problem.data.names, raw["findings"]
    notes = about_headings(names, raw["unconstrained_location"], raw["unconstrained"])
    if findings:
        if notes:  # A saved index counts the rows too, which needs no second warning.
            findings = [one for one in findings if one["kind"] != "counter"]
        notes += word(findings, problem.setting(raw["n"])._replace(direct=direct))
    in_memory = not isinstance(problem.data.values, Blocks)
    if problem.df == math.inf and problem.frequencies is None and in_memory and not raw["marginal"]:
        notes = notes or about_leverage(raw["distances"], raw["n"], len(names))
    return (
        notes + about_shape(raw["n"], len(names)) + about_categories(names, problem.data.categories)
    )


def _read_sigma1(sigma1: float | None, problem: Problem) -> float | None:
    if sigma1 is None:
        return None
    checked = arguments.positive("sigma1", sigma1)
    if problem.has_design:
        raise ValueError(
            "sigma1 sets one variance for all pairs, which survey_weights and clusters would "
            "overrule. Leave it out"
        )
    return checked


def warn_of_dropped(dropped: int, problem: Problem) -> None:
    if dropped:
        total = problem.data.values.shape[0]
        warn(f"dropped {dropped} of {total} rows for missing values", MissingDataWarning)


def _warn_of_losses(raw: core.Fit, problem: Problem, again: bool) -> None:
    if not again:
        warn_of_dropped(raw["dropped"], problem)
    if not raw["converged"]:
        warn_unconverged(problem.max_iter, problem.incomplete)


def fit_with_notes(
    problem: Problem, graph: Graph, sigma1: float | None, direct: bool, *, again: bool = False
) -> tuple[GraphFit, list[Note]]:
    """Return a fit, and the notes that it still lacks."""
    sigma1 = _read_sigma1(sigma1, problem)
    elliptical = sigma1 is not None or problem.elliptical
    by_pair, by_graph = (
        not (elliptical or problem.incomplete),
        not (elliptical or graph.missing_edges == 0),
    )
    raw = _run_core(problem, graph.adjacency, direct, by_pair, by_graph)
    _warn_of_losses(raw, problem, again)
    evidence = _evidence_of_rows(raw, problem, sigma1)
    if evidence.regressions is None and not (elliptical or evidence.wide):  # Complete, or on Dask.
        found = sum_regressions(evidence, problem, graph.adjacency)
        evidence = assembled(Evidence, **vars(evidence) | {"regressions": found})
    sigma1 = sigma1 or constants(math.inf, problem.df, evidence.p).sigma1
    notes = _about_the_rows(problem, raw, direct)
    notes += [Note(doubt, serious=True) for doubt in doubts(evidence, graph.names)]
    return _result(raw, evidence, graph, sigma1, direct), notes


def fit_problem(
    problem: Problem, graph: Graph, sigma1: float | None, direct: bool, *, again: bool = False
) -> GraphFit:
    """Fit and warn. If the problem is being fitted ``again``, what its rows lack is no news."""
    return with_notes(*fit_with_notes(problem, graph, sigma1, direct, again=again), quietly=again)


def refined(evidence: Evidence, problem: Problem, sigma1: float | None) -> Evidence:
    """Return the evidence with its scatter fitted anew, at the problem's smaller tolerance."""
    complete = ~np.eye(evidence.p, dtype=bool)
    try:
        raw = _run_core(problem, complete, direct=False, by_pair=False)
    except DegenerateDataError:  # The estimate barely exists.
        return evidence
    s = sigma1 or raw["variance_factor"]
    return dataclasses.replace(evidence, scatter=raw["unconstrained"], variance_factor=s)


def scatter_for_lasso(
    problem: Problem, sigma1: float | None = None, *, again: bool = False
) -> tuple[Evidence, bool, list[Note]]:
    """Return evidence that concerns no graph, whether it converged, and the notes on its rows."""
    sigma1 = _read_sigma1(sigma1, problem)
    raw = _run_core(problem, None, direct=False, by_pair=problem.has_design)
    _warn_of_losses(raw, problem, again)
    evidence = _evidence_of_rows(raw, problem, sigma1)
    notes = _about_the_rows(problem, raw) + about_gaps(
        evidence, problem.data.names, raw["marginal"]
    )
    notes += [Note(doubt, serious=True) for doubt in about_few_clusters(evidence)]
    if raw["marginal"] and evidence.patterns:  # Every pair's correlation is then equally noisy.
        evidence = dataclasses.replace(evidence, patterns=None, effective_n=evidence.n)
    return evidence, raw["converged"], notes


def _constrained(scatter: Floats, graph: Graph, n: float, tol: float, max_iter: int) -> core.Fit:
    try:
        raw = core.fit_from_scatter(scatter, graph.adjacency, n, tol, max_iter)
    except DataError as error:
        raise explain_scatter(error, graph.names) from None
    if not raw["converged"]:
        warn_unconverged(max_iter)
    return raw


def fit_scatter(
    scatter: Floats, graph: Graph, n: float, sigma1: float, tol: float, max_iter: int
) -> GraphFit:
    raw = _constrained(scatter, graph, n, tol, max_iter)
    evidence = _evidence(raw, df=None, tol=tol, variance_factor=sigma1)
    fit = _result(raw, evidence, graph, sigma1, direct=False)
    return with_notes(fit, word(raw["findings"], Setting(graph.names, n)))


def constrain(
    free: GraphFit, graph: Graph, regressions: RegressionSums | None, max_iter: int
) -> GraphFit:
    """Return the plug-in fit of a graph from that of the complete graph."""
    raw = _constrained(free.Shat, graph, free.n, evidence_of(free).tol, max_iter)
    fit = dataclasses.replace(
        free,
        Shat=raw["scatter"],
        dev=raw["deviance"],
        ips_it=int(raw["sweeps"]),
        converged=free.converged and raw["converged"],
        graph=graph,
    )
    return with_evidence(
        fit, residual=raw["residual"], log_det_ratio=raw["log_det_ratio"], regressions=regressions
    )
