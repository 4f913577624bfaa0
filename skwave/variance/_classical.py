"""The mean-type wavelet variance at each level, with its intervals (Percival 1995)."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from skwave._stats.evidence import NO_EVIDENCE, LevelEvidence, block_evidence
from skwave._stats.intervals import Bounds, chi2_bounds, normal_bounds
from skwave._stats.long_run import most_dof
from skwave._stats.mean_type import MeanType, dof_from_error, mean_evidence, mean_type
from skwave._stats.rows import assign, mean_square, nan_unless_positive
from skwave._types import Array
from skwave._wavelets.nonboundary import field_energy, modwt_energy
from skwave.variance import _gappy
from skwave.variance._auto_interval import auto_errors
from skwave.variance._coefficients import Level, Levels

INTERVALS = ("auto", "eta1", "eta3", "gaussian", "multitaper")
_CHEAPEST_INTERVAL = "eta3"
_EMPTY_LEVEL = MeanType(
    variance=np.array(np.nan),
    n_coefficients=np.array(0),
    dof=np.array(np.nan),
    error_dof=np.array(np.inf),
)
_NOTHING_FOUND = LevelEvidence(_EMPTY_LEVEL.variance, _EMPTY_LEVEL.n_coefficients, NO_EVIDENCE)


class VarianceEstimates(NamedTuple):
    """For each row and level: the estimate, the arguments of `chi2_bounds`, and the bounds."""

    variance: Array
    n_coefficients: Array
    dof: Array
    error_dof: Array
    skew: Array
    lower: Array
    upper: Array


class Variances(NamedTuple):
    """The variance of each row and level."""

    variance: Array

    @property
    def collapsed(self) -> Array:
        """Unlike a median, a mean is never zero only because most coefficients are."""
        return np.zeros(self.variance.shape, bool)


def bounds(
    variance: Array,
    dof: Array,
    error_dof: Array,
    skew: Array | None = None,
    *,
    alpha: float,
    interval: str,
) -> Bounds:
    """Return the lower and upper bounds of the kind `interval`."""
    if interval == "gaussian":
        return normal_bounds(variance, dof, error_dof, alpha)
    return chi2_bounds(variance, dof, error_dof, skew, alpha=alpha)


def _own_half(w: Array) -> Array:
    """Leave out the mirror image, which counts for the variance but adds no degrees of freedom."""
    return np.ascontiguousarray(w[:, : w.shape[1] // 2])


def _from_pairs(
    x: Array, levels: Levels, level: Level, n_whole: Array, n_windows: int
) -> Iterator[tuple[int, _gappy.PairEstimate]]:
    """Estimate anew the series in which gaps leave too few whole windows."""
    if x.ndim > 2 or not levels.is_nonboundary_modwt or n_whole.min() == n_windows:
        return
    for row in _gappy.rows_for_pairs(x, n_whole, n_windows):
        pairs = _gappy.from_pairs(x[row], levels.wavelet, level[0])
        if pairs.variance >= 0:  # by chance it can be negative, or lack a pair
            yield row, pairs


def _estimate_level(x: Array, levels: Levels, interval: str, level: Level, w: Array) -> MeanType:
    spans, n_windows = levels.spans(level), w.shape[1]
    if levels.boundary == "reflection":
        return mean_type(_own_half(w), spans, interval)._replace(variance=mean_square(w).variance)
    estimate = mean_type(w, spans, interval)
    for row, pairs in _from_pairs(x, levels, level, estimate.n_coefficients, n_windows):
        relative_variance, error_dof = _gappy.cosine_error(pairs, n_windows, spans[0])
        dof = dof_from_error(np.asarray(relative_variance), most_dof([n_windows], spans))
        assign(estimate, row, (pairs.variance, n_windows, dof, error_dof))
    return estimate


def _estimate(x: Array, levels: Levels, interval: str) -> MeanType:
    return levels.collect(x, partial(_estimate_level, x, levels, interval), _EMPTY_LEVEL)


def _examine_level(x: Array, levels: Levels, level: Level, w: Array) -> LevelEvidence:
    spans, n_windows = levels.spans(level), w.shape[1]
    if levels.boundary == "reflection":
        return mean_evidence(_own_half(w), spans)._replace(variance=mean_square(w).variance)
    found = mean_evidence(w, spans)
    for row, pairs in _from_pairs(x, levels, level, found.n_coefficients, n_windows):
        evidence = block_evidence(pairs.errors[None], np.array([n_windows / spans[0]]))
        assign(found, [row], (pairs.variance, n_windows, evidence))
    return found


def _gap_noise(x: Array, levels: Levels, found: LevelEvidence) -> Array | None:
    """Return `_gappy.added_error` where a level comes from pairs and else zero, if any can."""
    if x.ndim > 2 or not levels.is_nonboundary_modwt:
        return None
    n_windows = levels.counts(x.shape[1:])
    uses_all_windows = found.n_coefficients == n_windows
    # An estimate from pairs counts every window too, but it has no eta_1.
    if uses_all_windows.all() and not np.isnan(found.evidence.eta1).any():
        return None
    return uses_all_windows * _gappy.added_error(x, levels.wavelet, found.variance, n_windows)


def wavelet_variance(x: Array, levels: Levels, interval: str, alpha: float) -> VarianceEstimates:
    """Return the variances of each series or field, with their intervals."""
    if interval == "auto":
        found = levels.collect(x, partial(_examine_level, x, levels), _NOTHING_FOUND)
        variance, count = found.variance, found.n_coefficients
        gap_noise = _gap_noise(x, levels, found)
        dof, error_dof, skew = auto_errors(levels, x.shape[1:], found, gap_noise=gap_noise)
    else:
        variance, count, dof, error_dof = _estimate(x, levels, interval)
        skew = np.ones(dof.shape)
    limits = bounds(variance, dof, error_dof, skew, alpha=alpha, interval=interval)
    return VarianceEstimates(variance, count, dof, error_dof, skew, *limits)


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
