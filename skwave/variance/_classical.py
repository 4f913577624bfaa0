"""The mean-type wavelet variance and its degrees of freedom (Percival 1995)."""

import numpy as np

from skwave._stats.intervals import chi2_bounds, normal_bounds
from skwave._stats.long_run import most_dof
from skwave._stats.mean_type import Estimate, dof_from_error, mean_square, mean_type
from skwave._types import Array
from skwave._wavelets.nonboundary import field_energy, modwt_energy
from skwave.variance import _gappy
from skwave.variance._coefficients import Level, Levels

INTERVALS = ("auto", "eta1", "eta3", "gaussian", "multitaper")
_BLANKS = {"variance": np.nan, "n_coefficients": 0, "dof": np.nan, "error_dof": np.inf}


def bounds(
    variance: Array, dof: Array, error_dof: Array, alpha: float, interval: str
) -> tuple[Array, Array]:
    """Return the lower and upper bounds of the kind `interval`."""
    return (normal_bounds if interval == "gaussian" else chi2_bounds)(
        variance, dof, error_dof, alpha
    )


def _estimate(x: Array, levels: Levels, interval: str) -> Estimate:
    def one_level(level: Level, w: Array) -> Estimate:
        spans = levels.spans(level)
        if levels.boundary == "reflection":  # the mirror image adds no information
            own = np.ascontiguousarray(w[:, : w.shape[1] // 2])
            return {**mean_type(own, spans, interval), "variance": mean_square(w)[0]}
        found = mean_type(w, spans, interval)
        if x.ndim == 2 and not levels.decimated and not levels.boundary:
            for row in _gappy.rows_for_pairs(x, found["n_coefficients"], w.shape[1]):
                variance, error, error_dof = _gappy.from_pairs(x[row], levels.wavelet, level[0])
                if variance >= 0:
                    dof = dof_from_error(np.asarray(error), most_dof(w.shape[1:], spans))
                    for name, value in zip(
                        _BLANKS, (variance, w.shape[1], dof, error_dof), strict=True
                    ):
                        found[name][row] = value
        return found

    return levels.collect(x, one_level, _BLANKS)


def wavelet_variance(x: Array, levels: Levels, interval: str, alpha: float) -> Estimate:
    """Return the variances of each series or field, with their intervals."""
    found = _estimate(x, levels, interval)
    limits = bounds(found["variance"], found["dof"], found["error_dof"], alpha, interval)
    return {**found, "lower": limits[0], "upper": limits[1]}


def variances_only(x: Array, levels: Levels) -> Estimate:
    """Return the variances alone. Without gaps, no coefficient is stored."""
    if levels.decimated or levels.boundary:
        return _estimate(x, levels, "eta3")
    if x.ndim == 2:
        energy = modwt_energy(x, levels.wavelet, levels.depths[0])
    else:
        energy = field_energy(x, levels.wavelet, (levels.depths[0], levels.depths[1]))
        energy = energy.diagonal(axis1=1, axis2=2) if levels.diagonal else energy
    counts = levels.counts(x.shape[1:])
    variances = energy / np.where(counts, counts, np.nan)
    gappy = np.isnan(energy.reshape(len(x), -1)[:, 0])
    if gappy.any():
        variances[gappy] = _estimate(x[gappy], levels, "eta3")["variance"]
    return {"variance": variances}
