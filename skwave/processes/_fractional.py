"""Formulas of the fractionally differenced (FD) process, with unit innovation variance."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, special

from skwave._kernels.jit import Array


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


class FractionalFilter:
    """The exact map between n values of a stationary FD process and white noise.

    The prediction errors are ``(pi * (c x)) / c``, where pi are the weights of (1 - B)^delta and
    c_k = c_(k-1) (k - delta) / k. So both directions take O(n log n).
    """

    def __init__(self, delta: float, n: int) -> None:
        self._delta, self._n = delta, n
        self._size = fft.next_fast_len(2 * n - 1, real=True)
        self._c = _running_product(1.0, 1 - delta / np.arange(1, n))
        self.deviations = np.sqrt(prediction_variances(delta, n))
        self._transfers: dict[float, Array] = {}

    def _difference(self, x: Array, factors: Array, order: float) -> Array:
        if order not in self._transfers:
            weights = _running_product(1.0, 1 - (1 + order) / np.arange(1, self._n))
            self._transfers[order] = fft.rfft(weights, self._size)
        padded = np.zeros((*x.shape[:-1], self._size))
        np.multiply(x, factors, out=padded[..., : self._n])
        spectrum = fft.rfft(padded, overwrite_x=True)
        spectrum *= self._transfers[order]
        return fft.irfft(spectrum, self._size, overwrite_x=True)[..., : self._n]

    def whiten(self, x: Array) -> Array:
        """Return the standardised prediction errors along the last axis."""
        return self._difference(x, self._c, self._delta) / (self._c * self.deviations)

    def colour(self, errors: Array) -> Array:
        """Undo `whiten`."""
        return self._difference(errors, self._c * self.deviations, -self._delta) / self._c
