"""Published data sets."""

from datetime import datetime
from importlib.resources import files
from pathlib import Path

import numpy as np

from .._base.dataset import Dataset
from .._base.table import Table, labels
from ._download import PathLike, download, read_rda

_ANXIETIES_NAMES = ("MPA", "GAD", "SAD", "PD", "AG", "SP", "SEP", "ILL")
_TRAITS = ("Agreeableness", "Conscientiousness", "Extraversion", "Neuroticism", "Openness")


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


def fetch_anxieties(path: PathLike | None = None, *, cache_dir: PathLike | None = None) -> Dataset:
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
    file = download("anxieties.rda", cache_dir) if path is None else Path(path)
    if file.suffix.lower() == ".csv":
        names, rows = _read_csv(file.read_text(encoding="utf-8-sig"))
        if set(_ANXIETIES_NAMES) <= set(names):
            columns = [names.index(name) for name in _ANXIETIES_NAMES]
            return _anxieties(np.loadtxt(rows, delimiter=",", usecols=columns))
    else:
        matrix = read_rda(file, "anxieties")
        if np.shape(matrix)[1:] == (len(_ANXIETIES_NAMES),):
            return _anxieties(matrix)
    raise ValueError(f"{file} does not hold the anxieties data, {', '.join(_ANXIETIES_NAMES)}")


def _anxieties(values: object) -> Dataset:
    return Dataset(
        np.array(values, dtype=np.float64),
        _ANXIETIES_NAMES,
        "Anxiety scores of 82 students at German music colleges. Wiedemann and others (2021).",
    )


def fetch_bfi(path: PathLike | None = None, *, cache_dir: PathLike | None = None) -> Dataset:
    """Return 2,800 people's answers, from 1 to 6, to 25 personality items.

    They were collected by Revelle's SAPA project, are published in the R package psych, under the
    GPL, and are downloaded as for `fetch_anxieties`. Some answers are missing, and items that are
    worded in reverse are left so.

    Parameters
    ----------
    path : path-like, optional
        A copy of ``bfi.rda``, to read instead.
    cache_dir : path-like, optional
        As for `fetch_anxieties`.

    Returns
    -------
    Dataset
        Its ``groups`` are the items' five traits. Its ``covariates`` are ``gender``, which is
        "male" or "female", ``education``, from 1 to 5 or NaN, and ``age``.

    Examples
    --------
    >>> from robfitcongraph import datasets
    >>> bfi = datasets.fetch_bfi()
    >>> bfi.shape, bfi.names[0], bfi.groups[0], bfi["gender"][0]
    ((2800, 25), 'A1', 'Agreeableness', 'male')
    """
    file = download("bfi.rda", cache_dir) if path is None else Path(path)
    frame = read_rda(file, "bfi")
    trait_of = {f"{trait[0]}{k}": trait for trait in _TRAITS for k in range(1, 6)}
    wanted = [*trait_of, "gender", "education", "age"]
    if not set(wanted) <= set(getattr(frame, "columns", ())):
        raise ValueError(f"{file} does not hold the bfi data of the R package psych")
    values = frame[wanted].to_numpy(dtype=np.float64, na_value=np.nan)
    codes, education, age = values[:, -3:].T.copy()
    gender = labels([{1: "male", 2: "female"}.get(code) for code in codes])
    return Dataset(
        np.ascontiguousarray(values[:, :-3]),
        tuple(trait_of),
        "Answers of 2,800 people to 25 personality items. Revelle's SAPA project, R package psych.",
        tuple(trait_of.values()),
        Table({"gender": gender, "education": education, "age": age}),
    )


def fetch_symptoms(path: PathLike | None = None, *, cache_dir: PathLike | None = None) -> Dataset:
    """Return 408 patients' answers to 16 items on depression and 10 on obsessions and compulsions.

    They are the data of McNally, Mair, Mugno and Riemann (2017), are published in the R package
    MPsychoR, under the GPL, and are downloaded as for `fetch_anxieties`.

    Parameters
    ----------
    path : path-like, optional
        A copy of ``Rogers.rda``, to read instead.
    cache_dir : path-like, optional
        As for `fetch_anxieties`.

    Returns
    -------
    Dataset
        Its ``groups`` are the items' two disorders, "Depression" and "OCD".

    Examples
    --------
    >>> from robfitcongraph import datasets
    >>> symptoms = datasets.fetch_symptoms()
    >>> symptoms.shape, symptoms.names[0], symptoms.groups[0]
    ((408, 26), 'onset', 'Depression')
    """
    file = download("Rogers.rda", cache_dir) if path is None else Path(path)
    frame, disorders = read_rda(file, "Rogers"), ("Depression",) * 16 + ("OCD",) * 10
    if len(getattr(frame, "columns", ())) != len(disorders):
        raise ValueError(f"{file} does not hold the Rogers data of the R package MPsychoR")
    return Dataset(
        np.ascontiguousarray(frame.to_numpy(dtype=np.float64, na_value=np.nan)),
        tuple(map(str, frame.columns)),
        "Symptoms of 408 patients. McNally, Mair, Mugno and Riemann (2017), R package MPsychoR.",
        disorders,
    )


