"""Test each level for one change of variance, and locate it (Whitcher et al. 2002)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skwave._types import Array
from skwave._wavelets.nonboundary import dwt_levels
from skwave.filters import WaveletFilter
from skwave.homogeneity._columns import Level, each_level
from skwave.homogeneity._doubts import find_doubtful
from skwave.homogeneity._null import Null
from skwave.homogeneity._overall import overall_pvalue
from skwave.homogeneity._robust import equivalent_statistic, robust_test
from skwave.homogeneity._scores import normal_scores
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
    curve: Array  # (rows, levels, times), with no times unless it is asked for
    # As (rows,):
    overall_pvalue: Array
    doubtful: Array
    mean_share: Array  # of the sum of squares; only for a series that is tested as it is


def _level_tests(
    x: Array, wavelet: WaveletFilter | None, depth: int, null: Null
) -> Iterator[tuple[Level, Cusum]]:
    """Yield each level with its statistic."""
    inherited = None
    for level in each_level(x, wavelet, depth):
        test = cusum(level.decimated, null.heavy_tails)
        if null.robust:
            ranked = robust_test(level, inherited)
            inherited = ranked.inheritance(level)
            statistic = equivalent_statistic(ranked.pvalue, test.n)
            test = test._replace(statistic=np.where(np.isnan(test.statistic), np.nan, statistic))
        yield level, test


def statistics(x: Array, wavelet: WaveletFilter | None, depth: int, null: Null) -> Array:
    """Return D at each level."""
    if null.robust or wavelet is None:
        tests = [test for _, test in _level_tests(x, wavelet, depth, null)]
    else:  # the DWT alone is faster
        tests = [cusum(w, null.heavy_tails) for w in dwt_levels(x, wavelet, depth)]
    return np.column_stack([test.statistic for test in tests])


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


def _mean_share(x: Array) -> Array:
    return np.nanmean(x, axis=1) ** 2 / np.nanmean(x**2, axis=1)


def homogeneity_test(
    x: Array, wavelet: WaveletFilter | None, depth: int, null: Null, alpha: float, curves: bool
) -> LevelTests:
    """Test each level on the DWT, and locate its change on the MODWT."""
    location = np.empty((len(x), depth))
    curve = np.full((len(x), depth, x.shape[1] if curves else 0), np.nan)
    by_level = []
    for k, (level, test) in enumerate(_level_tests(x, wavelet, depth, null)):
        by_level.append(test)
        w = normal_scores(level.w) if null.robust else level.w
        location[:, k] = cusum(w).column + level.offset
        if curves and w.size:
            curve[:, k, level.offset : level.offset + w.shape[1]] = deviation_curve(w)
    tests = Cusum(*map(np.column_stack, zip(*by_level, strict=True)))
    pvalue, critical_value = _judge(tests, null, alpha)
    overall = overall_pvalue(pvalue, tests.n)
    to_check = (overall <= alpha) & (not null.robust)
    return LevelTests(
        statistic=tests.statistic,
        pvalue=pvalue,
        critical_value=critical_value,
        reject=pvalue <= alpha,
        location=np.where(np.isnan(tests.statistic), np.nan, location),
        n_coefficients=tests.n,
        kurtosis=tests.kurtosis,
        curve=curve,
        overall_pvalue=overall,
        doubtful=find_doubtful(x, wavelet, alpha, to_check, tests.kurtosis, tests.n),
        mean_share=_mean_share(x) if wavelet is None else np.zeros(len(x)),
    )
