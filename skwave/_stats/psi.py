"""The weight functions of Mondal and Percival (2010, section 3) and their Gaussian constants.

Each is a function of x = log(w^2) - T. It is written here in terms of the ratio r = exp(x). The
paper's phi_I to phi_IV are called "median", "logistic", "huber" and "huber-mean".
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from skwave._types import Array

MEAN_LOG_CHI2 = special.digamma(0.5) + np.log(2)  # the mean of log(Z^2), for a Gaussian Z
QUARTILE = special.ndtri(0.75)
DEFAULT_TUNING = {"huber": 1.5, "huber-mean": 2.0}

_N_HERMITE = 24  # even terms of the Hermite series; the last stands for all that follow
_N_QUADRATURE_NODES = 20_000  # enough for the kinks of Huber's functions not to matter
_LARGEST_Z = 12  # the Gaussian density is 1e-32 there
_SOLUTION_BRACKET = (-40, 40)  # wider than log(Z^2) at the quadrature nodes that carry weight


class Constants(NamedTuple):
    """For unit variance: the solution point mu_0, and the slope of lambda there."""

    solution: float
    slope: float


def psi(name: str, ratio: Array, *limits: Array | float) -> Array:
    """Return the weights. A Huber function stops following x at its two `limits`."""
    if name == "median":
        return np.sign(ratio - 1)
    if name == "logistic":  # 4 Phi(sqrt(r exp(MEAN_LOG_CHI2))) - 3, as in section 4
        return 2 * special.erf(np.sqrt(ratio * (np.exp(MEAN_LOG_CHI2) / 2))) - 1
    low, high = limits
    clipped = np.clip(ratio, np.exp(low), np.exp(high))
    if name == "huber":
        return np.log(clipped)
    return clipped - 1


@cache
def _half_normal() -> tuple[Array, Array]:
    """Return quadrature nodes and weights for an expectation over |Z|, denser near zero."""
    midpoints = (np.arange(_N_QUADRATURE_NODES) + 0.5) / _N_QUADRATURE_NODES
    z = _LARGEST_Z * midpoints**2
    weights = midpoints * np.exp(-(z**2) / 2)  # the spacing of z times the density
    return z, weights / weights.sum()


def _psi_at_nodes(name: str, point: float, limits: tuple[float, ...]) -> Array:
    """Return psi(log(z^2) - point) at the quadrature nodes. Its mean is lambda(point)."""
    z, _ = _half_normal()
    return psi(name, z**2 * np.exp(-point), *limits)


@lru_cache(maxsize=512)
def constants(name: str, *limits: float) -> Constants:
    """Return the constants in closed form, or for Huber's functions by quadrature."""
    if name == "median":  # equations 7 and 13
        density = np.exp(-(QUARTILE**2) / 2) / np.sqrt(2 * np.pi)
        return Constants(2 * np.log(QUARTILE), -2 * density * QUARTILE)
    if name == "logistic":  # equations 10 and 14
        return Constants(MEAN_LOG_CHI2, -1 / np.pi)
    z, weights = _half_normal()
    solution = optimize.brentq(
        lambda point: weights @ _psi_at_nodes(name, point, limits), *_SOLUTION_BRACKET, xtol=1e-12
    )
    # Differentiating the Gaussian density by its scale spares differentiating psi.
    slope = -weights @ (_psi_at_nodes(name, solution, limits) * (z**2 - 1)) / 2
    return Constants(solution, slope)


@cache
def _even_hermite() -> Array:
    """Return the orthonormal Hermite polynomials of degree 2, 4, ... at the quadrature nodes."""
    z, _ = _half_normal()
    degrees = 2 * np.arange(1, _N_HERMITE + 1)[:, None]
    return special.eval_hermitenorm(degrees, z) / np.sqrt(special.factorial(degrees))


@lru_cache(maxsize=512)
def variance_series(name: str, *limits: float) -> Array:
    """Return b such that cov(psi, psi') / slope^2 is the sum of b[k - 1] rho^(2k).

    This is the Hermite expansion (equation 17) for Gaussian coefficients with correlation rho. The
    last entry holds the rest of the series, so that rho = 1 is exact. The mean has b = (2, 0, ...).
    """
    _, weights = _half_normal()
    solution, slope = constants(name, *limits)
    influence = _psi_at_nodes(name, solution, limits) / slope
    series = (_even_hermite() @ (weights * influence)) ** 2
    series[-1] += weights @ influence**2 - series.sum()
    return series


def power_sums(correlations: Array) -> Array:
    """Return the sums along the last axis of rho^2, rho^4, ..., to go with `variance_series`."""
    squares = correlations**2
    power = squares
    sums = []
    for _ in range(_N_HERMITE):
        sums.append(power.sum(axis=-1))
        power = power * squares
    return np.stack(sums, axis=-1)
