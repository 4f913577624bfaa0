"""The exact Gaussian likelihood of a stationary FD process, in nearly linear time.

Its two ingredients, the sum of squared prediction errors and the log determinant, are analytic
in delta once a pole at 1/2 is taken out. Their values at Chebyshev nodes therefore give the
whole profile, and every series of a batch needs the same few filters.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import fft

from skwave._stats.fractional import FractionalFilter
from skwave._stats.rows import sum_of_squares
from skwave._types import Array
from skwave._wavelets.nonboundary import centred
from skwave.memory._model import STATIONARY_RANGE
from skwave.memory._profile import Profile, gaussian_profile, minimise

LIMITS = STATIONARY_RANGE

# The ingredients vary about as n^delta, so each doubling of n takes one node more than these.
_FEWEST_NODES = 14
_FISHER_INFORMATION = np.pi**2 / 6  # about delta, in one value of a long series


class ExactFit(NamedTuple):
    """For each row: the estimates, and the ingredients from which `profile` works."""

    delta: Array
    sigma2: Array
    llf: Array
    delta_error: Array
    sigma2_error: Array
    node_mean_square: Array
    node_log_determinant: Array  # without its pole
    n_fitted: Array


def delta_nodes(n: int) -> Array:
    """Return enough deltas, from 1/2 down to -1/2, to interpolate the likelihood of n values."""
    count = _FEWEST_NODES + n.bit_length()
    return np.cos(np.pi * (np.arange(count) + 0.5) / count) / 2


def _interpolate(values: Array, deltas: Array) -> Array:
    """Evaluate at (rows, k) deltas the polynomials with these values at `delta_nodes`."""
    n_nodes = values.shape[-1]
    coefficients = fft.dct(values, axis=-1) / n_nodes  # of the Chebyshev series
    coefficients[..., 0] /= 2
    polynomials = chebyshev.chebvander(2 * deltas, n_nodes - 1)
    return np.einsum("...kj,...j->...k", polynomials, coefficients)  # the sum of the series


def _pole(delta: Array) -> Array:
    """Return the part of the log determinant that is infinite at 1/2, as the variance is."""
    return -np.log(0.5 - delta)


def profile(mean_squares: Array, log_determinants: Array, n: Array, deltas: Array) -> Profile:
    """Return the profile likelihood at (rows, k) deltas, from its ingredients at the nodes."""
    sigma2 = _interpolate(mean_squares, deltas)
    log_determinant = _interpolate(log_determinants, deltas) + _pole(deltas)
    return gaussian_profile(sigma2, log_determinant, n[..., None])


def exact_fit(x: Array, nodes: Array) -> ExactFit:
    """Maximise the likelihood of each centred row."""
    n_rows, n = x.shape
    x = centred(x)
    mean_squares = np.empty((n_rows, nodes.size))
    log_determinants = np.empty((n_rows, nodes.size))
    for k, node in enumerate(nodes):
        whitener = FractionalFilter(node, n)
        mean_squares[:, k] = sum_of_squares(whitener.whiten(x)) / n
        log_determinants[:, k] = 2 * np.log(whitener.deviations).sum() - _pole(node)

    sizes = np.full(n_rows, n)
    relative = mean_squares / mean_squares[:, :1]  # keeps the search free of the units
    delta = minimise(lambda d: -profile(relative, log_determinants, sizes, d).llf, *LIMITS, n_rows)
    best = profile(mean_squares, log_determinants, sizes, delta[:, None])
    sigma2 = best.sigma2[:, 0]
    return ExactFit(
        delta=delta,
        sigma2=sigma2,
        llf=best.llf[:, 0],
        delta_error=1 / np.sqrt(_FISHER_INFORMATION * sizes),
        sigma2_error=sigma2 * np.sqrt(2 / n),
        node_mean_square=mean_squares,
        node_log_determinant=log_determinants,
        n_fitted=sizes,
    )
