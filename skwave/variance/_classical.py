"""The mean-type wavelet variance at each level, with its intervals (Percival 1995)."""

from functools import partial
from typing import NamedTuple

import numpy as np

from skwave._stats.intervals import Bounds, chi2_bounds, normal_bounds
from skwave._stats.long_run import most_dof
from skwave._stats.mean_type import MeanType, dof_from_error, mean_type
from skwave._stats.rows import mean_square, nan_unless_positive
from skwave._types import Array
from skwave._wavelets.nonboundary import field_energy, modwt_energy
from skwave.variance import _gappy
from skwave.variance._coefficients import Level, Levels

INTERVALS = ("auto", "eta1", "eta3", "gaussian", "multitaper")
_CHEAPEST_INTERVAL = "eta3"
_EMPTY_LEVEL = MeanType(
    variance=np.array(np.nan),
    n_coefficients=np.array(0),
    dof=np.array(np.nan),
    error_dof=np.array(np.inf),
)


class VarianceEstimates(NamedTuple):
    """The fields of `MeanType` and of `Bounds`, for each row and level."""

    variance: Array
    n_coefficients: Array
    dof: Array
    error_dof: Array
    lower: Array
    upper: Array


class Variances(NamedTuple):
    """The variance of each row and level."""

    variance: Array

    @property
    def collapsed(self) -> Array:
        """Unlike a median, a mean is never zero only because most coefficients are."""
        return np.zeros(self.variance.shape, bool)


def bounds(variance: Array, dof: Array, error_dof: Array, alpha: float, interval: str) -> Bounds:
    """Return the lower and upper bounds of the kind `interval`."""
    if interval == "gaussian":
        return normal_bounds(variance, dof, error_dof, alpha)
    return chi2_bounds(variance, dof, error_dof, alpha)


def _mend_from_pairs(
    estimate: MeanType, x: Array, levels: Levels, level: Level, n_windows: int
) -> None:
    """Estimate anew, in place, the series in which gaps leave too few whole windows."""
    most = most_dof([n_windows], levels.spans(level))
    for row in _gappy.rows_for_pairs(x, estimate.n_coefficients, n_windows):
        pairs = _gappy.from_pairs(x[row], levels.wavelet, level[0])
        if pairs.variance >= 0:  # by chance it can be negative, or lack a pair
            estimate.variance[row] = pairs.variance
            estimate.n_coefficients[row] = n_windows
            estimate.dof[row] = dof_from_error(np.asarray(pairs.relative_variance), most)
            estimate.error_dof[row] = pairs.error_dof


def _estimate_level(x: Array, levels: Levels, interval: str, level: Level, w: Array) -> MeanType:
    spans = levels.spans(level)
    if levels.boundary == "reflection":
        # The mirror image counts for the variance, but adds no degrees of freedom.
        own_half = np.ascontiguousarray(w[:, : w.shape[1] // 2])
        return mean_type(own_half, spans, interval)._replace(variance=mean_square(w).variance)
    estimate = mean_type(w, spans, interval)
    is_series = x.ndim == 2
    has_gaps = estimate.n_coefficients.min() < w.shape[1]
    if is_series and has_gaps and levels.is_nonboundary_modwt:
        _mend_from_pairs(estimate, x, levels, level, n_windows=w.shape[1])
    return estimate


def _estimate(x: Array, levels: Levels, interval: str) -> MeanType:
    return levels.collect(x, partial(_estimate_level, x, levels, interval), _EMPTY_LEVEL)


def wavelet_variance(x: Array, levels: Levels, interval: str, alpha: float) -> VarianceEstimates:
    """Return the variances of each series or field, with their intervals."""
    estimate = _estimate(x, levels, interval)
    limits = bounds(estimate.variance, estimate.dof, estimate.error_dof, alpha, interval)
    return VarianceEstimates(*estimate, *limits)


def _energy(x: Array, levels: Levels) -> Array:
    """Return the sum of squares at each level. It is NaN for a row with a gap."""
    if x.ndim == 2:
        return modwt_energy(x, levels.wavelet, levels.depths[0])
    depth_y, depth_x = levels.depths
    energy = field_energy(x, levels.wavelet, (depth_y, depth_x))
    if levels.diagonal:
        return energy.diagonal(axis1=1, axis2=2)
    return energy


def variances_only(x: Array, levels: Levels) -> Variances:
    """Return the variances alone. Without gaps, no coefficient is stored."""
    if not levels.is_nonboundary_modwt:
        return Variances(_estimate(x, levels, _CHEAPEST_INTERVAL).variance)
    energy = _energy(x, levels)
    variance = energy / nan_unless_positive(levels.counts(x.shape[1:]))
    finest_level = energy.reshape(len(x), -1)[:, 0]
    gappy = np.isnan(finest_level)
    if gappy.any():
        variance[gappy] = _estimate(x[gappy], levels, _CHEAPEST_INTERVAL).variance
    return Variances(variance)
