"""Sample correlations of wavelet coefficients within and between levels."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import special

from skwave._stats.rows import nan_unless_positive
from skwave._types import Array
from skwave._wavelets.nonboundary import dwt_levels, modwt_levels
from skwave.filters import WaveletFilter

_VALUES_PER_LAG = 8  # with more lags, the chi-square distribution fits Ljung and Box's sum badly


class LevelCorrelations(NamedTuple):
    """For each row. A bound is the size that white noise exceeds with a chance of alpha."""

    # As (rows, levels, lags from 0):
    within: Array
    within_bound: Array
    # As (rows, levels, levels, lags of either sign):
    between: Array
    between_bound: Array
    # As (rows, levels):
    lag_one: Array
    largest_between: Array
    statistic: Array
    pvalue: Array
    reject: Array
    n_coefficients: Array


class _Level(NamedTuple):
    """Nonboundary coefficients, with zeros at gaps. Column k describes time start + k stride."""

    w: Array
    seen: Array
    start: int
    stride: int


def _levels(x: Array, wavelet: WaveletFilter, depth: int, decimated: bool) -> Iterator[_Level]:
    transform = dwt_levels if decimated else modwt_levels
    for j, w in enumerate(transform(x, wavelet, depth), 1):
        stride = 2**j if decimated else 1
        last_input = wavelet.n_boundary(j)  # of column 0
        if decimated:
            last_input = stride * (wavelet.n_boundary(j, "dwt") + 1) - 1
        seen = ~np.isnan(w)
        w = np.where(seen, w, 0)
        yield _Level(w, seen.astype(float), last_input - wavelet.phase_shift(j), stride)


def _lagged_sums(values: Array, max_lag: int) -> Array:
    n = values.shape[1]
    lags = range(max_lag + 1)
    return np.column_stack([np.vecdot(values[:, k:], values[:, : max(n - k, 0)]) for k in lags])


def _within(level: _Level, max_lag: int) -> tuple[Array, Array]:
    """Return the autocorrelations about zero, and their standard errors for white noise."""
    sums = _lagged_sums(level.w, max_lag)
    n_pairs = nan_unless_positive(_lagged_sums(level.seen, max_lag))
    correlations = np.where(np.isnan(n_pairs), np.nan, sums / nan_unless_positive(sums[:, :1]))
    n = n_pairs[:, :1]
    errors = np.sqrt(n_pairs / (n * (n + 2)))  # Ljung and Box (1978)
    errors[:, 0] = np.nan
    return correlations, errors


def autocorrelations(
    x: Array, wavelet: WaveletFilter, depth: int, decimated: bool, max_lag: int
) -> Array:
    """Return those of each level at lags 1 to `max_lag`, side by side."""
    levels = _levels(x, wavelet, depth, decimated)
    return np.hstack([_within(level, max_lag)[0][:, 1:] for level in levels])


def _between(fine: _Level, coarse: _Level, lag: int) -> tuple[Array, Array]:
    """Correlate each coarse coefficient with the fine one `lag` after that nearest in time.

    Returns the correlation, and its standard error for white noise.
    """
    ratio = coarse.stride // fine.stride
    shift = round((coarse.start - fine.start) / fine.stride) + lag
    # Coarse column k goes with the fine column ratio k + shift, if there is one.
    first = max(-(shift // ratio), 0)
    stop = max(min(coarse.w.shape[1], (fine.w.shape[1] - 1 - shift) // ratio + 1), first)
    of_coarse = np.s_[:, first:stop]
    of_fine = np.s_[:, ratio * first + shift : ratio * stop + shift : ratio]
    both = fine.seen[of_fine] * coarse.seen[of_coarse]
    a, b = fine.w[of_fine] * both, coarse.w[of_coarse] * both
    norms = nan_unless_positive(np.sqrt(np.vecdot(a, a)) * np.sqrt(np.vecdot(b, b)))
    return np.vecdot(a, b) / norms, nan_unless_positive(both.sum(axis=1)) ** -0.5


def _ljung_box(within: Array, errors: Array, n: Array) -> tuple[Array, Array]:
    """Return the statistic and the p-value, from as many lags as each count supports."""
    lags = np.arange(within.shape[-1])
    squares = (within / errors) ** 2
    used = ~np.isnan(squares) & (lags <= np.maximum(n // _VALUES_PER_LAG, 1)[..., None])
    dof = nan_unless_positive(used.sum(axis=-1).astype(float))
    statistic = np.where(np.isnan(dof), np.nan, np.sum(squares, axis=-1, where=used))
    return statistic, special.chdtrc(dof, statistic)


def level_correlations(
    x: Array, wavelet: WaveletFilter, depth: int, decimated: bool, max_lag: int, alpha: float
) -> LevelCorrelations:
    """Return the correlations of each row's coefficients, with the bounds for white noise."""
    levels = list(_levels(x, wavelet, depth, decimated))
    within, errors = np.stack([_within(level, max_lag) for level in levels], axis=2)
    counts = np.column_stack([level.seen.sum(axis=1) for level in levels]).astype(np.int64)
    statistic, pvalue = _ljung_box(within, errors, counts)

    lags = range(-max_lag, max_lag + 1)
    pairs = np.full((2, len(x), depth, depth, len(lags)), np.nan)  # correlations, and errors
    for fine, coarse in combinations(range(depth), 2):
        by_lag = np.stack([_between(levels[fine], levels[coarse], lag) for lag in lags], axis=-1)
        pairs[:, :, fine, coarse] = by_lag
        pairs[:, :, coarse, fine] = by_lag[..., ::-1]
    between, between_errors = pairs
    quantile = -special.ndtri(alpha / 2)
    return LevelCorrelations(
        within=within,
        within_bound=quantile * errors,
        between=between,
        between_bound=quantile * between_errors,
        lag_one=within[..., 1],
        largest_between=np.fmax.reduce(np.abs(between), axis=(2, 3)),
        statistic=statistic,
        pvalue=pvalue,
        reject=pvalue <= alpha,
        n_coefficients=counts,
    )
