"""The command: robfitcongraph FILE."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TextIO

from .._base.build_info import __version__
from .._base.graph import Graph
from .._base.table import printable
from .._fitting.fit import fit_graph
from .._fitting.summary import wrapped
from ..datasets import load_marks
from .choice import ESTIMATORS
from .codes import Codes
from .files import read_file
from .report import on_a_terminal, prepare_page, write_page
from .script import Script
from .study import REMEDIES, Request, Study


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "robfitcongraph",
        description="Find which of a table's variables are directly related, or test a graph.",
        epilog="NAMES are headings, split by commas or spaces. Without FILE it runs an example.",
    )
    add = parser.add_argument
    names: dict[str, Any] = {"nargs": "+", "metavar": "NAMES", "default": [], "action": "extend"}
    add(
        "file", nargs="?", type=Path, metavar="FILE", help="CSV, TSV, Excel, SPSS, Stata or Parquet"
    )
    add("--report", type=Path, metavar="PAGE.html", help="write a whole study as one page")
    add("--version", action="version", version=__version__)
    add = parser.add_argument_group("the analysis").add_argument
    add("--columns", help="the variables; by default, all but identifiers and text", **names)
    add("--exclude", help="columns to leave out", **names)
    add("--graph", metavar="EDGES", help="a graph to test: a-b,b-c or a file with an edge a line")
    add("--groups", metavar="NAME", help="compare the networks of this column's groups of rows")
    add("--covariates", help="columns to adjust for", **names)
    add("--categorical", help="those covariates whose numbers only label groups", **names)
    add(
        "--estimator",
        choices=("auto", *ESTIMATORS),
        default="auto",
        help="auto is robust, or pearson for items with a floor",
    )
    add(
        "--missing",
        choices=("keep", "drop"),
        default="keep",
        help="what to do with rows that lack values",
    )
    add("--resamples", type=int, default=500, metavar="N", help="for the report and the groups")
    add("--seed", type=int, default=0, metavar="N")
    add = parser.add_argument_group("reading the file").add_argument
    add(
        "--missing-codes",
        nargs="+",
        default=[],
        metavar="CODE",
        help="values for no answer, such as -99, or age=99 for one column",
    )
    add("--header", type=int, metavar="LINE", help="the line of the headings, or 0 for none")
    add(
        "--decimal",
        choices=(".", ","),
        metavar="MARK",
        help="a point or a comma, if that is unclear",
    )
    add("--sheet", metavar="NAME", help="of a workbook; by default, the first")
    return parser


def _split(given: list[str], headings: Sequence[object]) -> list[str]:
    """Split at commas, unless a heading holds them."""
    known = {str(name).strip() for name in headings}
    return [
        x.strip() for text in given for x in ([text] if text in known else text.split(",")) if x
    ]


def _codes(given: list[str]) -> Codes:
    codes: Codes = {}
    for text in given:
        name, _, values = text.rpartition("=")
        codes.setdefault(name.strip() or None, []).extend(_split([values], ()))
    return codes


def _as_values(arguments: Sequence[str]) -> list[str]:
    """Split lists such as -99,-98, which argparse would take for an option."""
    listed = re.compile(r"-\d[-\d.]*,[-\d.,]+").fullmatch
    return [x for text in arguments for x in (text.split(",") if listed(text) else [text])]


def _example() -> None:
    marks = load_marks()
    butterfly = Graph.from_cliques([marks.names[:3], marks.names[2:]])
    print(fit_graph(marks, butterfly).summary())


def _say(sentences: Sequence[str], prefix: str = "", file: TextIO | None = None) -> None:
    for text in sentences:
        print(*wrapped(prefix + text), sep="\n", file=file or sys.stdout)


def _analyse(given: argparse.Namespace) -> None:
    if given.report:
        prepare_page(given.report, [given.file])
    script = Script(progress=on_a_terminal())
    reading, labels = read_file(script, given.file, given.header, given.decimal, given.sheet)
    _say(reading, file=sys.stderr)
    headings = list(script["table"].columns)
    request = Request(
        columns=_split(given.columns, headings) or None,
        exclude=_split(given.exclude, headings),
        graph=given.graph,
        groups=given.groups,
        covariates=_split(given.covariates, headings),
        categorical=_split(given.categorical, headings),
        estimator=given.estimator,
        missing=given.missing,
        missing_codes=_codes(given.missing_codes),
        n_resamples=given.resamples,
        seed=given.seed,
    )
    study = Study(script, request)
    study.labels = labels
    study.fit()
    estimator = f"The estimator is {ESTIMATORS[study.estimator].words}. {study.reason}"
    _say([*study.columns_in_words(), *study.done, estimator])
    print("", (script.get("selection") or script["fit"]).summary(), sep="\n", flush=True)
    study.done[:0] = reading
    if given.report:
        write_page(study, given.report, f"The network of {given.file.name}")
    else:
        study.compare()
    if script.get("groups") is not None:
        print("", script["groups"].summary(), sep="\n")
    _say(study.findings()[len(script["fit"].notes) :], "Warning: ", sys.stderr)
    if study.findings():
        _say([REMEDIES], file=sys.stderr)
    if failure := study.failures.get("groups"):
        if not given.report:
            raise ValueError(f"the groups cannot be compared. {failure}")
        _say([f"The groups cannot be compared. {failure}"], "Warning: ", sys.stderr)
    if given.report:
        _say([f"The report is in {given.report}"])


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = _parser()
    given = parser.parse_args(_as_values(sys.argv[1:] if argv is None else argv))
    if given.file is None and given != parser.parse_args([]):
        parser.error("give the FILE, before the options")
    with suppress(AttributeError):  # A terminal may lack the letters of a name.
        sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        _analyse(given) if given.file else _example()
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # The reader has gone, so nothing more may be flushed to it.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, TypeError, OSError, ImportError, MemoryError) as error:
        print("robfitcongraph: error:", printable(error) or "out of memory", file=sys.stderr)
        return 1
    return 0
