"""The exact Gaussian likelihood of a stationary FD process, in nearly linear time.

Its two ingredients, the sum of squared prediction errors and the log determinant, are analytic
in delta once a pole at 1/2 is taken out. Their values at Chebyshev nodes therefore give the
whole profile, and every series of a batch needs the same few filters.
"""

import numpy as np
from numpy.polynomial import chebyshev
from scipy import fft

from skwave._stats.fractional import FractionalFilter
from skwave._stats.mean_type import Estimate
from skwave._types import Array
from skwave._wavelets.nonboundary import without_offset
from skwave.memory._model import STATIONARY_LIMIT, minimise

LIMITS = (-0.5, STATIONARY_LIMIT)


def delta_nodes(n: int) -> Array:
    """Return enough deltas, from 1/2 down to -1/2, to interpolate the likelihood of n values."""
    count = 14 + n.bit_length()
    return np.cos(np.pi * (np.arange(count) + 0.5) / count) / 2


def _interpolate(values: Array, deltas: Array) -> Array:
    coefficients = fft.dct(values, axis=-1) / values.shape[-1]
    coefficients[..., 0] /= 2
    powers = chebyshev.chebvander(2 * deltas, values.shape[-1] - 1)
    return np.einsum("...kj,...j->...k", powers, coefficients)


def profile(
    mean_squares: Array, log_determinants: Array, n: Array, deltas: Array
) -> tuple[Array, Array]:
    """Return the log likelihood, maximised over sigma2, and that sigma2, at (rows, k) deltas."""
    sigma2 = _interpolate(mean_squares, deltas)
    log_determinant = _interpolate(log_determinants, deltas) - np.log(0.5 - deltas)
    return -(n[..., None] * (np.log(2 * np.pi * sigma2) + 1) + log_determinant) / 2, sigma2


def exact_fit(x: Array, nodes: Array) -> Estimate:
    """Maximise the likelihood of each centred row."""
    x, (rows, n) = without_offset(x), x.shape
    x -= x.mean(axis=1, keepdims=True)
    mean_squares, log_determinants = np.empty((2, rows, nodes.size))
    for k, node in enumerate(nodes):
        whitener = FractionalFilter(node, n)
        errors = whitener.whiten(x)
        mean_squares[:, k] = np.einsum("ij,ij->i", errors, errors) / n
        log_determinants[:, k] = 2 * np.log(whitener.deviations).sum() + np.log(0.5 - node)
    sizes, relative = np.full(rows, n), mean_squares / mean_squares[:, :1]
    delta = minimise(lambda d: -profile(relative, log_determinants, sizes, d)[0], *LIMITS, rows)
    llf, sigma2 = profile(mean_squares, log_determinants, sizes, delta[:, None])
    return {
        "delta": delta,
        "sigma2": sigma2[:, 0],
        "llf": llf[:, 0],
        "delta_error": np.sqrt(6 / (np.pi**2 * sizes)),
        "sigma2_error": sigma2[:, 0] * np.sqrt(2 / n),
        "node_mean_square": mean_squares,
        "node_log_determinant": log_determinants,
        "n_fitted": sizes,
    }