def fetch_diary(path: PathLike | None = None, *, cache_dir: PathLike | None = None) -> Dataset:
    """Return one man's answers to 12 mood items, at 1,476 beeps on 238 days.

    He was reducing his antidepressant, and was beeped ten times a day. They are the data of
    Kossakowski, Groot, Haslbeck, Borsboom and Wichers (2017), are published in the R package mgm,
    under the GPL, and are downloaded as for `fetch_anxieties`.

    Parameters
    ----------
    path : path-like, optional
        A copy of ``symptom_data.RData``, to read instead.
    cache_dir : path-like, optional
        As for `fetch_anxieties`.

    Returns
    -------
    Dataset
        Its ``covariates`` are ``day``, which counts the dates from 1, and ``beep``, from 1 to 10.
        A beep that he skipped has no row.

    Examples
    --------
    >>> from robfitcongraph import datasets
    >>> diary = datasets.fetch_diary()
    >>> diary.shape, diary.names[0], diary["beep"][:3]
    ((1476, 12), 'Relaxed', array([1, 5, 6]))
    """
    file = download("symptom_data.RData", cache_dir) if path is None else Path(path)
    found = read_rda(file, "symptom_data")
    if not (isinstance(found, dict) and {"data", "data_time", "colnames"} <= set(found)):
        raise ValueError(f"{file} does not hold the symptom data of the R package mgm")
    when = found["data_time"]  # Its own day number starts anew at New Year.
    dates = np.array([datetime.strptime(date, "%d/%m/%y").toordinal() for date in when["date"]])
    return Dataset(
        np.array(np.asarray(found["data"], dtype=np.float64)[:, :12], order="C"),
        tuple(map(str, found["colnames"][:12])),
        "One man's moods at 1,476 beeps. Kossakowski and others (2017), R package mgm.",
        covariates=Table(
            {"day": dates - dates[0] + 1, "beep": np.array(when["beepno"], dtype=int)}
        ),
    )


def fetch_stocks(path: PathLike | None = None, *, cache_dir: PathLike | None = None) -> Dataset:
    """Return 1,257 daily log returns of 452 stocks of the S&P 500, from 2003 to 2007.

    The closing prices are published by Jiang and others in the R package huge, under the GPL, and
    are downloaded as for `fetch_anxieties`. They are not adjusted for splits, each of which shows
    as one large negative return.

    Parameters
    ----------
    path : path-like, optional
        A copy of ``stockdata.rda``, to read instead.
    cache_dir : path-like, optional
        As for `fetch_anxieties`.

    Returns
    -------
    Dataset
        Its ``names`` are the ticker symbols, and its ``groups`` their ten sectors.

    Examples
    --------
    >>> from robfitcongraph import datasets
    >>> stocks = datasets.fetch_stocks()
    >>> stocks.shape, stocks.names[0], stocks.groups[0]
    ((1257, 452), 'MMM', 'Industrials')
    """
    file = download("stockdata.rda", cache_dir) if path is None else Path(path)
    found = read_rda(file, "stockdata")
    if not (isinstance(found, dict) and {"data", "info"} <= set(found)):
        raise ValueError(f"{file} does not hold the stock data of the R package huge")
    prices = np.asarray(found["data"], dtype=np.float64)
    tickers, sectors, _ = np.reshape(np.asarray(found["info"]), (prices.shape[1], 3), order="F").T
    return Dataset(
        np.diff(np.log(prices), axis=0),
        tuple(map(str, tickers)),
        "Daily log returns of S&P 500 stocks, 2003 to 2007. Jiang and others, R package huge.",
        tuple(map(str, sectors)),
    )
