"""Tell whether two series both have a trend, or the same cycle, that nothing allows for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from skwave._types import Array
from skwave._wavelets.nonboundary import centred
from skwave.noise import Regressors, Unfittable, fit_cycles, fit_trend, shows_cycle, standardised

_SHORTEST = 30  # values; fewer cannot tell a trend from memory
# A polynomial must pass this many standard errors in white noise before its slow test is run,
# and a bend as many in the noise that the series has.
_CLEAR = 3
_TREND_LEVEL = 0.1  # of the test of a slope in long memory. Both series must fail it.
# That test doubts any trend in persistent noise. So a polynomial also counts if it has this share
# of the variance, and the rest is no random walk: n (1 - rho) is above its 10% point about a line
# (Dickey and Fuller 1979).
_DOMINANT = 0.6
_NO_WALK = 18


@dataclass(frozen=True, eq=False)
class Patterns:
    """What a series shows beyond the polynomial of `degree`. Each part is found when asked for."""

    x: Array
    degree: int
    calendar: tuple[float, ...]  # the year and the day in samples, if the series has dates

    @cached_property
    def _scaled(self) -> Array:
        return standardised(self.x)[0]

    @cached_property
    def periods(self) -> list[float]:
        """The periods, in samples, of the cycles that are evident."""
        found = [period for period in self.calendar if shows_cycle(self._scaled[None], (period,))]
        lines = fit_cycles(self._scaled, Regressors(self.x.size, degree=1), ()).lines
        return found + [line.period for line in lines]

    @cached_property
    def has_slope(self) -> bool:
        """Whether a straight line is evident."""
        return self.degree == 0 and self._is_evident(1)

    @cached_property
    def has_bend(self) -> bool:
        """Whether the next curved polynomial is evident."""
        return self._is_evident(max(self.degree + 1, 2))

    def _is_evident(self, degree: int) -> bool:
        regressors = Regressors(self.x.size, degree)
        x, polynomial = centred(np.array([self._scaled, regressors.columns()[-1]]))
        rest = x - polynomial * (polynomial @ x) / (polynomial @ polynomial)
        share = 1 - (rest @ rest) / (x @ x)
        if x.size * share < _CLEAR**2:
            return False
        # The mean square of the steps is 2 (1 - rho) times the variance.
        if share > _DOMINANT and x.size * np.sum(np.diff(rest) ** 2) > 2 * _NO_WALK * (rest @ rest):
            return True
        try:
            fit = fit_trend(self._scaled, regressors, (), None)
        except Unfittable:
            return False
        # A series without noise has NaN for its errors, and its polynomial is evident.
        if degree == 1:
            return not fit.slope.pvalue > _TREND_LEVEL
        return not fit.coefficients[degree] ** 2 < _CLEAR**2 * fit.covariance[degree, degree]


def shared_period(first: Patterns, second: Patterns) -> float:
    """Return the longest period that is evident in both, or NaN."""
    n = first.x.size
    if n >= _SHORTEST:
        for period in sorted(first.periods, reverse=True):
            if any(abs(n / period - n / other) < 1 for other in second.periods):
                return period
    return np.nan


def share_a_trend(first: Patterns, second: Patterns) -> bool:
    """Tell whether both have a slope, or both a bend."""
    if first.x.size < _SHORTEST:
        return False
    return (first.has_slope and second.has_slope) or (first.has_bend and second.has_bend)
