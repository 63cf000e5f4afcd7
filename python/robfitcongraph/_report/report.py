"""A whole study as one page, from Python."""

import os
import sys
from collections.abc import Hashable, Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from .._base.dataset import Dataset
from .._base.errors import import_extra, warn
from .._base.types import ColumnLike, GraphLike, TableLike
from .._input.blocks import is_dask, not_on_dask
from .._input.sampling import check_one_per_row
from .._preparing.adjusted import Adjusted
from .codes import read_codes
from .files import read_file
from .output import check_target, write_whole
from .script import Script, literal
from .study import Request, Study


def on_a_terminal() -> bool:
    return bool(sys.stderr and sys.stderr.isatty() and find_spec("tqdm"))


def prepare_page(path: Path, inputs: Iterable[Path]) -> None:
    """Fail now if the page could not be made."""
    check_target(path, inputs)
    for module in ("matplotlib", "networkx"):
        import_extra(module, "report")


def write_page(
    study: Study, path: Path, title: str, own_groups: dict[str, Any] | None = None
) -> None:
    from .page import page  # The plots are slow to import.

    study.resample((own_groups and [own_groups[name] for name in study.variables]) or None)
    study.compare()
    write_whole(path, page(study, title, found_communities=not own_groups))


def _names(given: Any) -> list[str]:
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return [] if given is None else [str(name).strip() for name in (given if several else [given])]


def _take_table(script: Script, X: Any, wanted: list[str]) -> None:
    script.section("The data: X is the table that was given to report.")
    if hasattr(X, "to_pandas"):
        script.run("table = X.to_pandas()")
    else:
        script.run("table = pd.DataFrame(X).copy()")
    for name in X.covariates or () if isinstance(X, Dataset) else ():
        if name in wanted:
            script.run(f"table[{literal(name)}] = X[{literal(name)}]")


def report(
    X: TableLike | str | os.PathLike[str],
    path: str | os.PathLike[str],
    *,
    columns: Iterable[Hashable] | None = None,
    graph: GraphLike | None = None,
    groups: Hashable | ColumnLike | None = None,
    covariates: Iterable[Hashable] | None = None,
    categorical: Iterable[Hashable] | None = None,
    estimator: str = "auto",
    missing: str = "keep",
    missing_codes: Any = (),
    n_resamples: int = 500,
    rng: int = 0,
    title: str = "A network study",
) -> Path:
    """Do a whole network study, and write it as one self-contained HTML page.

    The page says what was found in the data and what was done about it. It shows the network, its
    edges with intervals, centrality, stability and any groups. It ends with a paragraph on the
    methods, and with the script that computed it. It needs the ``report`` extra.

    Parameters
    ----------
    X : table, or path of a file
        As for `fit_graph`, but not a Dask table; or a CSV, TSV, Excel, SPSS, Stata or Parquet file.
        For a file that needs the command's ``--header``, ``--decimal`` or ``--sheet``, read it
        yourself and pass the table.
    path : path-like
        The page. It is written whole or not at all.
    columns : list of names, optional
        The variables. By default they are all the columns but identifiers, text, dates and
        constants, which the page lists.
    graph : graph, optional
        One to test, as for `fit_graph`. By default `select_graph` finds one.
    groups : name or column, optional
        Groups of rows, whose networks are compared.
    covariates, categorical : list of names, optional
        As for `adjust_for`.
    estimator : {"auto", "robust", "pearson", "ordinal"}, default "auto"
        The last three are ``df=3``, ``df=inf`` and ``ordinal=True``. ``"auto"`` is ``"robust"``,
        unless floors in the data would mislead that. Then it is ``"pearson"``.
    missing : {"keep", "drop"}, default "keep"
        Whether rows that lack some values are used, by EM or pair by pair, or are left out.
    missing_codes : value, list or mapping, optional
        Values that stand for no answer, such as -99. A mapping gives them for some columns only.
    n_resamples : int, default 500
        For each of the intervals, the stability and the comparison.
    rng : int, default 0
        The seed.
    title : str
        The page's heading.

    Returns
    -------
    pathlib.Path
        That of the page.

    Examples
    --------
    >>> from robfitcongraph import datasets, report
    >>> report(datasets.load_marks(), "marks.html", n_resamples=200).name
    'marks.html'
    """
    target, is_file = Path(path), isinstance(X, str | os.PathLike)
    if is_dask(X):
        raise not_on_dask("report")
    adjusted, by_name = isinstance(X, Adjusted), groups is None or isinstance(groups, str | int)
    if adjusted and (columns is not None or covariates is not None):
        raise ValueError("X is adjusted already, so it takes neither columns nor covariates")
    request = Request(
        columns=None if columns is None else _names(columns),
        graph=graph,
        groups=None if groups is None else str(groups) if by_name else "(groups)",
        covariates=_names(covariates),
        categorical=_names(categorical),
        estimator=estimator,
        missing=missing,
        missing_codes=read_codes(missing_codes),
        n_resamples=n_resamples,
        seed=rng,
    )
    source = [Path(X)] if isinstance(X, str | os.PathLike) else []
    prepare_page(target, source)
    script = Script({"X": X, "labels": groups}, on_a_terminal())
    study = Study(script, request, adjusted)
    if is_file:
        study.done, study.labels = read_file(script, source[0])
    else:
        _take_table(script, X, [*request.covariates, request.groups or ""])
    if not by_name:
        check_one_per_row("groups", groups, script["table"], len(script["table"]))
        script.run("table['(groups)'] = list(labels)  # The groups that were given to report.")
    study.fit()
    own = (
        dict(zip(_names(X.names), X.groups, strict=True))
        if isinstance(X, Dataset) and X.groups
        else None
    )
    write_page(study, target, title, own)
    for text, category in study.warnings.items():
        warn(text, category)
    return target
