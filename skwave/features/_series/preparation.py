"""From series with gaps, of any length and in any units, to whole and standardised ones."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skwave._base.gaps import extent
from skwave._types import Array
from skwave.features._series.statistic import Units

_BLOCK = 2**15  # values: enough to hide the cost of Python, and few enough for the cache
_ROUNDING = 1e-12  # of the deviation


def _exact_zeros(values: Array, rounding: Array | float) -> Array:
    """Clear rounding errors: a scaler would make a feature of them where every case has a zero."""
    return np.where(np.abs(values) < rounding, 0, values)


class Standardised(NamedTuple):
    """Series with mean 0 and variance 1, or all 0 if constant; and columns to undo that."""

    series: Array
    mean: Array
    deviation: Array

    def in_units(self, values: Array, units: Units) -> Array:
        """Return what a statistic of `series` is for the series as they came."""
        if units is Units.VALUE:
            return _exact_zeros(values * self.deviation + self.mean, _ROUNDING * self.deviation)
        if units is Units.SIZE:
            return _exact_zeros(values, _ROUNDING) * self.deviation
        if units is Units.ROOT_OF_SIZE:
            return _exact_zeros(values, np.sqrt(_ROUNDING)) * np.sqrt(self.deviation)
        if units is Units.LOG_OF_SIZE:
            # The value of a constant series is all that tells its units.
            size = np.where(self.deviation > 0, self.deviation, np.abs(self.mean))
            return values + np.log(np.where(size > 0, size, 1))
        return values


def standardise(rows: Array) -> Standardised:
    """Remove the mean and the deviation, so that neither offsets nor units cost any digits."""
    changes = rows - rows[:, :1]
    largest = np.abs(changes).max(axis=1, keepdims=True)
    changes /= np.where(largest > 0, largest, 1)  # or their squares might overflow
    mean, deviation = changes.mean(axis=1, keepdims=True), changes.std(axis=1, keepdims=True)
    series = (changes - mean) / np.where(deviation > 0, deviation, 1)
    return Standardised(series, rows[:, :1] + mean * largest, deviation * largest)


def bridged(rows: Array) -> Array:
    """Fill gaps with straight lines and missing ends with the nearest value; nothing with 0."""
    missing = np.isnan(rows)
    if not missing.any():
        return rows
    filled = np.where(missing, 0.0, rows)
    for row in np.flatnonzero(missing.any(axis=1) & ~missing.all(axis=1)):
        seen, unseen = np.flatnonzero(~missing[row]), np.flatnonzero(missing[row])
        filled[row, unseen] = np.interp(unseen, seen, rows[row, seen])
    return filled


def equal_stretches(cases: Array) -> Iterator[tuple[Array, Array]]:
    """Drop the missing ends of (cases, channels, time), and yield small blocks of one length.

    A block comes after the numbers of its cases. A case without any value keeps its length.
    """
    n_channels = cases.shape[1]
    any_channel = np.fmax.reduce(cases, axis=1)
    span = extent(any_channel, has_missing=True)
    lengths = span.stop - span.start
    for length in np.unique(lengths):
        alike = np.flatnonzero(lengths == length)
        size = max(_BLOCK // (n_channels * length), 1)
        for first in range(0, alike.size, size):
            numbers = alike[first : first + size]
            block = np.array([cases[k, :, span.start[k] : span.stop[k]] for k in numbers])
            yield numbers, bridged(block.reshape(-1, length)).reshape(block.shape)
