"""Fetching a data set from the R package that publishes it."""

import logging
import os
import threading
from pathlib import Path
from typing import Any, NamedTuple

from .._base.errors import import_extra

PathLike = str | os.PathLike[str]


class Source(NamedTuple):
    url: str
    sha256: str


def _on_cran(package: str, commit: str, file: str, sha256: str) -> Source:
    return Source(f"https://raw.githubusercontent.com/cran/{package}/{commit}/data/{file}", sha256)


SOURCES = {
    "anxieties.rda": _on_cran(
        "robFitConGraph",
        "db28bca883e353527b592427e368fa1f451a2194",
        "anxieties.rda",
        "f0d39f1de46cedc6c0f8495e4a988ac637db9b73d7d651193de70bf07a4fc721",
    ),
    "bfi.rda": _on_cran(
        "psych",
        "9e3254464723e8722c4a4f5b106919040efa876e",
        "bfi.rda",
        "a3fca53e106805e5b619898ccb48e26cbe9dabef45e53b20bc610496c7acff7a",
    ),
    "Rogers.rda": _on_cran(
        "MPsychoR",
        "717f2223eecdd97ad55ed9d073410512b1e94077",
        "Rogers.rda",
        "3746a35100b47880d04b1a9096dd3aed74e356d6c8d5a42b00378f74cbb3b761",
    ),
    "symptom_data.RData": _on_cran(
        "mgm",
        "a3600a6535de40bb174177d5e5f9526f24f04a5b",
        "symptom_data.RData",
        "0d671c6cdb03424d8c85fa5818dff43d3eb91a854ba2a87ca03f065b0381298a",
    ),
    "stockdata.rda": _on_cran(
        "huge",
        "3bff80f158fb1ff2069dbda50f532bd7ed730130",
        "stockdata.rda",
        "e38106c30660cc759e2ad199be0d618cd035bbbd40d7236e93cdc7c5931107d6",
    ),
}


def _from_the_disk(error: OSError) -> bool:
    """Tell a file's error from a connection's, which is an OSError too."""
    if isinstance(error, import_extra("requests", "datasets").RequestException):
        return False
    return error.errno is not None or isinstance(error, PermissionError)


def download(file: str, cache_dir: PathLike | None) -> Path:
    pooch, (url, sha256) = import_extra("pooch", "datasets"), SOURCES[file]
    folder = pooch.os_cache("robfitcongraph") if cache_dir is None else cache_dir
    logger, thread = pooch.get_logger(), threading.get_ident()

    # Nothing prints unasked. A level cannot be put back: pooch's logger caches what it has refused.
    def wanted(record: logging.LogRecord) -> bool:
        return record.levelno >= logging.WARNING or threading.get_ident() != thread

    logger.addFilter(wanted)
    try:
        return Path(pooch.retrieve(url, sha256, file, folder))
    except OSError as error:
        if _from_the_disk(error):
            raise OSError(
                f"could not keep {file} in the cache folder {os.fspath(folder)!r}: {error}. Pass "
                "a folder that you can write to as cache_dir"
            ) from error
        raise OSError(f"could not download {url}. If you have the file, pass its path") from error
    finally:
        logger.removeFilter(wanted)


def read_rda(file: Path, name: str) -> Any:
    """Return the object of this name, or None."""
    return import_extra("rdata", "datasets").read_rda(file, default_encoding="utf-8").get(name)
