"""Published data sets."""

import os
from importlib.resources import files
from pathlib import Path

import numpy as np

from .._base.errors import import_extra
from ._dataset import Dataset

_ANXIETIES_URL = (
    "https://raw.githubusercontent.com/cran/robFitConGraph/"
    "db28bca883e353527b592427e368fa1f451a2194/data/anxieties.rda"
)
_ANXIETIES_SHA256 = "f0d39f1de46cedc6c0f8495e4a988ac637db9b73d7d651193de70bf07a4fc721"
_ANXIETIES_NAMES = ("MPA", "GAD", "SAD", "PD", "AG", "SP", "SEP", "ILL")


def _read_csv(text: str) -> tuple[tuple[str, ...], list[str]]:
    header, *rows = text.splitlines()
    return tuple(name.strip('" ') for name in header.split(",")), rows


def load_marks() -> Dataset:
    """Return 88 students' marks in five mathematics exams.

    The data are from Mardia, Kent and Bibby (1979), *Multivariate Analysis*, Academic Press.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from robfitcongraph import datasets
    >>> datasets.load_marks().names
    ('mechanics', 'vectors', 'algebra', 'analysis', 'statistics')
    """
    file = files("robfitcongraph.datasets") / "marks.csv"
    names, rows = _read_csv(file.read_text(encoding="utf-8"))
    return Dataset(
        np.loadtxt(rows, delimiter=","),
        names,
        "Marks of 88 students in five exams. Mardia, Kent and Bibby (1979), Multivariate Analysis.",
    )


def _download(cache_dir: str | os.PathLike[str] | None) -> Path:
    pooch = import_extra("pooch", "datasets")
    folder = pooch.os_cache("robfitcongraph") if cache_dir is None else cache_dir
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel("WARNING")  # Nothing prints unasked.
    try:
        return Path(pooch.retrieve(_ANXIETIES_URL, _ANXIETIES_SHA256, "anxieties.rda", folder))
    except OSError as error:
        raise OSError(
            f"could not download {_ANXIETIES_URL}. If you have the file, pass its path"
        ) from error
    finally:
        logger.setLevel(level)


def fetch_anxieties(
    path: str | os.PathLike[str] | None = None, *, cache_dir: str | os.PathLike[str] | None = None
) -> Dataset:
    """Return the eight anxiety scores of 82 music students, of Wiedemann and others (2021).

    They are the case study of Vogel, Watt and Wiedemann (2022). The data are published in the R
    package robFitConGraph, under the GPL, and are not part of this package: the first call
    downloads them, checks their SHA-256 and caches them. That needs the ``datasets`` extra.

    Parameters
    ----------
    path : path-like, optional
        A copy of ``anxieties.rda``, or a CSV export of it, to read instead.
    cache_dir : path-like, optional
        Where the download is kept. The default is the user's cache folder.

    Returns
    -------
    Dataset
        Music performance (MPA), generalised (GAD), social (SAD), separation (SEP) and illness
        (ILL) anxiety, panic disorder (PD), agoraphobia (AG) and specific phobia (SP).

    Examples
    --------
    >>> from robfitcongraph import datasets
    >>> datasets.fetch_anxieties().shape
    (82, 8)
    """
    file = _download(cache_dir) if path is None else Path(path)
    if file.suffix.lower() == ".csv":
        names, rows = _read_csv(file.read_text(encoding="utf-8-sig"))
        if set(_ANXIETIES_NAMES) <= set(names):
            columns = [names.index(name) for name in _ANXIETIES_NAMES]
            return _anxieties(np.loadtxt(rows, delimiter=",", usecols=columns))
    else:
        matrix = import_extra("rdata", "datasets").read_rda(file).get("anxieties")
        if np.shape(matrix)[1:] == (len(_ANXIETIES_NAMES),):
            return _anxieties(matrix)
    raise ValueError(f"{file} does not hold the anxieties data, {', '.join(_ANXIETIES_NAMES)}")


def _anxieties(values: object) -> Dataset:
    return Dataset(
        np.array(values, dtype=np.float64),
        _ANXIETIES_NAMES,
        "Anxiety scores of 82 students at German music colleges. Wiedemann and others (2021).",
    )
