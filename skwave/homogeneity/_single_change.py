"""Test each level for one change of variance, and locate it (Whitcher et al. 2002)."""

import numpy as np

from skwave._types import Array
from skwave._wavelets.nonboundary import dwt_levels, modwt_levels
from skwave.filters import WaveletFilter
from skwave.homogeneity._columns import FEWEST, first_dwt_column, time_offset
from skwave.homogeneity._null import Null
from skwave.homogeneity._statistic import cusum, deviation_curve


def statistics(x: Array, wavelet: WaveletFilter, depth: int, heavy_tails: bool) -> Array:
    """Return D at each level."""
    return np.column_stack([cusum(w, heavy_tails).statistic for w in dwt_levels(x, wavelet, depth)])


def homogeneity_test(
    x: Array, wavelet: WaveletFilter, depth: int, null: Null, alpha: float, curves: bool
) -> dict[str, Array]:
    """Test each level on the DWT, and locate its change on the MODWT."""
    by_level, location = [], np.empty((len(x), depth))
    curve = np.full((len(x), depth, x.shape[1] * curves), np.nan)
    for k, w in enumerate(modwt_levels(x, wavelet, depth)):
        by_level.append(
            cusum(w[:, first_dwt_column(wavelet, k + 1) :: 2 ** (k + 1)], null.heavy_tails)
        )
        offset = time_offset(wavelet, k + 1)
        location[:, k] = cusum(w).column + offset
        if curves and w.size:
            curve[:, k, offset : offset + w.shape[1]] = deviation_curve(w)
    statistic, _, kurtosis, n = (np.column_stack(values) for values in zip(*by_level, strict=True))
    pvalue, critical = np.full((2, *n.shape), np.nan)
    tested = ~np.isnan(statistic)
    for count in np.unique(n[tested]).tolist():
        chosen = tested & (n == count)
        pvalue[chosen] = null.pvalue(statistic[chosen], count)
        critical[chosen] = null.critical_value(alpha, count)
    # The levels are nearly independent, so Sidak's correction of the smallest p-value holds.
    # Levels with few coefficients have no power, and count only if there are no others.
    counted = tested & (n >= np.minimum(FEWEST, n[:, :1]))
    smallest = np.fmin.reduce(np.where(counted, pvalue, np.nan), axis=1)
    with np.errstate(divide="ignore"):
        overall = -np.expm1(counted.sum(axis=1) * np.log1p(-smallest))
    return {
        "statistic": statistic,
        "pvalue": pvalue,
        "critical_value": critical,
        "reject": pvalue <= alpha,
        "location": np.where(tested, location, np.nan),
        "n_coefficients": n,
        "kurtosis": kurtosis,
        "overall_pvalue": overall,
        "curve": curve,
    }
