"""The asymptotic constants of the t M-estimator (Vogel, Watt and Wiedemann, 2022, section 3.1).

R is a row's squared distance under the true scatter: chi-square(p) for normal data, and
p F(p, df) for t data. The estimator weighs it through phi(x) = (df + p) x / (df + x).
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, expit, fdtri

from .._base import arguments
from .._base.types import Floats

_LEAST_DF_DATA = 0.01  # Below this, eta leaves the range of a float.


class Constants(NamedTuple):
    eta: float
    sigma1: float
    sigma2: float


def _quadrature(df: float, p: int, reach: float) -> tuple[Floats, Floats]:
    """Return nodes v = log(R / p) and their probabilities.

    The density of v is smooth and falls exponentially on both sides, so the trapezoid rule
    converges geometrically. In logarithms nothing overflows at any p. ``reach`` widens the right
    tail for an integrand that grows there.
    """
    width = math.sqrt(2 / p + 2 / df)
    right = 10 * width + 90 / df + (reach if df < 1000 else min(3, 90 / p))
    v = np.arange(-10 * width - 90 / p, right, min(width / 3, 0.2))
    if df > 1e15:
        log_density = p / 2 * (v - np.expm1(v))
    else:
        log_base = np.logaddexp(-math.log1p(p / df), v - math.log1p(df / p))
        log_density = p / 2 * v - (df + p) / 2 * log_base
    density = np.exp(log_density - log_density.max())
    return v, density / density.sum()


def _by_quadrature(df_data: float, df: float, p: int) -> Constants:
    v, probability = _quadrature(df_data, p, reach=math.log1p(df))
    logit = v + math.log(p) - math.log(df)  # Of x / (df + x), at eta = 1.

    def excess(log_eta: float) -> Floats:
        """Return phi(R / eta) - p, in a form that does not cancel."""
        return np.asarray(df * expit(logit - log_eta) - p * expit(log_eta - logit))

    # Bisection takes a millisecond, and importing scipy.optimize a fifth of a second.
    low, high = float(v[0]), float(v[-1])
    while high - low > 1e-15 * (1 + abs(log_eta := (low + high) / 2)):
        low, high = (log_eta, high) if probability @ excess(log_eta) > 0 else (low, log_eta)
    variance = float((probability * excess(log_eta)) @ excess(log_eta))
    slope = (df + p) * expit(logit - log_eta) * expit(log_eta - logit)  # x phi'(x)
    gamma1, gamma2 = (p * p + variance) / (p * (p + 2)), float(probability @ slope) / p
    sigma1 = gamma1 * ((p + 2) / (2 * gamma2 + p)) ** 2
    # The paper's sigma2, rearranged: sigma2 + 2 sigma1 / p is the variance of the scatter's size.
    sigma2 = variance / (p * gamma2) / (p * gamma2) - 2 * sigma1 / p
    return Constants(math.exp(log_eta) if log_eta < 709 else math.inf, sigma1, sigma2)


@lru_cache(maxsize=256)
def constants(df_data: float, df_est: float, p: int) -> Constants:
    if df_est == df_data:
        sigma1 = 1 + 2 / (df_data + p)
        return Constants(1.0, sigma1, 2 * sigma1 / df_data)
    if df_est > 1e100:
        eta = 1 + 2 / (df_data - 2) if df_data > 2 else math.inf
        kurtosis = 2 / (df_data - 4) if df_data > 4 else math.inf
        return Constants(eta, 1 + kurtosis, kurtosis)
    if df_est == 0:
        eta = 1.0 if df_data > 1e15 else float(p * fdtri(p, df_data, 0.5) / chdtri(p, 0.5))
        return Constants(eta, 1 + 2 / p, math.nan)
    return _by_quadrature(df_data, max(df_est, 1e-14), p)


def _checked(df_data: float, df_est: float, p: int) -> Constants:
    if not arguments.real("df_data", df_data) >= _LEAST_DF_DATA:
        raise ValueError(f"df_data must be at least {_LEAST_DF_DATA}, or inf, not {df_data!r}")
    df_est = arguments.degrees_of_freedom("df_est", df_est)
    return constants(float(df_data), df_est, arguments.count("p", p))


def find_eta(df_data: float, df_est: float, p: int) -> float:
    """Return eta: the t M-estimator converges to eta times the data's scatter matrix.

    Parameters
    ----------
    df_data : float
        Degrees of freedom of the t distribution of the data; ``inf`` for normal data.
    df_est : float
        Those of the estimator; ``inf`` for the sample covariance, and 0 for Tyler's estimator,
        scaled as `fit_graph` scales it.
    p : int
        The number of variables.

    Returns
    -------
    float
        Infinite for the sample covariance of data with ``df_data <= 2``.

    Examples
    --------
    >>> from robfitcongraph import find_eta
    >>> round(find_eta(float("inf"), 3, 8), 6)
    0.828439
    """
    return _checked(df_data, df_est, p).eta


def find_sigma1(df_data: float, df_est: float, p: int) -> float:
    """Return sigma1, the asymptotic variance of the estimator's shape.

    It is 1 for the sample covariance of normal data. The deviance divided by sigma1 tends to a
    chi-square distribution.

    Parameters
    ----------
    df_data, df_est, p
        As for `find_eta`.

    Returns
    -------
    float
        Infinite for the sample covariance of data with ``df_data <= 4``.

    Examples
    --------
    >>> from robfitcongraph import find_sigma1
    >>> round(find_sigma1(float("inf"), 3, 8), 6)
    1.126796
    """
    return _checked(df_data, df_est, p).sigma1


def find_sigma2(df_data: float, df_est: float, p: int) -> float:
    """Return sigma2, the further asymptotic variance of the estimator's size.

    Parameters
    ----------
    df_data, df_est, p
        As for `find_eta`, but ``df_est`` must be positive: Tyler's estimator has no size.

    Returns
    -------
    float
        Infinite for the sample covariance of data with ``df_data <= 4``.

    Examples
    --------
    >>> from robfitcongraph import find_sigma2
    >>> round(find_sigma2(float("inf"), 3, 8), 6)
    0.037758
    """
    sigma2 = _checked(df_data, df_est, p).sigma2
    if df_est == 0:
        raise ValueError("sigma2 is not defined for df_est=0: Tyler's estimator fixes only a shape")
    return sigma2
