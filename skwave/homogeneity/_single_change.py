"""Test each level for one change of variance, and locate it (Whitcher et al. 2002)."""

from typing import NamedTuple

import numpy as np

from skwave._types import Array
from skwave._wavelets.nonboundary import dwt_levels, modwt_levels
from skwave.filters import WaveletFilter
from skwave.homogeneity._columns import FEWEST, first_dwt_column, time_offset
from skwave.homogeneity._null import Null
from skwave.homogeneity._statistic import Cusum, cusum, deviation_curve


class LevelTests(NamedTuple):
    """The tests, as (rows, levels). Locations are positions in the series."""

    statistic: Array
    pvalue: Array
    critical_value: Array
    reject: Array
    location: Array
    n_coefficients: Array
    kurtosis: Array
    overall_pvalue: Array  # (rows,)
    curve: Array  # (rows, levels, times), with no times unless it is asked for


def statistics(x: Array, wavelet: WaveletFilter, depth: int, heavy_tails: bool) -> Array:
    """Return D at each level."""
    return np.column_stack([cusum(w, heavy_tails).statistic for w in dwt_levels(x, wavelet, depth)])


def _judge(tests: Cusum, null: Null, alpha: float) -> tuple[Array, Array]:
    """Return the p-values and the critical values. Tests of one length go through together."""
    pvalue = np.full(tests.n.shape, np.nan)
    critical_value = np.full(tests.n.shape, np.nan)
    tested = ~np.isnan(tests.statistic)
    for n in np.unique(tests.n[tested]).tolist():
        chosen = tested & (tests.n == n)
        pvalue[chosen] = null.pvalue(tests.statistic[chosen], n)
        critical_value[chosen] = null.critical_value(alpha, n)
    return pvalue, critical_value


def _overall_pvalue(pvalue: Array, n: Array) -> Array:
    """Correct each row's smallest p-value p of m to 1 - (1 - p)^m (Sidak 1967).

    That holds because the levels are nearly independent. Levels with few coefficients have no
    power, and count only if there are no others.
    """
    counted = ~np.isnan(pvalue) & (n >= np.minimum(FEWEST, n[:, :1]))
    smallest = np.fmin.reduce(np.where(counted, pvalue, np.nan), axis=1)
    with np.errstate(divide="ignore"):
        return -np.expm1(counted.sum(axis=1) * np.log1p(-smallest))


def homogeneity_test(
    x: Array, wavelet: WaveletFilter, depth: int, null: Null, alpha: float, curves: bool
) -> LevelTests:
    """Test each level on the DWT, and locate its change on the MODWT."""
    location = np.empty((len(x), depth))
    curve = np.full((len(x), depth, x.shape[1] if curves else 0), np.nan)
    by_level = []
    for level, w in enumerate(modwt_levels(x, wavelet, depth), 1):
        decimated = w[:, first_dwt_column(wavelet, level) :: 2**level]
        by_level.append(cusum(decimated, null.heavy_tails))
        offset = time_offset(wavelet, level)
        location[:, level - 1] = cusum(w).column + offset
        if curves and w.size:
            curve[:, level - 1, offset : offset + w.shape[1]] = deviation_curve(w)
    tests = Cusum(*map(np.column_stack, zip(*by_level, strict=True)))
    pvalue, critical_value = _judge(tests, null, alpha)
    return LevelTests(
        statistic=tests.statistic,
        pvalue=pvalue,
        critical_value=critical_value,
        reject=pvalue <= alpha,
        location=np.where(np.isnan(tests.statistic), np.nan, location),
        n_coefficients=tests.n,
        kurtosis=tests.kurtosis,
        overall_pvalue=_overall_pvalue(pvalue, tests.n),
        curve=curve,
    )
