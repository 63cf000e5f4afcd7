"""Data to try things on. Each data set goes straight into `fit_graph`."""

from .._base.dataset import Dataset
from .._base.frozen import publish as _publish
from ._published import (
    fetch_anxieties,
    fetch_bfi,
    fetch_diary,
    fetch_stocks,
    fetch_symptoms,
    load_marks,
)
from ._simulate import simulate

__all__ = [
    "Dataset",
    "fetch_anxieties",
    "fetch_bfi",
    "fetch_diary",
    "fetch_stocks",
    "fetch_symptoms",
    "load_marks",
    "simulate",
]

_publish(globals())
