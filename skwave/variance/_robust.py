"""M-estimates of the wavelet variance at each level (Mondal and Percival 2010)."""

from typing import NamedTuple

import numpy as np

from skwave._stats.intervals import log_bounds
from skwave._stats.m_type import Method, MType, hybrid, m_type, rounding_floor
from skwave._types import Array
from skwave.variance._coefficients import Level, Levels

_UNKNOWN = np.array(np.nan)
_EMPTY_LEVEL = MType(
    variance=_UNKNOWN,
    uncorrected=_UNKNOWN,
    n_coefficients=np.array(0),
    log_error=_UNKNOWN,
    error_dof=_UNKNOWN,
    tuning=_UNKNOWN,
    efficiency=_UNKNOWN,
    collapsed=np.array(False),
    contaminated=np.array(False),
)


class RobustEstimates(NamedTuple):
    """The fields of `MType` and of `Bounds`, for each row and level."""

    variance: Array
    uncorrected: Array
    n_coefficients: Array
    log_error: Array
    error_dof: Array
    tuning: Array
    efficiency: Array
    collapsed: Array
    contaminated: Array
    lower: Array
    upper: Array


def m_estimates(x: Array, levels: Levels, method: Method) -> MType:
    """Return the robust variances of each series or field."""
    floor = rounding_floor(x)

    def estimate_level(level: Level, w: Array) -> MType:
        if method.psi == "hybrid":
            return hybrid(w, levels.spans(level), floor, method.interval)
        return m_type(w, levels.spans(level), floor, method)

    return levels.collect(x, estimate_level, _EMPTY_LEVEL)


def m_wavelet_variance(x: Array, levels: Levels, method: Method, alpha: float) -> RobustEstimates:
    """Return the robust variances of each series or field, with their intervals."""
    estimate = m_estimates(x, levels, method)
    limits = log_bounds(estimate.uncorrected, estimate.log_error, estimate.error_dof, alpha)
    return RobustEstimates(*estimate, *limits)
