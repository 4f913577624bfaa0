"""Fit an FD process to the wavelet variances of very many windows, without a search.

The statistic is the slope of a weighted regression of the log variances (Percival and Walden 2000,
section 9.5). Its mean and its deviation are tabulated over delta, and the estimate is the delta
whose mean is the observed slope. Windows without gaps share one table.
"""

from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import special

from skwave._types import Array
from skwave.filters import WaveletFilter
from skwave.memory._level_covariance import level_covariance
from skwave.memory._level_errors import goodness_of_fit
from skwave.memory._level_fit import N_PARAMETERS, LevelVariances
from skwave.memory._model import exact_model

_KNOT_SPACING = 0.1  # of the tables: straight lines between knots then miss delta by under 0.002
_TYPICAL_DELTA = 0.4  # the weights are the best for it, and nearly so for any other
_FLATTEST = 1e-3  # rise of the mean slope with delta; it is about 1 except at the edges
_AT_ONCE = 4096  # windows, since with gaps each may need a table of its own


class WindowEstimates(NamedTuple):
    """For each window. They are NaN without two levels that have a variance."""

    delta: Array
    standard_error: Array


class _Theory(NamedTuple):
    """What FD processes give the MODWT at each level."""

    deltas: Array  # the knots
    log_variances: Array  # (levels, knots)
    regressor: Array  # (levels,): the derivative of the log variances by delta
    dispersions: Array  # (levels, knots): a mean square's relative variance, times a large count
    correlations: Array  # (levels, levels, knots): of mean squares over the same times


class _Tables(NamedTuple):
    """The regression for each pattern of counts."""

    weights: Array  # (levels, patterns): they turn log variances into the slope
    mean_slope: Array  # (patterns, knots)
    standard_error: Array  # (patterns, knots): of delta


def _dwt_scale(depth: int) -> Array:
    return 2.0 ** np.arange(1, depth + 1)


@lru_cache(maxsize=64)
def _theory(wavelet: WaveletFilter, depth: int) -> _Theory:
    model = exact_model(wavelet, depth)
    deltas = np.linspace(model.low, model.high, round((model.high - model.low) / _KNOT_SPACING) + 1)
    covariances = level_covariance(wavelet, "modwt", deltas, np.ones((deltas.size, depth)))
    dispersions = covariances.diagonal(axis1=1, axis2=2).T
    return _Theory(
        deltas,
        log_variances=(model.log_variances(deltas) - np.log(_dwt_scale(depth))).T,
        regressor=model.log_variances(_TYPICAL_DELTA, nu=1),
        dispersions=dispersions,
        correlations=covariances.T / np.sqrt(dispersions[:, None] * dispersions),
    )


# Python's `sum` adds the levels in order. NumPy's order depends on the shape, and so the last
# digit of an estimate would depend on how many others there are.
def _slope_weights(regressor: Array, counts: Array) -> Array:
    """Return the weights of a regression in which each level counts as its DWT coefficients do."""
    shares = counts / _dwt_scale(len(counts))[:, None]
    centred = regressor[:, None] - sum(shares * regressor[:, None]) / sum(shares)
    return shares * centred / sum(shares * centred**2)


def _log_moments(dispersions: Array, counts: Array) -> tuple[Array, Array]:
    """Return the bias and the deviation of a log mean square, as (patterns, knots)."""
    # The ends of a stretch have fewer neighbours, which is worth about one degree of freedom.
    dof = 2 * counts[:, None] / dispersions + 1
    # The series of the digamma and trigamma functions, good to a few percent even at one.
    v = 2 / dof
    bias = -v * (1 / 2 + v / 12)
    variance = v * (1 + v * (1 / 2 + v / 6))
    return bias, np.sqrt(variance)


def _tabulate(theory: _Theory, counts: Array) -> _Tables:
    """Work out the regression for counts that are given as (levels, patterns)."""
    weights = _slope_weights(theory.regressor, counts)
    mean = np.zeros((counts.shape[1], theory.deltas.size))
    deviations = []  # of each level's term in the slope
    for k, weight in enumerate(weights[..., None]):
        bias, deviation = _log_moments(theory.dispersions[k], counts[k])
        mean += weight * (theory.log_variances[k] + bias)
        deviations.append(weight * deviation)

    variance = sum(deviation**2 for deviation in deviations)
    for j, k in combinations(range(len(counts)), 2):
        # A coarse level spans only a part of the times of a finer one.
        fewer, more = np.minimum(counts[j], counts[k]), np.maximum(counts[j], counts[k])
        overlap = np.sqrt(fewer / np.maximum(more, 1))[:, None]
        variance += 2 * overlap * theory.correlations[j, k] * deviations[j] * deviations[k]

    mean = np.maximum.accumulate(mean, axis=1)  # next to a pole, the bias could turn it back
    rise = np.gradient(mean, theory.deltas[1] - theory.deltas[0], axis=1)
    return _Tables(weights, mean, np.sqrt(variance) / np.maximum(rise, _FLATTEST))


