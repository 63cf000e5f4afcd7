"""The package's errors and warnings."""

import functools
import importlib
import inspect
import os
import sys
import warnings
from typing import Any


class DegenerateDataError(ValueError):
    """No estimate exists for these data. The message names the cause and the columns."""


class FitWarning(UserWarning):
    """The base class of this package's warnings."""


class ConvergenceWarning(FitWarning):
    """An iteration reached ``max_iter``, or the fit failed on some resamples."""


class MissingDataWarning(FitWarning):
    """Rows with missing values were dropped."""


class DataWarning(FitWarning):
    """The data look as if the result will mislead. The message names the columns and the remedy."""


def warn(message: str, category: type[FitWarning] = FitWarning) -> None:
    """Warn at the nearest line outside this package."""
    inside = (os.path.dirname(os.path.dirname(__file__)) + os.sep, functools.__file__)
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_code.co_filename.startswith(inside):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def import_extra(module: str, extra: str) -> Any:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {module.partition('.')[0]}, which robfitcongraph's {extra!r} extra "
            f'brings. In a clone of the project: pip install ".[{extra}]"; or for a wheel, '
            f'pip install "robfitcongraph[{extra}]" --find-links FOLDER_OF_THE_WHEEL'
        ) from error


def is_instance(value: object, module: str, name: str) -> bool:
    """Check for a class of an optional library without importing the library."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))
