"""Variances and correlations, classical or robust, from the coefficients of one level.

The coefficients are (series, times), with NaN at gaps. To first order, an estimate's error is the
mean of one influence term for each time.
"""

from typing import NamedTuple

import numpy as np

from skwave._stats import psi
from skwave._stats.rows import mean_square, nan_unless_positive, row_medians, sum_of_squares
from skwave._types import Array

_NEARLY_ONE = 1 - 1e-15  # keeps Fisher's z finite


class Variances(NamedTuple):
    """Each row's variance, and the influence terms of its log."""

    variance: Array
    log_influence: Array


class Correlations(NamedTuple):
    """Each pair's correlation, and the influence terms of its Fisher's z."""

    correlation: Array
    z_influence: Array


class Standardised(NamedTuple):
    """Coefficients of unit variance, on the times at which no series has a gap.

    Using the same times for all pairs keeps the matrices positive semi-definite.
    """

    unit: Array  # (series, times), with the pixels of a field in one row; zero where not used
    variance: Array
    whole: Array  # marks the times in use, and has the shape of one series or field
    spans: tuple[int, ...]  # for each axis, about how many coefficients make an independent value

    @property
    def n_used(self) -> int:
        """The number of times in use."""
        return int(np.count_nonzero(self.whole))

    @property
    def varies(self) -> Array:
        """Marks the series that have correlations."""
        return self.variance > 0

    def with_gaps(self) -> Array:
        """Return `unit` with NaN where it is not used."""
        return np.where(self.varies[:, None] & self.whole.ravel(), self.unit, np.nan)

    def shaped(self, rows: Array) -> Array:
        """Give each row the shape of a series or field."""
        return rows.reshape(len(rows), *self.whole.shape)


def fisher_z(correlation: Array) -> Array:
    """Return atanh(correlation), which stays finite at -1 and 1."""
    return np.arctanh(np.clip(correlation, -_NEARLY_ONE, _NEARLY_ONE))


def variances(w: Array, robust: bool) -> Variances:
    """Estimate by the median of the squares (Mondal and Percival 2010), or by their mean."""
    squares = w * w
    if robust:
        median = row_medians(squares.copy(), (~np.isnan(squares)).sum(axis=1))
        solution, slope = psi.constants("median")
        return Variances(median * np.exp(-solution), np.sign(squares - median[:, None]) / -slope)
    variance = mean_square(w).variance
    return Variances(variance, squares / nan_unless_positive(variance)[:, None] - 1)


def standardise(w: Array, spans: tuple[int, ...], robust: bool) -> Standardised:
    """Standardise the coefficients of series, (series, times), or of fields, (fields, y, x)."""
    rows = w.reshape(len(w), -1)
    whole = np.ones(rows.shape[1], bool)
    energy = sum_of_squares(rows)
    if np.isnan(energy).any():
        whole &= ~np.isnan(rows).any(axis=0)
        rows = np.where(whole, rows, 0)
        energy = sum_of_squares(rows)
    if robust:
        variance = variances(np.where(whole, rows, np.nan), robust).variance
    else:
        variance = energy / nan_unless_positive(np.array(np.count_nonzero(whole)))
    unit = rows / np.sqrt(np.where(variance > 0, variance, np.inf))[:, None]
    return Standardised(unit, variance, whole.reshape(w.shape[1:]), spans)


def correlations(u: Array, v: Array, robust: bool) -> Correlations:
    """Correlate one row u with each row of v, all of unit variance.

    It is found from the variances of the sum and the difference (Gnanadesikan and Kettenring
    1972). With means of squares, that is the ordinary correlation. Fisher's z is half the log of
    the ratio of those two variances.
    """
    plus = variances(u + v, robust)
    minus = variances(u - v, robust)
    with np.errstate(invalid="ignore"):
        correlation = (plus.variance - minus.variance) / (plus.variance + minus.variance)
        return Correlations(correlation, (plus.log_influence - minus.log_influence) / 2)


def cosines_between(rows: Array) -> Array:
    """Return the ordinary correlations, about zero, of rows without NaN."""
    products = rows @ rows.T
    energy = nan_unless_positive(np.diag(products))
    return np.clip(products / np.sqrt(np.outer(energy, energy)), -1, 1)


def set_symmetric(matrix: Array, i: int, values: Array) -> None:
    """Fill row i and column i, from the diagonal on."""
    matrix[i, i:] = values
    matrix[i:, i] = values


def nearest_correlation_matrix(correlation: Array) -> Array:
    """Raise negative eigenvalues to zero and restore the unit diagonal."""
    usable = np.flatnonzero(np.isfinite(np.diag(correlation)))
    known = np.ix_(usable, usable)
    eigenvalues, vectors = np.linalg.eigh(np.nan_to_num(correlation[known]))
    if eigenvalues.size and eigenvalues[0] < 0:
        repaired = (vectors * np.maximum(eigenvalues, 0)) @ vectors.T
        scale = np.sqrt(np.diag(repaired))
        correlation[known] = (repaired + repaired.T) / 2 / np.outer(scale, scale)
    return np.clip(correlation, -1, 1)


def correlation_matrix(level: Standardised, robust: bool) -> Array:
    """Return the correlations alone, without their errors."""
    if not robust:
        return cosines_between(level.unit)
    unit = level.with_gaps()
    matrix = np.empty((len(unit), len(unit)))
    for i in range(len(unit)):
        set_symmetric(matrix, i, correlations(unit[i], unit[i:], robust).correlation)
    return nearest_correlation_matrix(matrix)
