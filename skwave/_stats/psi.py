"""The weight functions of Mondal and Percival (2010, section 3) and their Gaussian constants.

Each is a function of x = log(w^2) - T. It is written here in terms of the ratio r = exp(x).
"""

from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

from skwave._types import Array

MEAN_LOG_CHI2 = special.digamma(0.5) + np.log(2)
QUARTILE = special.ndtri(0.75)
DEFAULT_TUNING = {"huber": 1.5, "huber-mean": 2.0}
TUNING_GRID = np.geomspace(0.05, 6, 80)
_N_HERMITE = 24


class Constants(NamedTuple):
    """For unit variance: the solution point mu_0, and the slope of lambda there."""

    solution: float
    slope: float


def psi(name: str, ratio: Array, low: Any = None, high: Any = None) -> Array:
    """Return the weights. `low` and `high` are where a Huber function stops following x."""
    if name == "median":
        return np.sign(ratio - 1)
    if name == "logistic":
        return 2 * special.erf(np.sqrt(ratio * (np.exp(MEAN_LOG_CHI2) / 2))) - 1
    clipped = np.clip(ratio, np.exp(low), np.exp(high))
    return np.log(clipped) if name == "huber" else clipped - 1


@cache
def _half_normal() -> tuple[Array, Array]:
    """Return quadrature nodes and weights for an expectation over |Z|, denser near zero."""
    u = (np.arange(20_000) + 0.5) / 20_000
    z = 12 * u**2
    weights = u * np.exp(-(z**2) / 2)
    return z, weights / weights.sum()


@lru_cache(maxsize=512)
def constants(name: str, low: float | None = None, high: float | None = None) -> Constants:
    """Return the constants of equations 7, 10, 13 and 14, or find them by quadrature."""
    if name == "median":
        density = np.exp(-(QUARTILE**2) / 2) / np.sqrt(2 * np.pi)
        return Constants(2 * np.log(QUARTILE), -2 * density * QUARTILE)
    if name == "logistic":
        return Constants(MEAN_LOG_CHI2, -1 / np.pi)
    z, weights = _half_normal()

    def weight(solution: float) -> Array:
        return psi(name, z**2 * np.exp(-solution), low, high)

    solution = optimize.brentq(lambda point: weights @ weight(point), -40, 40, xtol=1e-12)
    # Differentiating the Gaussian density by its scale spares differentiating psi.
    return Constants(solution, -weights @ (weight(solution) * (z**2 - 1)) / 2)


@lru_cache(maxsize=512)
def variance_series(name: str, low: float | None = None, high: float | None = None) -> Array:
    """Return b such that cov(psi, psi') / slope^2 is the sum of b[k - 1] rho^(2k).

    This is the Hermite expansion for Gaussian coefficients with correlation rho. The last entry
    holds the rest of the series, so that rho = 1 is exact. The mean has b = (2, 0, ...).
    """
    z, weights = _half_normal()
    solution, slope = constants(name, low, high)
    influence = psi(name, z**2 * np.exp(-solution), low, high) / slope
    series = (_even_hermite() @ (weights * influence)) ** 2
    series[-1] += weights @ influence**2 - series.sum()
    return series


@cache
def _even_hermite() -> Array:
    degrees = 2 * np.arange(1, _N_HERMITE + 1)[:, None]
    return special.eval_hermitenorm(degrees, _half_normal()[0]) / np.sqrt(
        special.factorial(degrees)
    )


def power_sums(correlations: Array) -> Array:
    """Return the sums along the last axis of rho^2, rho^4, ..., to go with `variance_series`."""
    squares = power = correlations**2
    sums = []
    for _ in range(_N_HERMITE):
        sums.append(power.sum(axis=-1))
        power = power * squares
    return np.stack(sums, axis=-1)
