"""Tests of white noise on the rows of an array (Percival, Sardy and Davison 2001, 6.1)."""

from typing import NamedTuple

import numpy as np
from scipy import fft, special

from skwave._stats.rows import lagged_sums
from skwave._types import Array
from skwave._wavelets.nonboundary import without_offset

TESTS = ("periodogram", "ljung-box", "box-pierce", "mcleod-li")
SHORTEST = 5  # values; they give the periodogram two ordinates

# The chi-square approximation needs far fewer lags than values, and many lags dilute the power.
_VALUES_PER_LAG = 10
_FEWEST_LAGS = 2
_MOST_LAGS = 20

# Stephens (1974) scales Kolmogorov's statistic for m values by sqrt(m) + a + b / sqrt(m).
_STEPHENS_A = 0.12
_STEPHENS_B = 0.11


class RowTests(NamedTuple):
    """The test of each row."""

    statistic: Array
    pvalue: Array


def default_lags(n: int) -> int:
    """Return how many autocorrelations a portmanteau test uses."""
    return max(_FEWEST_LAGS, min(_MOST_LAGS, n // _VALUES_PER_LAG))


def _unit_range(x: Array) -> Array:
    """Scale each row to at most one, so that fourth powers neither overflow nor vanish."""
    size = np.abs(x).max(axis=1, keepdims=True)
    return x / np.where(size > 0, size, 1)


def _share(part: Array, total: Array) -> Array:
    """Divide, with zero as the share of nothing."""
    return part / np.where(total > 0, total, np.inf)


def _autocorrelations(x: Array, n_lags: int) -> Array:
    """Return the sample autocorrelations at lags 1 to `n_lags`."""
    sums = lagged_sums(x - x.mean(axis=1, keepdims=True), [n_lags])
    return _share(sums[:, 1 : n_lags + 1], sums[:, :1])


def _portmanteau(x: Array, n_lags: int, small_sample: bool, model_df: int) -> RowTests:
    """Sum the squared autocorrelations (section 6.1.1)."""
    n = x.shape[1]
    weights = np.full(n_lags, float(n))  # Box and Pierce (1970)
    if small_sample:  # Ljung and Box (1978)
        weights *= (n + 2) / (n - np.arange(1, n_lags + 1))
    statistic = _autocorrelations(x, n_lags) ** 2 @ weights
    return RowTests(statistic, special.chdtrc(n_lags - model_df, statistic))


def _cumulative_periodogram(x: Array) -> RowTests:
    """Test that the periodogram adds up evenly over the frequencies (section 6.1.2)."""
    n_ordinates = (x.shape[1] - 1) // 2  # strictly between zero and the Nyquist frequency
    cumulative = np.cumsum(np.abs(fft.rfft(x)[:, 1 : n_ordinates + 1]) ** 2, axis=1)
    # For white noise, the shares before the last are an ordered sample of m uniform values.
    shares = _share(cumulative[:, :-1], cumulative[:, -1:])
    m = n_ordinates - 1
    steps = np.arange(m + 1) / m
    statistic = np.maximum(steps[1:] - shares, shares - steps[:-1]).max(axis=1)
    scale = np.sqrt(m) + _STEPHENS_A + _STEPHENS_B / np.sqrt(m)
    return RowTests(statistic, special.kolmogorov(statistic * scale))


def white_noise_test(x: Array, name: str, n_lags: int | None = None, model_df: int = 0) -> RowTests:
    """Return the statistic and the p-value of each row."""
    if name == "mcleod-li":  # which is Ljung and Box's test on the squares
        x = _unit_range(x) ** 2
    x = _unit_range(without_offset(x))
    if name == "periodogram":
        return _cumulative_periodogram(x)
    n_lags = n_lags or max(default_lags(x.shape[1]), model_df + 1)
    return _portmanteau(x, n_lags, small_sample=name != "box-pierce", model_df=model_df)
