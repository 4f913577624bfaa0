"""The regressors of a series: a polynomial, outside variables and harmonics."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from skwave._support.checks import check_count
from skwave._types import Array

# A polynomial of a higher degree takes the low frequencies, in which memory shows.
_HIGHEST_DEGREE = 10
# Six harmonics give any monthly pattern, and follow a year of daily values to about a month.
MOST_HARMONICS = 6
# With fewer periods in the record, a cycle cannot be told from a trend.
FEWEST_PERIODS = 1.5
# A column is redundant if the earlier ones leave less than this share of its sum of squares.
_REDUNDANT = 1e-10


@dataclass(frozen=True)
class Wave:
    """The harmonic of some `order` of a cycle, whose `period` is in samples."""

    period: float
    order: int = 1

    @property
    def frequency(self) -> float:
        """In cycles a sample."""
        return self.order / self.period

    @property
    def n_columns(self) -> int:
        """At the Nyquist frequency there is no sine."""
        return 1 if self.frequency == 0.5 else 2

    def columns(self, times: Array) -> Array:
        """Return the cosine and the sine."""
        angles = 2 * np.pi * self.frequency * times
        if self.n_columns == 1:
            return np.cos(angles)[None]
        return np.stack([np.cos(angles), np.sin(angles)])


@dataclass(frozen=True, eq=False)
class Regressors:
    """What to allow for in a series of n values, beside its mean.

    The columns are Legendre polynomials of degrees 1 to `degree`, the rows of `exog`, which has
    shape (k, n), and the `waves`, in that order.
    """

    n: int
    degree: int = 0
    waves: tuple[Wave, ...] = ()
    exog: Array | None = None

    def _key(self) -> tuple[object, ...]:
        return self.n, self.degree, self.waves, None if self.exog is None else self.exog.tobytes()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Regressors) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    @property
    def n_fixed(self) -> int:
        """The number of columns before those of the waves."""
        return self.degree + (0 if self.exog is None else len(self.exog))

    @property
    def n_columns(self) -> int:
        """The number of all columns."""
        return self.n_fixed + sum(wave.n_columns for wave in self.waves)

    def with_waves(self, waves: tuple[Wave, ...]) -> "Regressors":
        """Return these regressors with other waves."""
        return Regressors(self.n, self.degree, waves, self.exog)

    def columns(self, times: Array | None = None) -> Array:
        """Return the columns, of shape (p, times), at positions 0 to n - 1 or at others.

        Other positions, such as those of a forecast, cannot go with `exog`.
        """
        times = np.arange(self.n) if times is None else times
        parts = [polynomials(times, self.n, self.degree)]
        if self.exog is not None:
            parts.append(self.exog)
        return np.concatenate(parts + [wave.columns(times) for wave in self.waves])


def check_degree(degree: object) -> int:
    """Return the degree of the polynomial to allow for."""
    checked = check_count("degree", degree, minimum=0)
    if checked > _HIGHEST_DEGREE:
        raise ValueError(
            f"degree must be at most {_HIGHEST_DEGREE}; got {checked}. A polynomial that follows "
            "every swing leaves nothing to tell the noise by."
        )
    return checked


def polynomials(times: Array, n: int, degree: int) -> Array:
    """Return Legendre polynomials of degrees 1 to `degree`, on -1 to 1 over n positions."""
    return legendre.legvander(2 * times / (n - 1) - 1, degree).T[1:]


def candidate_waves(periods: tuple[float, ...], n: int) -> tuple[Wave, ...]:
    """Return the harmonics that n values can tell apart, the lowest orders first."""
    waves: list[Wave] = []
    resolution = 1 / (2 * n)
    for order in range(1, MOST_HARMONICS + 1):
        for period in periods:
            wave = Wave(period, order)
            if n < FEWEST_PERIODS * period or wave.frequency > 0.5:
                continue
            if all(abs(wave.frequency - other.frequency) > resolution for other in waves):
                waves.append(wave)
    return tuple(waves)


def independent_rows(rows: Array, tolerance: float = _REDUNDANT) -> Array:
    """Tell which rows are no linear combination of the rows before them."""
    left = rows @ rows.T
    sizes = np.diag(left).copy()
    independent = np.zeros(len(rows), dtype=bool)
    for row in range(len(rows)):
        independent[row] = left[row, row] > tolerance * sizes[row]
        if independent[row]:
            left = left - np.outer(left[row], left[row] / left[row, row])
    return independent


def standardised(x: Array) -> tuple[Array, float, float]:
    """Return a series, with NaN at its gaps, brought within -1 to 1; and its centre and scale."""
    lowest, highest = np.fmin.reduce(x), np.fmax.reduce(x)
    centre, scale = lowest / 2 + highest / 2, (highest / 2 - lowest / 2) or 1.0
    return (x - centre) / scale, float(centre), float(scale)
