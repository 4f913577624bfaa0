"""Intervals for a multiple correlation, from the distribution of its estimate.

With q predictors and n independent Gaussian values, the odds R^2 / (1 - R^2) are a ratio of
independent sums of squares. The explained one is matched by a noncentral chi-square in three
cumulants (Lee 1971). Inverting that allows for the estimate's upward bias, unlike Fisher's z.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from skwave._stats.intervals import Bounds
from skwave._types import Array

_BISECTIONS = 30  # of Fisher's z
_LARGEST_Z = 9.0  # of a correlation that is 1 but for 3e-8
# Beyond this, the noncentral F is slow, and a central one matched in two cumulants is as good.
_LARGEST_NONCENTRALITY = 100
_MOST_PRECISION = 4  # times the Gaussian one, which light tails may give the residual variance
LEFT_BY_A_PREDICTOR = 0.2  # degrees of freedom; set by simulating the coverage
FEWEST_RESIDUAL_DOF = 1  # with fewer, the predictors can explain any series


class _Sampling(NamedTuple):
    """What the distribution depends on, beside the true correlation."""

    n_predictors: Array
    size: Array
    excess: Array  # what heavy tails add to the variance of log(explained / residual variance)

    def below(self, z: Array, true_z: Array) -> Array:
        """Return the chance of an estimate below z. Both correlations are given as Fisher's z."""
        q, n = self.n_predictors, self.size
        odds, true_odds = np.sinh(z) ** 2, np.sinh(true_z) ** 2
        # The cumulants of the explained sum of squares are these, times 1, 2 and 8.
        first, second, third = (n * ((1 + true_odds) ** k - 1) + q for k in (1, 2, 3))
        root = true_odds * np.sqrt((1 + true_odds) * n * (n - q))  # of second^2 - first third
        scale = third / (second + root)
        noncentrality = root / scale**2
        is_central = noncentrality > _LARGEST_NONCENTRALITY
        scale[is_central], noncentrality[is_central] = (second / first)[is_central], 0
        dof = first / scale - noncentrality

        signal_share = n * true_odds / first
        gaussian = 2 / (n - q)  # the variance of the log of the residual sum of squares
        doubt = np.maximum(gaussian + self.excess * signal_share**2, gaussian / _MOST_PRECISION)
        ratio = odds * (n - q) / (scale * dof)
        chance = special.ncfdtr(dof, 2 / doubt, noncentrality, ratio)
        # Far in a tail, the series behind ncfdtr can fail.
        return np.where(np.isnan(chance), odds * (n - q) > first, chance)


def _first_where(holds: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Find where a condition starts to hold, between `low` and `high`."""
    start, holds_at_once = low, holds(low)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        found = holds(middle)
        low, high = np.where(found, low, middle), np.where(found, middle, high)
    return np.where(holds_at_once, start, high)


def independent_bounds(
    correlation: Array, n_predictors: Array, size: Array, excess: Array, alpha: float
) -> Bounds:
    """Return the true correlations under which the estimate is not among the rarest `alpha`.

    An estimate below the truth is called rare with a chance of at most alpha / 2, and one above it
    with the rest. So the interval holds the estimate, and covers 1 - alpha at zero too.
    """
    known = ~np.isnan(correlation)
    lower, upper = np.where(known, 0.0, np.nan), np.where(known, 1.0, np.nan)
    enough = known & (size - n_predictors >= FEWEST_RESIDUAL_DOF)
    sampling = _Sampling(n_predictors[enough], size[enough], excess[enough])
    z = np.arctanh(np.minimum(correlation[enough], np.tanh(_LARGEST_Z)))

    def is_high_enough(true_z: Array) -> Array:
        lower_tail = np.minimum(sampling.below(true_z, true_z), alpha / 2)
        return sampling.below(z, true_z) <= 1 - alpha + lower_tail

    def is_too_high(true_z: Array) -> Array:
        return sampling.below(z, true_z) < alpha / 2

    lower[enough] = np.tanh(_first_where(is_high_enough, np.zeros_like(z), z))
    upper[enough] = np.tanh(_first_where(is_too_high, z, z + _LARGEST_Z))
    return Bounds(np.minimum(lower, correlation), np.maximum(upper, correlation))


def multiple_bounds(
    correlation: Array, n_predictors: Array, size: Array, excess: Array, alpha: float
) -> Bounds:
    """Do as `independent_bounds` for wavelet coefficients of an effective size.

    Many predictors use up the middle of the band, but leave its flanks. So the residual has more
    degrees of freedom than the size less their number, while the bias stays as it is.
    """
    left = size - n_predictors
    has_enough = left >= FEWEST_RESIDUAL_DOF
    gain = np.where(has_enough, 1 + LEFT_BY_A_PREDICTOR * n_predictors / np.maximum(left, 1), 1)
    excess = excess + 2 / np.maximum(size, 1) * (1 - 1 / gain)  # the explained variance gains none
    return independent_bounds(correlation, gain * n_predictors, gain * size, excess, alpha)
