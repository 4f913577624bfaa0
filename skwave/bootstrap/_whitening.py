"""Whiten series by a fitted ARFIMA(p, delta, 0) model, and colour resampled residuals again.

The fractional part works on the increments. That leaves the unknown mean out of the likelihood,
which would bias delta downwards, and it covers nonstationary series too.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import signal

from skwave._kernels.resampling import burg
from skwave._stats.fractional import FractionalFilter, fd_acvs
from skwave._types import Array

_DELTAS = np.arange(-9, 28) / 20
_LONGEST_SEARCH = 2**15  # values that the model is chosen on
_WIDEST_MEAN = 0.5  # standard deviations of the series


@lru_cache(maxsize=2 * _DELTAS.size)
def _search_filter(delta: float, n: int) -> FractionalFilter:
    return FractionalFilter(delta - 1, n - 1, rough=True)


def _partials(x: Array, order: int) -> Array:
    partials = np.empty(order)
    burg(np.ascontiguousarray(x), partials)
    return partials


def _select(x: Array) -> tuple[float, int]:
    """Return the delta and the AR order that the criterion of Hannan and Quinn (1979) prefers."""
    x = x[:, -_LONGEST_SEARCH:]
    n = x.shape[1]
    orders = np.arange(min(int(10 * math.log10(n)), n // 8) + 1)
    penalty, increments = 2 * math.log(math.log(max(n, 16))), np.diff(x)

    def score(delta: float) -> tuple[float, float, int]:
        fractional = _search_filter(delta, n)
        errors = fractional.whiten(increments) if delta else x - x.mean(axis=1, keepdims=True)
        partials = np.append(0, _partials(errors, orders[-1]))
        shrinks = np.log1p(-(partials**2))
        fit = (n - 1) * (np.log((errors**2).sum() + 1e-300) + np.cumsum(shrinks))
        determinant = 2 * np.log(fractional.deviations).sum() - np.cumsum(orders * shrinks)
        if not delta:  # the restricted likelihood's term for the mean, which depends on the model
            determinant += 2 * np.cumsum(np.log(np.maximum(1 - partials, 1 / n)))
        scores = fit + determinant + penalty * (orders + (delta != 0))
        return scores.min(), delta, int(scores.argmin())

    coarse = [score(delta) for delta in _DELTAS[::3]]
    centre = min(found for found in coarse if found[1] != 0)[1]
    near = _DELTAS[(np.abs(_DELTAS - centre) < 0.11) & (centre != _DELTAS)]
    _, delta, order = min(coarse + [score(delta) for delta in near])
    return float(delta), order


class Whitener:
    """One model for all the rows of x, which are centred and of unit variance.

    A common filter leaves the rows' cross-correlations as they are.
    """

    def __init__(self, x: Array) -> None:
        n = x.shape[1]
        self.delta, self.order = _select(x)
        self._fractional = (
            FractionalFilter(self.delta - 1, n - 1, n <= _LONGEST_SEARCH) if self.delta else None
        )
        errors = self._fractional.whiten(np.diff(x)) if self._fractional else x
        partials = _partials(errors, self.order)
        if self.order and not self.delta:  # centring pulls the first one down (Kendall 1954)
            partials[0] += np.clip(
                (1 + 3 * partials[0]) / n, -(1 + partials[0]) / 2, (1 - partials[0]) / 2
            )
        # The first values are predicted from the few before them, so the start is stationary.
        self._start, polynomial = np.zeros((self.order, self.order)), np.ones(1)
        for t, partial in enumerate(partials):
            self._start[t, : t + 1] = polynomial[::-1] * np.sqrt(np.prod(1 - partials[t:] ** 2))
            polynomial = np.append(polynomial, 0) - partial * np.append(0, polynomial[::-1])
        self._polynomial = polynomial
        self.residuals = signal.lfilter(polynomial, 1, errors)
        self.residuals[:, : self.order] = errors[:, : self.order] @ self._start.T
        self.residuals -= self.residuals.mean(axis=1, keepdims=True)
        self._mean_gain = self._gain_of_mean(n)

    def _gain_of_mean(self, n: int) -> float:
        """Return the deviation of the series' mean for residuals of unit variance.

        It is capped, so that surrogates of a series with strong memory keep its level.
        """
        cap = _WIDEST_MEAN / max(self.residuals.std(), 1e-300)
        if self.delta >= 0.5:
            return cap
        acvs = fd_acvs(self.delta, n)
        variance = (2 * acvs @ (n - np.arange(n)) - n * acvs[0]) / n**2
        return min(math.sqrt(variance) / self._polynomial.sum(), cap)

    def colour(self, residuals: Array) -> Array:
        """Turn residuals, along the last axis, into series whose mean varies about zero."""
        mean = residuals.mean(axis=-1, keepdims=True) * math.sqrt(residuals.shape[-1])
        x = residuals
        if self.order:
            first = x[..., : self.order] @ np.linalg.inv(self._start).T
            x[..., : self.order] = signal.lfilter(self._polynomial, 1, first)
            x = signal.lfilter([1.0], self._polynomial, x)
        if self._fractional is None:
            return x
        x = self._fractional.colour(x)
        path = np.zeros((*x.shape[:-1], x.shape[-1] + 1))
        np.cumsum(x, axis=-1, out=path[..., 1:])
        path += self._mean_gain * mean - path.mean(axis=-1, keepdims=True)
        return path
