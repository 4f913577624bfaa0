"""Tests of white noise on the rows of an array (Percival, Sardy and Davison 2001, 6.1)."""

import numpy as np
from scipy import fft, special

from skwave._types import Array
from skwave._wavelets.nonboundary import without_offset

TESTS = ("periodogram", "ljung-box", "box-pierce", "mcleod-li")
SHORTEST = 5  # values; they give the periodogram two ordinates


def default_lags(n: int) -> int:
    """Return a tenth of the length, but from 2 to 20."""
    return max(2, min(20, n // 10))


def _unit_range(x: Array) -> Array:
    """Scale each row to at most one, so that fourth powers neither overflow nor vanish."""
    size = np.abs(x).max(axis=1, keepdims=True)
    return x / np.where(size > 0, size, 1)


def _share(part: Array, total: Array) -> Array:
    return part / np.where(total > 0, total, np.inf)


def _portmanteau(x: Array, n_lags: int, small_sample: bool) -> tuple[Array, Array]:
    n, lags = x.shape[1], np.arange(1, n_lags + 1)
    size = fft.next_fast_len(n + n_lags, real=True)
    sums = fft.irfft(np.abs(fft.rfft(x - x.mean(axis=1, keepdims=True), size)) ** 2, size)
    weights = n * (n + 2) / (n - lags) if small_sample else np.full(n_lags, n)
    statistic = _share(sums[:, lags], sums[:, :1]) ** 2 @ weights
    return statistic, special.chdtrc(n_lags, statistic)


def _cumulative_periodogram(x: Array) -> tuple[Array, Array]:
    m = (x.shape[1] - 1) // 2 - 1
    power = np.cumsum(np.abs(fft.rfft(x)[:, 1 : m + 2]) ** 2, axis=1)
    shares, steps = _share(power[:, :-1], power[:, -1:]), np.arange(m + 1) / m
    statistic = np.maximum(steps[1:] - shares, shares - steps[:-1]).max(axis=1)
    # Stephens' (1974) correction for finite samples.
    return statistic, special.kolmogorov(statistic * (np.sqrt(m) + 0.12 + 0.11 / np.sqrt(m)))


def white_noise_test(x: Array, name: str, n_lags: int | None = None) -> tuple[Array, Array]:
    """Return the statistic and the p-value of each row."""
    if name == "mcleod-li":
        x = _unit_range(x) ** 2
    x = _unit_range(without_offset(x))
    if name == "periodogram":
        return _cumulative_periodogram(x)
    return _portmanteau(x, n_lags or default_lags(x.shape[1]), name != "box-pierce")
