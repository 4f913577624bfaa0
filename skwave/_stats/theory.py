"""What the DWT makes of a process, from its autocovariances or its SDF."""

from collections.abc import Callable

import numpy as np
from scipy import linalg, signal

from skwave._types import Array
from skwave._wavelets.packets import Node, filter_path, node_filter
from skwave.filters import WaveletFilter

NODE_FREQUENCIES = np.linspace(0, 0.5, 257)
_JUST_OFF_ZERO = 1e-9  # at frequency zero, a pole of the SDF meets a zero of the gain


def increment_filter(wavelet: WaveletFilter, level: int, order: int, index: int = 1) -> Array:
    """Return the filter that makes a level's DWT coefficients from differences of `order`.

    Another `index` gives that of a packet. Index 0 has none, unless the order is zero.
    """
    if order > wavelet.vanishing_moments:
        raise ValueError(
            f"wavelet={wavelet.name!r} is too short for a process that needs {order} differences: "
            f"its coefficients are not stationary. Use 'd{2 * order}' or a longer one."
        )
    taps = wavelet.level_filter(level) if index == 1 else node_filter((level, index), wavelet)
    for _ in range(order):  # summation by parts
        taps = np.cumsum(taps)[:-1]
    return taps


def variance_weights(taps: Array) -> Array:
    """Return the weights on lags 0, 1, ... that give the variance of a filter's output."""
    lagged_products = signal.convolve(taps, taps[::-1])[taps.size - 1 :]
    return fold_lags(lagged_products)


def fold_lags(weights: Array) -> Array:
    """Make even weights, given at lags 0, 1, ... of the last axis, stand for negative lags too."""
    weights = 2 * weights
    weights[..., 0] /= 2
    return weights


def filter_covariance(
    first: Array, second: Array, acvs: Callable[[int], Array], reach: int
) -> Array:
    """Return the covariance of two filters' outputs, the first later by -reach to reach.

    This is equation 5.2 of Percival, Sardy and Davison (2001), for all shifts at once.
    """
    cross = signal.convolve(first, second[::-1])  # at differences l - l' from 1 - second.size
    lags = np.abs(np.arange(-reach - first.size + 1, reach + second.size))
    autocovariances = acvs(lags.max() + 1)[lags]
    return signal.convolve(autocovariances, cross, mode="valid")


def node_sdf(sdf: Callable[[Array], Array], wavelet: WaveletFilter, node: Node) -> Array:
    """Return the SDF of a node's coefficients at `NODE_FREQUENCIES`.

    This is equation 5.5 of Percival, Sardy and Davison (2001), for any packet.
    """
    level, _ = node
    n_aliases = 2**level
    # Row k holds the frequencies (f + k) / 2^j, which downsampling folds onto f.
    f = (np.maximum(NODE_FREQUENCIES, _JUST_OFF_ZERO) + np.arange(n_aliases)[:, None]) / n_aliases
    power = sdf(np.minimum(f, 1 - f).ravel()).reshape(f.shape)
    for stage, is_high_pass in enumerate(filter_path(node)):
        gain = wavelet.squared_gain(2**stage * f, 1, "wavelet" if is_high_pass else "scaling")
        power = power * gain
    return power.mean(axis=0)


def dynamic_range(sdf: Array) -> Array:
    """Return the range along the last axis in decibels (Whitcher et al. 2002, equation 33)."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return 10 * np.log10(sdf.max(axis=-1) / sdf.min(axis=-1))


def correlation_matrix(acvs: Array, transform: Callable[[Array], Array]) -> Array:
    """Return the correlations of all the coefficients of a transform, boundary ones included."""
    # The covariance matrix is W S W^T, for the matrix W: transform the rows, then the columns.
    covariance = transform(transform(linalg.toeplitz(acvs)).T)
    deviations = np.sqrt(np.diag(covariance))
    return covariance / np.outer(deviations, deviations)
