"""Opening the pickles of earlier releases.

Format 3 names each class by its public path, and holds a fit's evidence as a dict, and arrays as
built-in values. Format 2 holds NumPy's own pickles of them. It lacks what that evidence now has
from a graph's own regressions, and a fit without it keeps the tests that it was stored with. Format
1 named the private modules in which the classes then lay, and called the dict ``_basis``.
"""

import sys
from collections.abc import Mapping
from types import ModuleType
from typing import Any

PICKLE_FORMAT = 3

# Functions are here too: a pickle names one that is an argument, as of functools.partial.
_FORMAT_1_MODULES = {
    "_bootstrap": ["BootstrapTest", "bootstrap_test"],
    "_build_info": ["build_info"],
    "_compare": ["Comparison", "compare"],
    "_constants": ["find_eta", "find_sigma1", "find_sigma2"],
    "_errors": ["ConvergenceWarning", "DegenerateDataError", "FitWarning", "MissingDataWarning"],
    "_fit": ["fit_from_scatter", "fit_graph"],
    "_graph": ["Graph"],
    "_machine": ["TooLargeError"],
    "_matrices": ["correlation", "partial_correlation"],
    "_result": ["GraphFit"],
    "_select": ["Selection", "select_from_scatter", "select_graph"],
    "_stability": ["edge_stability"],
    "_summary": ["Report"],
    "_table": ["Table"],
    "datasets._dataset": ["Dataset"],
    "datasets._published": ["fetch_anxieties", "load_marks"],
    "datasets._simulate": ["simulate"],
}


def register_format_1_modules(today: Mapping[str, object]) -> None:
    """Put a stand-in, holding today's objects, in the place of each module that has gone."""
    for old, names in _FORMAT_1_MODULES.items():
        path = f"robfitcongraph.{old}"
        if path not in sys.modules:
            sys.modules[path] = ModuleType(path, "A stand-in, for pickles of format 1.")
            vars(sys.modules[path]).update({name: today[name] for name in names})


def _fit_from_format_1(fields: dict[str, Any]) -> dict[str, Any]:
    fields = dict(fields)
    evidence = dict(fields.pop("_basis"), n=fields["n"], df=fields["df"])
    if evidence["patterns"]:
        evidence["patterns"] = dict(zip(("observed", "shares"), evidence["patterns"], strict=True))
    if fields["df"] is None:
        evidence["location"] = None
    return fields | {"_evidence": evidence}


def upgrade(kind: str, version: int, fields: dict[str, Any]) -> dict[str, Any]:
    """Return the fields of a stored object, of the class named ``kind``, in today's format."""
    if version > PICKLE_FORMAT:
        raise ValueError(
            f"this {kind} was saved in format {version}, by a later robfitcongraph; upgrade to "
            "open it"
        )
    if version == 1 and "_basis" in fields:
        return _fit_from_format_1(fields)
    return fields