def _knot_below(values: Array, table: Array, rows: Array) -> Array:
    """Return where each value lies in its rising row of `table`. The last knot is never below."""
    if len(table) == 1:
        return np.searchsorted(table[0, 1:-1], values, side="right")
    low, high = np.zeros_like(rows), np.full_like(rows, table.shape[1] - 1)
    for _ in range(table.shape[1].bit_length()):  # bisection
        middle = (low + high) // 2
        is_above = values >= table[rows, middle]
        low, high = np.where(is_above, middle, low), np.where(is_above, high, middle)
    return low


def _locate(values: Array, table: Array, rows: Array) -> tuple[Array, Array]:
    """Return the knot below each value in its rising row of `table`, and its share of the step."""
    low = _knot_below(values, table, rows)
    below, above = table[rows, low], table[rows, low + 1]
    return low, (np.clip(values, below, above) - below) / np.where(above > below, above - below, 1)


def _estimate(theory: _Theory, variance: Array, counts: Array) -> WindowEstimates:
    """Fit windows that all can be fitted. The arrays are (levels, windows)."""
    is_new = np.append(True, (counts[:, 1:] != counts[:, :-1]).any(axis=0))
    pattern = np.cumsum(is_new) - 1
    tables = _tabulate(theory, counts[:, is_new])
    relative = np.where(counts > 0, variance / variance.max(axis=0), 1)  # free of the units
    slope = np.asarray(sum(tables.weights.take(pattern, axis=1) * np.log(relative)))
    knot, share = _locate(slope, tables.mean_slope, pattern)

    def between(below: Array, above: Array) -> Array:
        return (1 - share) * below + share * above

    errors = tables.standard_error
    return WindowEstimates(
        delta=between(theory.deltas[knot], theory.deltas[knot + 1]),
        standard_error=between(errors[pattern, knot], errors[pattern, knot + 1]),
    )


def fit_windows(wavelet: WaveletFilter, observed: LevelVariances) -> WindowEstimates:
    """Estimate delta from each row of MODWT variances."""
    variance, counts = (np.ascontiguousarray(by_window.T) for by_window in observed)
    theory, used = _theory(wavelet, len(counts)), counts > 0
    has_logs = ((variance > 0) & np.isfinite(variance)).all(axis=0, where=used)
    can_fit = np.flatnonzero(has_logs & (used.sum(axis=0) >= N_PARAMETERS))
    delta, error = np.full((2, counts.shape[1]), np.nan)
    for start in range(0, can_fit.size, _AT_ONCE):
        part = can_fit[start : start + _AT_ONCE]
        found = _estimate(theory, variance.take(part, axis=1), counts.take(part, axis=1))
        delta[part], error[part] = found
    return WindowEstimates(delta, error)


def window_pvalues(wavelet: WaveletFilter, observed: LevelVariances) -> Array:
    """Test for each row whether its levels follow one FD process. It takes three levels."""
    delta = fit_windows(wavelet, observed).delta
    pvalues, fitted = np.full(delta.size, np.nan), ~np.isnan(delta)
    if not fitted.any():
        return pvalues
    delta, variance, counts = delta[fitted], observed.variance[fitted], observed.counts[fitted]
    model, scale = exact_model(wavelet, counts.shape[1]), _dwt_scale(counts.shape[1])
    ratios = variance * scale / np.exp(model.log_variances(delta))
    sigma2 = np.average(ratios, axis=1, weights=counts / scale, keepdims=True)
    slopes = model.log_variances(delta, nu=1)
    pvalues[fitted] = goodness_of_fit(
        np.where(counts > 0, ratios / sigma2, np.nan),
        level_covariance(wavelet, "modwt", delta, counts),
        design=np.stack([slopes, np.ones_like(slopes)], axis=1),
    ).pvalue
    return pvalues


def pvalue_of_most(pvalues: Array) -> Array:
    """Combine each row's independent p-values by their median, which has a beta distribution.

    So the few windows that hold a change, and are rightly no FD process, do not decide.
    """
    n_tests = np.isfinite(pvalues).sum(axis=1)
    rank = n_tests // 2  # counted from 0; NaN is sorted last
    median = np.sort(pvalues, axis=1)[np.arange(len(pvalues)), rank]
    return special.betainc(rank + 1, np.maximum(n_tests - rank, 1), median)
