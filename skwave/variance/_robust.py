"""M-estimates of the wavelet variance at each level (Mondal and Percival 2010)."""

from functools import partial
from typing import NamedTuple

import numpy as np

from skwave._stats.evidence import NO_EVIDENCE, LevelEvidence
from skwave._stats.intervals import chi2_bounds, log_bounds, log_chi2_error
from skwave._stats.m_type import Method, MType, hybrid, m_type, rounding_floor
from skwave._stats.reference import correlation_powers
from skwave._types import Array
from skwave.variance._auto_interval import auto_errors
from skwave.variance._coefficients import Level, Levels

_UNKNOWN = np.array(np.nan)
_EMPTY_LEVEL = MType(
    variance=_UNKNOWN,
    uncorrected=_UNKNOWN,
    n_coefficients=np.array(0),
    log_error=_UNKNOWN,
    solution=_UNKNOWN,
    inefficiency=_UNKNOWN,
    evidence=NO_EVIDENCE,
    tuning=_UNKNOWN,
    efficiency=_UNKNOWN,
    collapsed=np.array(False),
    contaminated=np.array(False),
)


class _Interval(NamedTuple):
    """The bounds, and the arguments of `chi2_bounds` or `log_bounds` from which they come."""

    lower: Array
    upper: Array
    log_error: Array
    error_dof: Array
    centre: Array
    dof: Array
    skew: Array


def m_estimates(x: Array, levels: Levels, method: Method) -> MType:
    """Return the robust variances of each series or field."""
    floor = rounding_floor(x)

    def estimate_level(level: Level, w: Array) -> MType:
        spans, powers = levels.spans(level), None
        if method.interval == "auto":  # those of a separable field are the products of its axes'
            by_axis = map(partial(correlation_powers, levels.wavelet), level, w.shape[1:])
            powers = np.prod(list(by_axis), axis=0)
        if method.psi == "hybrid":
            return hybrid(w, spans, floor, method.interval, powers)
        return m_type(w, spans, floor, method, powers)

    return levels.collect(x, estimate_level, _EMPTY_LEVEL)


def _auto_interval(
    estimate: MType, levels: Levels, sizes: tuple[int, ...], alpha: float
) -> _Interval:
    found = LevelEvidence(estimate.uncorrected, estimate.n_coefficients, estimate.evidence)
    dof, error_dof, skew = auto_errors(levels, sizes, found, estimate.inefficiency)
    # Of one coefficient, every M-estimate is its square over exp(mu_0). That bias fades as 1 / dof.
    mean_type_dof = 1 + (dof - 1) * estimate.inefficiency
    centre = estimate.uncorrected * np.exp(estimate.solution / mean_type_dof)
    lower, upper = chi2_bounds(centre, dof, error_dof, skew, alpha=alpha)
    return _Interval(lower, upper, log_chi2_error(dof), error_dof, centre, dof, skew)


def m_wavelet_variance(x: Array, levels: Levels, method: Method, alpha: float) -> dict[str, Array]:
    """Return the robust variances of each series or field, with their intervals."""
    estimate = m_estimates(x, levels, method)
    if method.interval == "auto":
        return estimate._asdict() | _auto_interval(estimate, levels, x.shape[1:], alpha)._asdict()
    error_dof = np.where(np.isnan(estimate.log_error), np.nan, np.inf)  # NaN at an empty level
    limits = log_bounds(estimate.uncorrected, estimate.log_error, error_dof, alpha)
    return estimate._asdict() | limits._asdict() | {"error_dof": error_dof}
