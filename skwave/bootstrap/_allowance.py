"""The trend and the cycles that are taken out of two series before they are correlated."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft, linalg, special

from skwave._types import Array
from skwave.noise import Regressors, Wave, choose_regressors

_LEVEL = 0.05  # of the test for higher harmonics: a needless one costs less than a missed one
_PADDING = 4  # periodogram ordinates for each Fourier frequency
_LARGEST_SHARE = 0.4  # of the values, that harmonics may use up
_MOST_WAVES = 200  # enough for any pattern in a year of days
_LARGEST_DESIGN = 2**24  # values; beyond it a long record gets no higher harmonics
_LARGEST_REMEMBERED = 2**20  # values
_REDUNDANT = 1e-8  # a column is dropped if the others leave less than this share of it


class Removed(NamedTuple):
    """What is taken out of a pair, as orthonormal rows. Both span the constant too."""

    everything: Array
    cycles: Array


def without(x: Array, basis: Array) -> Array:
    """Return series, along the last axis, less their parts along the orthonormal rows `basis`."""
    return x - (x @ basis.T) @ basis


def _by_order(wave: Wave) -> tuple[int, float]:
    return wave.order, wave.period


def _orthonormalised(regressors: Regressors) -> Array:
    columns = np.vstack([np.ones(regressors.n), regressors.columns()]).T
    q, r, _ = linalg.qr(columns, mode="economic", pivoting=True)
    return q[:, np.abs(r.diagonal()) > _REDUNDANT * abs(r[0, 0])].T


_remembered = lru_cache(maxsize=8)(_orthonormalised)  # the cells of a grid share their bases


def _basis(n: int, degree: int, waves: set[Wave]) -> Array:
    """Return orthonormal rows that span the constant, a polynomial and the waves."""
    regressors = Regressors(n, degree, tuple(sorted(waves, key=_by_order)))
    is_small = n * regressors.n_columns <= _LARGEST_REMEMBERED
    return _remembered(regressors) if is_small else _orthonormalised(regressors)


def _highest_clear_order(residuals: Array, period: float, clear: int) -> int:
    """Return the top of the last octave of harmonics above `clear` that shows in either row.

    The periodogram at the harmonics is set against that halfway between them.
    """
    size = fft.next_fast_len(_PADDING * residuals.shape[1], real=True)
    power = np.abs(fft.rfft(residuals, size)) ** 2

    def total_at(orders: Array) -> Array:
        ordinates = np.rint(orders * size / period).astype(int)
        return power[:, np.minimum(ordinates, size // 2)].sum(axis=1)

    top, last = clear, min(int(period / 2), _MOST_WAVES)
    while top < last:
        orders = np.arange(top + 1, min(2 * top, last) + 1)
        top, dof = int(orders[-1]), 2 * orders.size
        if (total_at(orders) > special.fdtri(dof, dof, 1 - _LEVEL) * total_at(orders - 0.5)).any():
            clear = top
    return clear


@dataclass(frozen=True)
class Allowance:
    """A polynomial, and cycles whose `periods` are in samples."""

    degree: int
    periods: tuple[float, ...]

    @property
    def is_mean_alone(self) -> bool:
        """Whether there is nothing to take out that a correlation would not."""
        return self.degree == 0 and not self.periods

    def choose(self, pair: Array) -> Removed:
        """Return the polynomial, and the harmonics that either series calls for."""
        n = pair.shape[1]
        chosen = [choose_regressors(x, self.degree, self.periods).waves for x in pair]
        waves = set(chosen[0] + chosen[1])
        if waves:
            residuals = without(pair, _basis(n, self.degree, waves))
            waves |= self._higher_harmonics(residuals, waves)
        return Removed(_basis(n, self.degree, waves), _basis(n, 0, waves))

    def _higher_harmonics(self, residuals: Array, waves: set[Wave]) -> set[Wave]:
        """Follow a sharp pattern further than a fit of one series would.

        Harmonics too weak to show in either series can add up to a correlation. So those up to
        twice the highest clear one go too.
        """
        n = residuals.shape[1]
        higher = set()
        for period in {wave.period for wave in waves}:
            clear = max(wave.order for wave in waves if wave.period == period)
            top = min(2 * _highest_clear_order(residuals, period, clear), int(period / 2))
            higher |= {Wave(period, order) for order in range(1, top + 1)}
        room = min(int(_LARGEST_SHARE * n) // 2, _MOST_WAVES, _LARGEST_DESIGN // (2 * n))
        return set(sorted(higher - waves, key=_by_order)[: max(room - len(waves), 0)])
