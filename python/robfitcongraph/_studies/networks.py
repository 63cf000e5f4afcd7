"""Repeating a search on resamples of the rows: what both kinds of stability share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base import arguments, core
from .._base.binding import DataError, GraphTest, Recipe, Rules
from .._base.errors import DegenerateDataError
from .._base.graph import Graph
from .._base.names import columns_named
from .._base.notes import Note, warning
from .._base.types import Floats, GraphLike, Names
from .._fitting.assemble import fit_rows
from .._fitting.estimate import estimate
from .._fitting.result import GraphFit, evidence_of, with_evidence
from .._inference.evidence import Evidence
from .._inference.latent import pair_sizes
from .._input.problem import Problem
from .._input.reading import count_rows
from .._search.rules import (
    for_scatter,
    has_own_scatter,
    read_rules,
    reads_the_factors,
    reads_the_test,
    require_a_test,
    sharpened,
    with_factors,
)
from .._search.testing import GraphTests

_SHRUNKEN_GAMMA = 0.5  # As lasso_graph's.
_QUICK = 250  # Columns.


class Study(NamedTuple):
    """A search, and the rows to repeat it on."""

    problem: Problem
    rules: Rules
    shrunken: bool
    evidence: Evidence
    free: GraphFit | None  # The fit of the complete graph; None if the search does without.
    tests: GraphTests

    def networks(
        self,
        seeds: list[int],
        report: Callable[[int], object],
        kept: float | None = None,
        test: GraphTest | None = None,
    ) -> core.Resampled:
        """Search each resample, which keeps this share of the rows, or draws with replacement."""
        problem, rules = self.problem, self.rules
        if test is None:
            test = (
                self.tests.on_resamples(self.estimate() != 0)
                if reads_the_test(rules)
                else rules.test
            )
        if self.free is not None:
            size = self.evidence.effective_n * (kept or 1)
            try:
                rules = with_factors(rules, with_evidence(self.free, effective_n=size), test)
            except DegenerateDataError:
                if kept in (None, 1):
                    raise
                return {"networks": [], "errors": [DataError("too_few_rows")] * len(seeds)}
        options, effect = problem.options(direct=False), self.evidence.design_effect
        if self.evidence.counted:  # A resample takes the variance factors of the data.
            effect *= self.evidence.variance_factor
        recipe = Recipe(options, rules, effect, kept, self.shrunken, pair_sizes(self.evidence))
        return core.resample_networks(problem.rows(), recipe, seeds, report, problem.threads)

    def estimate(self) -> Floats:
        """Return the partial correlations of the network that all the rows give."""
        for problem in (sharpened(self.problem, self.rules), self.problem):
            study = self._replace(problem=problem)
            if found := study.networks([0], lambda done: None, 1, self.tests.on_the_rows)[
                "networks"
            ]:
                return as_matrix(found[0], self.evidence.p)
        raise DegenerateDataError(
            "the search fails on the rows themselves. select_graph, or lasso_graph, says why"
        )


def as_matrix(network: core.Entries, p: int) -> Floats:
    upper = np.zeros((p, p))
    upper[network["rows"], network["columns"]] = network["values"]
    return upper + upper.T


def about_constant(networks: list[core.Network], total: int, names: Names) -> list[Note]:
    counts = Counter(j for network in networks for j in network["constant"])
    if not counts:
        return []
    text = (
        f"so few rows differ in {columns_named(names, (j for j, _ in counts.most_common()))} that "
        f"up to {max(counts.values())} of {total} resamples have none of them. A column "
        "that is constant in a resample counts as a variable without edges there"
    )
    return [Note(text, serious=True)]


def _about_time(method: str, rules: Rules) -> list[Note]:
    if method != "auto" or rules.method != "bic" or (p := len(rules.required)) <= _QUICK:
        return []
    return warning(
        f"each resample of {p} columns will take a second or more to anneal. "
        'method="lasso" is many times as fast, and method="bic" goes on without this warning',
    )


def plan_study(
    problem: Problem,
    method: str,
    refit: bool,
    gamma: float | None,
    alpha: float,
    threshold: float,
    required: GraphLike | None,
    forbidden: GraphLike | None,
) -> tuple[Study, list[Note]]:
    """Check the options of the search, fit all the rows, and note what is wrong with them."""
    if shrunken := not arguments.flag("refit", refit):
        if method not in ("auto", "lasso"):
            raise ValueError(f"refit=False is for the lasso, but method is {method!r}")
        method, gamma = "lasso", _SHRUNKEN_GAMMA if gamma is None else gamma
    names, n = problem.data.names, count_rows(problem)
    rules = read_rules(names, method, gamma, alpha, threshold, required, forbidden, n=n)
    require_a_test(rules, problem)
    if not (problem.has_design or problem.ordinal or reads_the_factors(rules)):
        problem = problem._replace(elliptical=True)
    if has_own_scatter(rules, n):
        problem = problem._replace(searched=True)
        _, evidence, notes = estimate(problem, None)
        rules = for_scatter(rules, method, evidence.scatter, n)
        notes += _about_time(method, rules)
        return Study(problem, rules, shrunken, evidence, None, GraphTests(evidence)), notes
    free, notes = fit_rows(problem._replace(for_tests=reads_the_test(rules)), Graph.complete(names))
    evidence = evidence_of(free)
    return Study(problem, rules, shrunken, evidence, free, GraphTests(evidence, problem)), notes
