"""M-estimates of the variance of wavelet coefficients (Mondal and Percival 2010).

The paper estimates the location T of the log squares. Here the squares are kept as they are, and
`scale` is exp(T). The coefficients w and their `spans` are as in `mean_type`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.optimize.elementwise import find_root

from skwave._kernels.squares import signs_of_squares, square_and_count
from skwave._stats import psi
from skwave._stats.efficiency import Tuning, median_excess_variance, tune
from skwave._stats.long_run import cosine_variance, most_dof, multitaper_variance
from skwave._stats.mean_type import relative_squares
from skwave._stats.rows import by_row, mean_square, row_medians
from skwave._types import Array
from skwave._wavelets.nonboundary import without_offset

_ROUNDING = 1e-12  # of the data's size: smaller coefficients are exact zeros, rounded
_SIZE_SAMPLE = 32  # values whose upper quartile tells the data's size, whatever the outliers
_CONTAMINATED = 2.576  # standard errors, which flags about 1% of clean levels

# T is sought from this far below the smallest positive log square to this far above the largest.
_BRACKET_BELOW = 20
_BRACKET_ABOVE = 3.0


@dataclass(frozen=True)
class Method:
    """The choices behind an M-estimate. Without an `interval`, only the variance is found."""

    psi: str = "median"
    limits: tuple[float, ...] = ()
    efficiency: float | None = None
    interval: str | None = None


class MType(NamedTuple):
    """An M-estimate for each row. What the method does not ask for is NaN or False."""

    variance: Array
    uncorrected: Array  # without the last term of equation 15; the centre of the interval
    n_coefficients: Array
    log_error: Array  # the standard error of the log
    error_dof: Array
    tuning: Array
    efficiency: Array
    collapsed: Array  # so many coefficients are zero that the estimate is zero too
    contaminated: Array


def rounding_floor(x: Array) -> Array:
    """Return for each series the square below which a coefficient is only rounding error."""
    flat = x.reshape(len(x), -1)
    stride = 1 + flat.shape[1] // _SIZE_SAMPLE
    sizes = np.nan_to_num(np.abs(without_offset(flat[:, ::stride])))
    upper_quartile = np.sort(sizes, axis=1)[:, sizes.shape[1] * 3 // 4]
    return (_ROUNDING * upper_quartile) ** 2


def _positive_range(squares: Array) -> tuple[Array, Array]:
    """Return each row's smallest and largest positive square, or ones if it has none."""
    positive = np.where(squares > 0, squares, np.nan)
    smallest = np.nan_to_num(np.fmin.reduce(positive, axis=1), nan=1)
    largest = np.nan_to_num(np.fmax.reduce(positive, axis=1), nan=1)
    return smallest, largest


def _solve_for_scale(squares: Array, name: str, limits: Sequence[Array]) -> Array:
    """Return exp(T), where the weights of a row sum to zero, or 0 if too many squares are."""
    smallest, largest = _positive_range(squares)

    def total_weight(log_ratio: Array, rows: Array) -> Array:
        # T is counted from the largest log square, which keeps the search free of the units.
        scale = largest[rows] * np.exp(log_ratio)
        row_limits = [limit[rows, None] for limit in limits]
        return np.nansum(psi.psi(name, squares[rows] / scale[:, None], *row_limits), axis=1)

    lowest = np.log(smallest / largest) - _BRACKET_BELOW
    solvable = np.flatnonzero(total_weight(lowest, np.arange(len(squares))) > 0)
    scales = np.zeros(len(squares))
    if solvable.size:
        bracket = (lowest[solvable], _BRACKET_ABOVE)
        root = find_root(total_weight, bracket, args=(solvable,), tolerances={"xatol": 1e-11})
        scales[solvable] = largest[solvable] * np.exp(root.x)
    return scales


def _gaussian_constants(name: str, limits: Sequence[Array]) -> Array:
    """Return the solution points and the slopes: of each row, or one for all without limits."""
    if not limits:
        return np.array([psi.constants(name)]).T
    return np.array([psi.constants(name, low, high) for low, high in zip(*limits, strict=True)]).T


def _median_weights(rows: Array, scale: Array) -> Array:
    """Return phi_I(log(w^2) - T) in one pass and one byte each, with zero at gaps."""
    signs = np.empty(rows.shape, np.int8)
    signs_of_squares(rows, np.where(scale > 0, scale, np.nan), signs)
    return signs


