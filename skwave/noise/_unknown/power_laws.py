"""Band variances of power-law noise, and exact variances of weighted sums of it."""

import math
from functools import lru_cache

import numpy as np
from scipy import fft, interpolate, special

from skwave._stats.fractional import fd_acvs, fd_sdf
from skwave._types import Array
from skwave.noise._bands import Bands, cosine_series, make_bands

# From 3/2 on, the cosine coefficients have no finite variance.
LOWEST_DELTA, HIGHEST_DELTA = -1.0, 1.49
# Band variances are linear in delta between these points, to a part in a thousand.
DELTAS = np.linspace(LOWEST_DELTA, HIGHEST_DELTA, 499)
_COARSE = slice(None, None, 6)  # of those points: enough for the smooth ratios
NODES = 3  # frequencies in a band
# A power law is self-similar, so a long record behaves at its low frequencies like one this long.
_LONGEST_EXACT = 1024
_LOW_BAND = 128  # cosine coefficients whose correlations are allowed for


@lru_cache(maxsize=4)
def _increment_acvs(n: int) -> Array:
    """Return lags 0 to n - 1 of the increments of FD noise, by coarse delta."""
    return fd_acvs(DELTAS[_COARSE] - 1, n)


def _leakage(bands: Bands) -> Array:
    """Return the variance of FD noise's cosine coefficients over its SDF, by delta and band.

    Summed by parts, a cosine coefficient is a sine coefficient of the increments, whose variance
    follows from their autocovariances. Odd coefficients take the ratio of the next even one: the
    rest of theirs is a common drift, which goes with the linear trend.
    """
    n = min(bands.n, _LONGEST_EXACT)
    acvs, lags = _increment_acvs(n), np.arange(n)
    even = np.arange(2, n, 2)
    angles = np.pi * even / n
    cosine_sum = 2 * fft.rfft((n - lags) * acvs).real[:, even // 2] - n * acvs[:, :1]
    sine_sum = -2 * fft.rfft(acvs).imag[:, even // 2]
    variances = (cosine_sum + sine_sum / np.tan(angles)) / n / (2 * np.sin(angles / 2)) ** 2
    ratios = variances / fd_sdf(even / (2 * n), DELTAS[_COARSE, None])
    middles = (bands.edges[:-1] + bands.edges[1:] - 1) // 2  # counted from 0
    by_band = ratios[:, np.minimum(middles // 2, even.size - 1)]
    return np.exp(interpolate.CubicSpline(DELTAS[_COARSE], np.log(by_band))(DELTAS))


@lru_cache(maxsize=16)
def fd_variances(bands: Bands) -> Array:
    """Return the band variances of FD noise of unit innovation variance, for each of DELTAS."""
    return fd_sdf(bands.nodes(NODES), DELTAS[:, None, None]).mean(axis=-1) * _leakage(bands)


def self_similar_variances(bands: Bands) -> Array:
    """Return band variances of fractional Gaussian noise or Brownian motion, for each of DELTAS.

    Each is FD noise times a smooth factor, which depends on the Hurst exponent alone.
    """
    hurst = np.clip((DELTAS[:, None] + 0.5) % 1, 0.005, 0.995)
    f, power = bands.frequencies, 2 * hurst + 1
    aliases = special.zeta(power, f) + special.zeta(power, 1 - f)
    return fd_variances(bands) * (np.sin(np.pi * f) / np.pi) ** power * aliases


@lru_cache(maxsize=4)
def _low_band(n: int) -> tuple[Array, Array, Array]:
    """Return the running sums of n values' cosines, and FD noise's tables by coarse delta."""
    bands = make_bands(n)
    sums = np.cumsum(cosine_series(np.eye(n - 1)), axis=1)
    both_signs = np.where(np.arange(n) > 0, 2, 1)
    return sums, both_signs * _increment_acvs(n), bands.spread(fd_variances(bands)[_COARSE])


def exact_over_banded(contrast: Array, deltas: Array) -> Array:
    """Return, for FD noise, the true variance of a contrast over that from band variances.

    `contrast` holds weights on cosine coefficients. The band variances leave out their
    correlations, which matter for a slope if delta is far from 0 and 1. They lie among the lowest
    coefficients, which are taken as those of a short series.
    """
    lowest = contrast[: _LOW_BAND - 1]
    sums, acvs, variances = _low_band(lowest.size + 1)
    on_increments = lowest @ sums
    products = np.correlate(on_increments, on_increments, "full")[lowest.size :]
    return np.interp(deltas, DELTAS[_COARSE], acvs @ products / (variances @ lowest**2))


def mean_over_first_band(delta: float) -> float:
    """Return n times the variance of the mean of FD noise, over its SDF at the first band.

    This is the limit for long records (Hosking 1996). From delta = 1/2 on it is infinite.
    """
    if delta >= 0.5:
        return np.inf
    delta = max(delta, -0.4)  # nearer to -1/2, the limit is reached too slowly
    gammas = math.gamma(1 - 2 * delta) / (math.gamma(1 + delta) * math.gamma(1 - delta))
    return math.pi ** (2 * delta) * gammas / (1 + 2 * delta)
