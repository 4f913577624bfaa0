"""How much an M-estimate loses to the mean on Gaussian data (Mondal and Percival 2010, 6).

The loss depends on the autocorrelations of the coefficients, which are estimated from their signs
so that outliers do not matter.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skwave._stats import psi
from skwave._stats.rows import lagged_sums
from skwave._types import Array

# Huber constants that are tried: from nearly the median to nearly no clipping, in steps of 6%.
_TUNING_GRID = np.geomspace(0.05, 6, 80)

# A middle stretch tells the correlations well enough: so many values, or spans if that is more.
_ENOUGH_VALUES = 2**16
_ENOUGH_SPANS = 64
_CORRELATED_SPANS = 2  # coefficients further apart count as uncorrelated


class Tuning(NamedTuple):
    """For each row: a Huber constant, and the efficiency that it gives."""

    constant: Array
    efficiency: Array


def _middle_stretch(w: Array, spans: Sequence[int]) -> Array:
    enough_on_an_axis = round(_ENOUGH_VALUES ** (1 / len(spans)))
    stretch = [slice(None)]
    for n, span in zip(w.shape[1:], spans, strict=True):
        kept = min(n, max(_ENOUGH_SPANS * span, enough_on_an_axis))
        stretch.append(slice((n - kept) // 2, (n + kept) // 2))
    return w[tuple(stretch)]


def _correlation_powers(w: Array, spans: Sequence[int]) -> Array:
    """Return `psi.power_sums` of each row's autocorrelations."""
    signs = np.nan_to_num(np.sign(_middle_stretch(w, spans)))
    reaches = [
        min(_CORRELATED_SPANS * span, n // 2)
        for n, span in zip(signs.shape[1:], spans, strict=True)
    ]
    lags = [np.arange(-reach, reach + 1) for reach in reaches]
    within_reach = np.ix_(np.arange(len(w)), *lags)
    n_pairs = lagged_sums(np.abs(signs), reaches)[within_reach]
    agreement = lagged_sums(signs, reaches)[within_reach] / np.maximum(n_pairs, 1)
    correlations = np.sin(np.pi / 2 * agreement)  # the arcsine law of Gaussian signs
    sums = psi.power_sums(correlations.reshape(len(w), -1))
    return np.maximum(sums, 1)  # lag zero alone gives one, unless the row is all zero


def tune(w: Array, spans: Sequence[int], name: str, target: float) -> Tuning:
    """Return the smallest Huber constant that reaches `target`, or else the most efficient."""
    powers = _correlation_powers(w, spans)
    series = np.array([psi.variance_series(name, -h, h) for h in _TUNING_GRID])
    mean_type_variance = 2 * powers[:, :1]
    m_type_variances = powers @ series.T
    efficiencies = mean_type_variance / m_type_variances  # equation 16, as (rows, constants)
    reached = efficiencies >= target
    choice = np.where(reached.any(axis=1), reached.argmax(axis=1), efficiencies.argmax(axis=1))
    return Tuning(_TUNING_GRID[choice], efficiencies[np.arange(len(w)), choice])


def median_excess_variance(w: Array, spans: Sequence[int]) -> Array:
    """Return by how much the median's log varies more than the mean's, times the count.

    The first term of the Hermite series is the mean's variance, so the others are the excess.
    """
    return _correlation_powers(w, spans)[:, 1:] @ psi.variance_series("median")[1:]
