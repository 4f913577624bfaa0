"""M-estimation of the wavelet variance (Mondal and Percival 2010)."""

import numpy as np

from skwave._stats.intervals import log_bounds
from skwave._stats.m_type import Method, hybrid, m_type, rounding_floor
from skwave._stats.mean_type import Estimate
from skwave._types import Array
from skwave.variance._coefficients import Level, Levels


def m_estimates(x: Array, levels: Levels, method: Method) -> Estimate:
    """Return the robust variances of each series or field."""
    floor = rounding_floor(x)
    floats = ("variance", "uncorrected", "log_error", "error_dof", "tuning", "efficiency")
    blanks = dict.fromkeys(floats, np.nan) | {"n_coefficients": 0}
    blanks |= {"collapsed": False, "contaminated": False}

    def one_level(level: Level, w: Array) -> Estimate:
        if method.psi == "hybrid":
            return hybrid(w, levels.spans(level), floor, method.interval)
        return m_type(w, levels.spans(level), floor, method)

    return levels.collect(x, one_level, blanks)


def m_wavelet_variance(x: Array, levels: Levels, method: Method, alpha: float) -> Estimate:
    """Return the robust variances of each series or field, with their intervals."""
    found = m_estimates(x, levels, method)
    lower, upper = log_bounds(found["uncorrected"], found["log_error"], found["error_dof"], alpha)
    return {**found, "lower": lower, "upper": upper}
