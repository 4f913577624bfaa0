"""M-estimates of the variance of wavelet coefficients (Mondal and Percival 2010)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, special
from scipy.optimize.elementwise import find_root

from skwave._kernels.squares import signs_of_squares, square_and_count
from skwave._stats import psi
from skwave._stats.long_run import cosine_variance, most_dof, multitaper_variance
from skwave._stats.mean_type import Estimate, by_row, mean_square, relative_squares
from skwave._types import Array
from skwave._wavelets.nonboundary import without_offset

_ROUNDING = 1e-12  # of the data's size: smaller coefficients are exact zeros, rounded
_CONTAMINATED = 2.576  # standard errors, which flags about 1% of clean levels


@dataclass(frozen=True)
class Method:
    """The choices behind an M-estimate. Without an `interval`, only the variance is found."""

    psi: str = "median"
    limits: tuple[float, ...] = ()
    efficiency: float | None = None
    interval: str | None = None


def rounding_floor(x: Array) -> Array:
    """Return for each series the square below which a coefficient is only rounding error."""
    flat = x.reshape(len(x), -1)
    sample = np.nan_to_num(np.abs(without_offset(flat[:, :: 1 + flat.shape[1] // 32])))
    return (_ROUNDING * np.sort(sample, axis=1)[:, sample.shape[1] * 3 // 4]) ** 2


def row_medians(rows: Array, count: Array) -> Array:
    """Return the median of each row's `count` values that are not NaN. The rows get reordered."""
    n = rows.shape[1]
    if (count < n).any():
        rows.sort(axis=1)
        middle = np.maximum(np.column_stack([count - 1, count]) // 2, 0)
        return np.take_along_axis(rows, middle, axis=1).mean(axis=1)
    # One split and a maximum are several times faster than numpy.median's two splits.
    rows.partition(n // 2, axis=1)
    upper = rows[:, n // 2].copy()
    return upper if n % 2 else (upper + rows[:, : n // 2].max(axis=1)) / 2


def _solve(squares: Array, name: str, limits: Sequence[Array]) -> Array:
    """Return exp(T), where the weights of a row sum to zero, or 0 if too many squares are."""
    positive = np.where(squares > 0, squares, np.nan)
    largest = np.nan_to_num(np.fmax.reduce(positive, axis=1), nan=1)
    lowest = np.log(np.nan_to_num(np.fmin.reduce(positive, axis=1), nan=1) / largest) - 20
    del positive

    def total(log_ratio: Array, rows: Array) -> Array:
        ratio = squares[rows] / (largest[rows] * np.exp(log_ratio))[:, None]
        return np.nansum(psi.psi(name, ratio, *(limit[rows, None] for limit in limits)), axis=1)

    rows = np.flatnonzero(total(lowest, np.arange(len(squares))) > 0)
    scales = np.zeros(len(squares))
    if rows.size:
        root = find_root(total, (lowest[rows], 3.0), args=(rows,), tolerances={"xatol": 1e-11})
        scales[rows] = largest[rows] * np.exp(root.x)
    return scales


def _correlation_powers(w: Array, spans: Sequence[int]) -> Array:
    """Return `power_sums` of each row's autocorrelations, found from signs to resist outliers."""
    axes = tuple(range(1, w.ndim))
    # A middle stretch tells the correlations well enough.
    kept = [
        min(n, max(64 * span, round(2 ** (16 / len(spans)))))
        for n, span in zip(w.shape[1:], spans, strict=True)
    ]
    middle = [slice((n - k) // 2, (n + k) // 2) for n, k in zip(w.shape[1:], kept, strict=True)]
    signs = np.nan_to_num(np.sign(w[(slice(None), *middle)]))
    reaches = [min(2 * span, n // 2) for n, span in zip(kept, spans, strict=True)]
    sizes = [
        fft.next_fast_len(n + reach, real=True) for n, reach in zip(kept, reaches, strict=True)
    ]
    lags = np.ix_(np.arange(len(w)), *(np.arange(-reach, reach + 1) for reach in reaches))

    def lagged_sums(values: Array) -> Array:
        return fft.irfftn(np.abs(fft.rfftn(values, sizes, axes)) ** 2, sizes, axes)[lags]

    agreement = lagged_sums(signs) / np.maximum(lagged_sums(np.abs(signs)), 1)
    return np.maximum(psi.power_sums(np.sin(np.pi / 2 * agreement).reshape(len(w), -1)), 1)


def _tune(w: Array, spans: Sequence[int], name: str, target: float) -> tuple[Array, Array]:
    """Return the smallest Huber constant whose efficiency (equation 16) reaches `target`."""
    powers = _correlation_powers(w, spans)
    series = np.array([psi.variance_series(name, -h, h) for h in psi.TUNING_GRID])
    efficiencies = 2 * powers[:, :1] / (powers @ series.T)
    reached = efficiencies >= target
    choice = np.where(reached.any(axis=1), reached.argmax(axis=1), efficiencies.argmax(axis=1))
    return psi.TUNING_GRID[choice], efficiencies[np.arange(len(w)), choice]


def _log_error(
    w: Array, variance: Array, influence: Array, count: Array, spans: Sequence[int], interval: str
) -> Estimate:
    """Return the standard error of the log estimate, with its degrees of freedom."""
    if interval == "normal":
        error = np.sqrt(multitaper_variance(influence)[0]) / count
        return {"log_error": error, "error_dof": np.full(len(w), np.inf)}
    spread, dof = cosine_variance(influence, spans, w, variance)
    least = special.polygamma(1, np.minimum(most_dof(w.shape[1:], spans), count) / 2)
    return {"log_error": np.sqrt(np.maximum(spread / count**2, least)), "error_dof": dof}


def m_type(w: Array, spans: Sequence[int], floor: Array, method: Method) -> Estimate:
    """Return the M-estimate of each row's variance, by equation 15."""
    rows = w.reshape(len(w), -1)
    squares, count = np.empty(rows.shape), np.empty(len(w), np.int64)
    square_and_count(rows, squares, count)
    found: Estimate = {"n_coefficients": count}
    limits = [np.full(len(w), limit) for limit in method.limits]
    if method.efficiency is not None:
        found["tuning"], found["efficiency"] = _tune(w, spans, method.psi, method.efficiency)
        limits = [-found["tuning"], found["tuning"]]
    if method.psi == "median":
        scale = row_medians(squares, count)
    else:
        squares[squares <= floor[:, None]] = 0
        scale = _solve(squares, method.psi, limits)
    solution, slope = np.array(
        [psi.constants(method.psi, *pair) for pair in zip(*limits, strict=True)]
        or [psi.constants(method.psi)]
    ).T
    zero = scale <= floor
    found["collapsed"] = zero
    if zero.any():  # a level that is flat altogether has rightly no variance
        found["collapsed"] = zero & (np.fmax.reduce(squares, axis=1) > floor)
    if method.psi == "median":
        influence: Array = np.empty(w.shape, np.int8)
        signs_of_squares(rows, np.where(zero, np.nan, scale), influence.reshape(rows.shape))
    else:
        squares /= np.where(zero, np.inf, scale)[:, None]
        weights = psi.psi(method.psi, squares, *(limit[:, None] for limit in limits))
        influence = np.nan_to_num(weights, copy=False).reshape(w.shape)
    some = np.maximum(count, 1)
    uncorrected = found["uncorrected"] = np.where(
        count, np.where(zero, 0, scale) * np.exp(-solution), np.nan
    )
    found["variance"] = uncorrected * np.exp(
        -multitaper_variance(influence)[0] / (slope * some) ** 2 / 2
    )
    if method.interval is not None:
        influence = influence / by_row(slope, influence)
        found |= _log_error(w, uncorrected, influence, some, spans, method.interval)
    return found


def hybrid(w: Array, spans: Sequence[int], floor: Array, interval: str | None) -> Estimate:
    """Use the median-type estimate where the mean exceeds it by more than Gaussian data allow.

    The mean is efficient, so the variance of the difference of the logs is the difference of
    their variances (Hausman 1978). A median that has collapsed is no evidence.
    """
    robust = m_type(w, spans, floor, Method(interval=interval))
    mean, count = mean_square(w)
    some = np.maximum(count, 1)
    noise = _correlation_powers(w, spans)[:, 1:] @ psi.variance_series("median")[1:] / some
    threshold = robust["uncorrected"] * np.exp(_CONTAMINATED * np.sqrt(noise))
    contaminated = (mean > threshold) & (threshold > 0)
    plain = {"variance": mean, "uncorrected": mean}
    if interval is not None:
        plain |= _log_error(w, mean, relative_squares(w, mean), some, spans, interval)
    chosen = {name: np.where(contaminated, robust[name], values) for name, values in plain.items()}
    return {**chosen, "n_coefficients": count, "contaminated": contaminated}
