"""Formulas of the fractionally differenced (FD) process, with unit innovation variance."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from skwave._kernels.synthesis import add_decaying_echoes
from skwave._types import Array

_FASTEST_RATE = 50


def n_differences(delta: float) -> int:
    """Return how often an FD process must be differenced to be stationary."""
    return max(math.floor(delta + 0.5), 0)


def fd_sdf(f: Array, delta: ArrayLike) -> Array:
    """Return the SDF (Whitcher et al. 2002, equation 4)."""
    with np.errstate(divide="ignore"):
        return np.abs(2 * np.sin(np.pi * f)) ** (-2.0 * np.asarray(delta))


def fd_variance(delta: ArrayLike) -> Array:
    """Return the variance, for delta below 1/2."""
    delta = np.asarray(delta)
    return np.exp(special.gammaln(1 - 2 * delta) - 2 * special.gammaln(1 - delta))


def _running_product(first: ArrayLike, ratios: Array) -> Array:
    first = np.broadcast_to(first, (*ratios.shape[:-1], 1))
    return np.cumprod(np.concatenate([first, ratios], axis=-1), axis=-1)


def fd_acvs(delta: ArrayLike, n: int) -> Array:
    """Return lags 0 to n - 1, for each delta below 1/2 (Whitcher et al. 2002, equation 5)."""
    delta, lags = np.asarray(delta)[..., None], np.arange(1, n)
    return _running_product(fd_variance(delta), (lags + delta - 1) / (lags - delta))


def fd_lowpass_power(delta: ArrayLike, cutoff: ArrayLike) -> Array:
    """Return the integral of the SDF from -cutoff to cutoff, for delta below 1/2."""
    share = special.betainc(0.5 - np.asarray(delta), 0.5, np.sin(np.pi * np.asarray(cutoff)) ** 2)
    return fd_variance(delta) * share


def prediction_variances(delta: float, n: int) -> Array:
    """Return the variances of one-step prediction errors (Hosking 1981)."""
    return _running_product(fd_variance(delta), 1 - (delta / (np.arange(1, n) - delta)) ** 2)


def exponentials(delta: float, count: int, step: float) -> tuple[Array, Array]:
    """Write the weights of (1 - B)^-delta, for |delta| <= 1/2, as a sum of exponentials.

    The weight at lag k >= 1 is sin(pi delta) / pi times the integral, over rates r > 0, of
    exp(-r (k + delta)) (1 - exp(-r))^-delta. The trapezoid rule in log r makes that the sum of
    ``weights * decays**(k - 1)``, with a relative error of the order exp(-pi^2 / step).
    """
    rates = _FASTEST_RATE * np.exp(-step * np.arange(count))
    weights = step * rates * np.exp(-rates * (1 + delta)) * (-np.expm1(-rates)) ** -delta
    return np.exp(-rates), weights * np.sin(np.pi * delta) / np.pi


def fractional_sum(x: Array, delta: float, rough: bool = False) -> Array:
    """Apply (1 - B)^-delta along the last axis, from a start at rest. x is overwritten.

    It takes O(n), and is good to about 1e-9, or to 1e-5 and twice as fast if `rough`.
    """
    whole, n = math.floor(delta + 0.5), x.shape[-1]
    step, margin = (0.7, 1e3) if rough else (0.4, 1e7)
    count = 32 * math.ceil(math.log(_FASTEST_RATE * n * margin) / step / 32)
    decays, weights = exponentials(delta - whole, count, step)
    weights[-1] /= -math.expm1(-step * (1 - delta + whole))  # it stands for all slower ones too
    rows = np.ascontiguousarray(x).reshape(-1, n)
    for _ in range(-whole):
        rows[:, 1:] = np.diff(rows)
    add_decaying_echoes(rows, np.zeros((len(rows), count)), decays, weights)
    for _ in range(whole):
        np.cumsum(rows, axis=1, out=rows)
    return rows.reshape(x.shape)


class FractionalFilter:
    """The exact map between n values of a stationary FD process and white noise.

    The prediction errors are ``(1 - B)^delta (c x) / c``, where c_0 = 1 and
    c_k = c_(k-1) (k - delta) / k. So both directions are one convolution.
    """

    def __init__(self, delta: float, n: int, rough: bool = False) -> None:
        self._delta, self._rough = delta, rough
        self._c = _running_product(1.0, 1 - delta / np.arange(1.0, n))
        self.deviations = np.sqrt(prediction_variances(delta, n))
        self._scales = self._c * self.deviations

    def whiten(self, x: Array) -> Array:
        """Return the standardised prediction errors along the last axis."""
        errors = fractional_sum(x * self._c, -self._delta, self._rough)
        return np.divide(errors, self._scales, out=errors)

    def colour(self, errors: Array) -> Array:
        """Undo `whiten`."""
        x = fractional_sum(errors * self._scales, self._delta, self._rough)
        return np.divide(x, self._c, out=x)