def _smooth_weights(squares: Array, scale: Array, name: str, limits: Sequence[Array]) -> Array:
    """Return phi(log(w^2) - T), with zero at gaps. The squares are overwritten."""
    squares /= np.where(scale > 0, scale, np.inf)[:, None]
    weights = psi.psi(name, squares, *(limit[:, None] for limit in limits))
    return np.nan_to_num(weights, copy=False)


def _log_error(
    w: Array, variance: Array, influence: Array, count: Array, spans: Sequence[int], interval: str
) -> tuple[Array, Array]:
    """Return the standard error of a log estimate, and that error's degrees of freedom.

    The estimate's error is the mean of its `influence` terms (Theorem 1).
    """
    if interval == "normal":
        sum_variance, _ = multitaper_variance(influence)
        return np.sqrt(sum_variance) / count, np.full(len(w), np.inf)
    sum_variance, error_dof = cosine_variance(influence, spans, w, variance)
    # Nothing beats the mean of Gaussian squares, whose log has this variance at best.
    least = special.polygamma(1, np.minimum(most_dof(w.shape[1:], spans), count) / 2)
    return np.sqrt(np.maximum(sum_variance / count**2, least)), error_dof


def m_type(w: Array, spans: Sequence[int], floor: Array, method: Method) -> MType:
    """Return the M-estimate of each row's variance. Squares up to `floor` count as zero."""
    rows = w.reshape(len(w), -1)
    squares = np.empty(rows.shape)
    count = np.empty(len(w), np.int64)
    square_and_count(rows, squares, count)
    divisor = np.maximum(count, 1)
    not_asked = np.full(len(w), np.nan)

    if method.efficiency is None:
        tuning = Tuning(not_asked, not_asked)
        limits = [np.full(len(w), limit) for limit in method.limits]
    else:
        tuning = tune(w, spans, method.psi, method.efficiency)
        limits = [-tuning.constant, tuning.constant]

    if method.psi == "median":
        scale = row_medians(squares, count)
    else:
        squares[squares <= floor[:, None]] = 0
        scale = _solve_for_scale(squares, method.psi, limits)
    collapsed = scale <= floor
    if collapsed.any():
        scale[collapsed] = 0
        # A level that is flat altogether has rightly no variance.
        collapsed &= np.fmax.reduce(squares, axis=1) > floor

    if method.psi == "median":
        weights = _median_weights(rows, scale).reshape(w.shape)
    else:
        weights = _smooth_weights(squares, scale, method.psi, limits).reshape(w.shape)

    # Equation 15: take out the bias of T for Gaussian data, then that of its exponential.
    solution, slope = _gaussian_constants(method.psi, limits)
    uncorrected = np.where(count > 0, scale * np.exp(-solution), np.nan)
    sum_variance, _ = multitaper_variance(weights)
    variance_of_t = sum_variance / (slope * divisor) ** 2
    variance = uncorrected * np.exp(-variance_of_t / 2)

    log_error = error_dof = not_asked
    if method.interval is not None:
        influence = weights / by_row(slope, weights)
        log_error, error_dof = _log_error(
            w, uncorrected, influence, divisor, spans, method.interval
        )
    return MType(
        variance=variance,
        uncorrected=uncorrected,
        n_coefficients=count,
        log_error=log_error,
        error_dof=error_dof,
        tuning=tuning.constant,
        efficiency=tuning.efficiency,
        collapsed=collapsed,
        contaminated=np.zeros(len(w), bool),
    )


def hybrid(w: Array, spans: Sequence[int], floor: Array, interval: str | None) -> MType:
    """Use the median-type estimate where the mean exceeds it by more than Gaussian data allow.

    The mean is efficient, so the variance of the difference of the logs is the difference of
    their variances (Hausman 1978). A median that has collapsed is no evidence.
    """
    median = m_type(w, spans, floor, Method(interval=interval))
    mean, count = mean_square(w)
    divisor = np.maximum(count, 1)
    difference_error = np.sqrt(median_excess_variance(w, spans) / divisor)
    threshold = median.uncorrected * np.exp(_CONTAMINATED * difference_error)
    contaminated = (mean > threshold) & (threshold > 0)

    log_error = error_dof = np.full(len(w), np.nan)
    if interval is not None:
        influence = relative_squares(w, mean)
        log_error, error_dof = _log_error(w, mean, influence, divisor, spans, interval)
    return median._replace(
        variance=np.where(contaminated, median.variance, mean),
        uncorrected=np.where(contaminated, median.uncorrected, mean),
        log_error=np.where(contaminated, median.log_error, log_error),
        error_dof=np.where(contaminated, median.error_dof, error_dof),
        collapsed=np.zeros(len(w), bool),
        contaminated=contaminated,
    )
