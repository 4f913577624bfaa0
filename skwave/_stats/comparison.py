"""The difference of two independent estimates, from the intervals of each.

This is the method of variance estimates recovery (Zou and Donner 2008): the distances from each
estimate to its bounds add in quadrature, on the sides that matter. It keeps what those bounds know
of skewness and of uncertain errors. With both taken from their medians, it is close to the F test
of two chi-squares down to one degree of freedom.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from skwave._types import Array

# The normal scores at which bounds are found. The first gives the median, and the last the least
# p-value, 1e-15. Between them, a bound is nearly linear in its score.
_SCORES = np.array([1e-9, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 8])


class Difference(NamedTuple):
    """The bounds of a difference, and the two-sided p-value for a difference of zero."""

    lower: Array
    upper: Array
    pvalue: Array


def ladder_scores(alpha: float) -> Array:
    """Return the scores, with that of `alpha`, so that the test and the interval always agree."""
    return np.union1d(_SCORES, -special.ndtri(alpha / 2))


def ladder(
    *arguments: Array, bounds: Callable[..., tuple[Array, Array]], alpha: float
) -> tuple[Array, Array]:
    """Return the lower and upper `bounds` at each of the `ladder_scores`, on a new last axis."""
    rungs = [bounds(*arguments, alpha=2 * special.ndtr(-z)) for z in ladder_scores(alpha)]
    lower, upper = (np.stack(side, axis=-1) for side in zip(*rungs, strict=True))
    return lower, upper


def _score_at(distance: Array, reach: Array, scores: Array) -> Array:
    """Return the score at which the growing `reach`, along its last axis, comes to `distance`."""
    passed = (distance[..., None] - reach[..., :-1]) / np.diff(reach)
    # A step that is flat or infinite is passed whole or not at all.
    passed = np.where(np.isfinite(passed), passed, distance[..., None] > reach[..., 1:])
    return np.clip(passed, 0, 1) @ np.diff(scores)


def difference(
    lower: Array, upper: Array, other_lower: Array, other_upper: Array, alpha: float
) -> Difference:
    """Subtract the other estimate from the first, given the `ladder` of each."""
    scores = ladder_scores(alpha)
    rung = np.searchsorted(scores, -special.ndtri(alpha / 2))
    with np.errstate(divide="ignore", invalid="ignore"):
        median, other_median = lower[..., :1], other_lower[..., :1]
        centre = (median - other_median)[..., 0]
        centre = np.where(np.isfinite(centre), centre, np.nan)
        down = np.hypot(median - lower, other_upper - other_median)
        up = np.hypot(upper - median, other_median - other_lower)
        towards_zero = np.where(centre[..., None] > 0, down, up)
        pvalue = 2 * special.ndtr(-_score_at(np.abs(centre), towards_zero, scores))
    is_known = ~np.isnan(centre + towards_zero[..., rung])
    return Difference(
        centre - down[..., rung], centre + up[..., rung], np.where(is_known, pvalue, np.nan)
    )
