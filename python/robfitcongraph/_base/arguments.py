"""Checks of single arguments. Each returns the value in the form that the core takes."""

import math
import numbers
from collections.abc import Collection

import numpy as np

from .machine import default_threads

_LARGEST_INT = 2**31 - 1


def real(name: str, value: object) -> float:
    if type(value) is float or type(value) is int:  # Spares the common case the slow check below.
        return float(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    return float(value)


def positive(name: str, value: object) -> float:
    number = real(name, value)
    if not 0 < number < math.inf:
        raise ValueError(f"{name} must be positive and finite, not {value!r}")
    return number


def sigma1(value: object) -> float:
    if not 1e-100 <= (number := positive("sigma1", value)) <= 1e100:
        raise ValueError(f"sigma1 must lie between 1e-100 and 1e100, not {value!r}")
    return number


def fraction(name: str, value: object) -> float:
    number = real(name, value)
    if not 0 < number < 1:
        raise ValueError(f"{name} must lie strictly between 0 and 1, not {value!r}")
    return number


def degrees_of_freedom(name: str, value: object) -> float:
    number = real(name, value)
    if not number >= 0:
        raise ValueError(f"{name} must be 0 (Tyler), positive, or inf (normal), not {value!r}")
    return number


def count(name: str, value: object, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, (int, np.integer)):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if not least <= value <= _LARGEST_INT:
        raise ValueError(f"{name} must be at least {least} and below 2**31, not {value!r}")
    return int(value)


def flag(name: str, value: object) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def choice(name: str, value: object, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}")
    return value


def threads(value: object) -> int:
    return default_threads() if value is None else count("n_threads", value)
