"""Whiten series by a fitted ARFIMA(p, delta, 0) model, and colour resampled residuals again.

The fractional part works on the increments. That leaves the unknown mean out of the likelihood,
which would bias delta downwards, and it covers nonstationary series too.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import signal

from skwave._kernels.resampling import burg
from skwave._stats.fractional import FractionalFilter, fd_acvs
from skwave._types import Array

# The increments of these have deltas from -1.45 to 0.35. Every third is tried, and zero is among
# them; then those near the best.
_DELTAS = np.arange(-9, 28) / 20
_COARSE_STRIDE = 3
_NEAR = 0.11  # just over two steps

_LONGEST_SEARCH = 2**15  # values that the model is chosen on
_VALUES_PER_ORDER = 8  # the fewest for each autoregressive coefficient
_SHORTEST_PENALISED = 16  # below e^e, Hannan and Quinn's penalty would be less than Akaike's
_WIDEST_MEAN = 0.5  # standard deviations of the series
_TINY = 1e-300


class _Candidate(NamedTuple):
    """A model, which sorts by its criterion: less is better."""

    criterion: float
    delta: float
    order: int


@lru_cache(maxsize=2 * _DELTAS.size)
def _search_filter(delta: float, n: int) -> FractionalFilter:
    return FractionalFilter(delta - 1, n - 1, rough=True)


def _partial_autocorrelations(x: Array, order: int) -> Array:
    partials = np.empty(order)
    burg(np.ascontiguousarray(x), partials)
    return partials


def _highest_order(n: int) -> int:
    """Return the customary 10 log10(n), or less for a short series."""
    return min(int(10 * math.log10(n)), n // _VALUES_PER_ORDER)


def _best_order(x: Array, increments: Array, delta: float) -> _Candidate:
    """Return the best model with this delta, by the criterion of Hannan and Quinn (1979).

    That is -2 times the log likelihood of the increments, plus 2 log log n for each parameter.
    The arrays below have an entry for each order from zero.
    """
    n = x.shape[1]
    orders = np.arange(_highest_order(n) + 1)
    fractional = _search_filter(delta, n)
    errors = x - x.mean(axis=1, keepdims=True) if delta == 0 else fractional.whiten(increments)
    partials = np.append(0, _partial_autocorrelations(errors, orders[-1]))
    # Each order multiplies the prediction variance by 1 - partial^2 (Durbin and Levinson).
    log_shrinkage = np.log1p(-(partials**2))
    log_residual_sum = np.log((errors**2).sum() + _TINY) + np.cumsum(log_shrinkage)
    log_determinant = 2 * np.log(fractional.deviations).sum() - np.cumsum(orders * log_shrinkage)
    if delta == 0:
        n_parameters = orders
        # The restricted likelihood's term for the mean, which depends on the model.
        log_determinant += 2 * np.cumsum(np.log(np.maximum(1 - partials, 1 / n)))
    else:
        n_parameters = orders + 1
    penalty = 2 * math.log(math.log(max(n, _SHORTEST_PENALISED)))
    criteria = (n - 1) * log_residual_sum + log_determinant + penalty * n_parameters
    return _Candidate(criteria.min(), float(delta), int(criteria.argmin()))


def _select_model(x: Array) -> _Candidate:
    x = x[:, -_LONGEST_SEARCH:]
    increments = np.diff(x)
    coarse = [_best_order(x, increments, delta) for delta in _DELTAS[::_COARSE_STRIDE]]
    centre = min(candidate for candidate in coarse if candidate.delta != 0).delta
    near = [delta for delta in _DELTAS if 0 < abs(delta - centre) < _NEAR]
    fine = [_best_order(x, increments, delta) for delta in near]
    return min(coarse + fine)


def _without_centring_bias(first_partial: float, n: int) -> float:
    """Undo the pull of centring (Kendall 1954), but go at most half the way to -1 or 1."""
    bias = (1 + 3 * first_partial) / n
    return first_partial + np.clip(bias, -(1 + first_partial) / 2, (1 - first_partial) / 2)


def _prediction_filters(partials: Array) -> tuple[Array, Array]:
    """Return the AR polynomial, and the matrix that whitens the first values of a series.

    Those are predicted from the few values before them, by the recursion of Durbin and Levinson,
    and scaled to the variance of later errors. So the start is stationary.
    """
    start = np.zeros((partials.size, partials.size))
    polynomial = np.ones(1)
    for t, partial in enumerate(partials):
        scale = np.sqrt(np.prod(1 - partials[t:] ** 2))
        start[t, : t + 1] = polynomial[::-1] * scale
        polynomial = np.append(polynomial, 0) - partial * np.append(0, polynomial[::-1])
    return polynomial, start


class Whitener:
    """One model for all the rows of x, which are centred and of unit variance.

    A common filter leaves the rows' cross-correlations as they are.
    """

    def __init__(self, x: Array) -> None:
        n = x.shape[1]
        model = _select_model(x)
        self.delta = model.delta
        self.order = model.order

        self._fractional: FractionalFilter | None = None
        errors = x
        if self.delta != 0:
            self._fractional = FractionalFilter(self.delta - 1, n - 1, rough=n <= _LONGEST_SEARCH)
            errors = self._fractional.whiten(np.diff(x))

        partials = _partial_autocorrelations(errors, self.order)
        if self.order > 0 and self.delta == 0:
            partials[0] = _without_centring_bias(partials[0], n)
        self._polynomial, self._start = _prediction_filters(partials)
        self.residuals = signal.lfilter(self._polynomial, 1, errors)
        self.residuals[:, : self.order] = errors[:, : self.order] @ self._start.T
        self.residuals -= self.residuals.mean(axis=1, keepdims=True)
        self._mean_gain = self._gain_of_mean(n)

    def _gain_of_mean(self, n: int) -> float:
        """Return the deviation of the series' mean for residuals of unit variance.

        It is capped, so that surrogates of a series with strong memory keep its level.
        """
        cap = _WIDEST_MEAN / max(self.residuals.std(), _TINY)
        if self.delta >= 0.5:  # the process has no mean
            return cap
        acvs = fd_acvs(self.delta, n)
        n_pairs = n - np.arange(n)  # at each lag
        variance_of_mean = (2 * acvs @ n_pairs - n * acvs[0]) / n**2
        # At frequency zero, the autoregression divides by the sum of its polynomial.
        return min(math.sqrt(variance_of_mean) / self._polynomial.sum(), cap)

    def _autoregress(self, residuals: Array) -> Array:
        """Undo the AR part. The first residuals are overwritten."""
        if self.order == 0:
            return residuals
        first_values = residuals[..., : self.order] @ np.linalg.inv(self._start).T
        # These inputs make a filter that starts at rest give just those first values.
        residuals[..., : self.order] = signal.lfilter(self._polynomial, 1, first_values)
        return signal.lfilter([1.0], self._polynomial, residuals)

    def colour(self, residuals: Array) -> Array:
        """Turn residuals, along the last axis, into series whose mean varies about zero."""
        if self._fractional is None:
            return self._autoregress(residuals)
        # Increments leave the level open, so the residuals' standardised mean sets it.
        mean_score = residuals.mean(axis=-1, keepdims=True) * math.sqrt(residuals.shape[-1])
        increments = self._fractional.colour(self._autoregress(residuals))
        path = np.zeros((*increments.shape[:-1], increments.shape[-1] + 1))
        np.cumsum(increments, axis=-1, out=path[..., 1:])
        path += self._mean_gain * mean_score - path.mean(axis=-1, keepdims=True)
        return path
