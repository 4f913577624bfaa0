"""Denoise channels, such as colours, by way of their principal components.

What the channels share then lies in one component, where it stands out more from the noise.
"""

from dataclasses import replace

import numpy as np

from skwave._types import Array
from skwave.denoising._method import Denoised, Method, with_gaps_filled

_LEAST_SHARED = 0.5  # of the times or pixels; with fewer, the components are mostly filled in


def _by_components(method: Method, x: Array, weights: Array) -> Denoised:
    """Each channel gets the components' noise, threshold and count, by its share in each."""
    filled = with_gaps_filled(x)[0].reshape(len(x), -1)
    centre = filled.mean(axis=1, keepdims=True)
    channels = (filled - centre) / weights
    _, vectors = np.linalg.eigh(channels @ channels.T)
    components = (vectors.T @ channels).reshape(x.shape)
    gaps = np.isnan(x).any(axis=0)
    gappy = np.arange(len(x) if gaps.any() else 0)
    found = method.of_filled(np.where(gaps, np.nan, components), components, gappy)
    signal = weights * (vectors @ found.signal.reshape(len(x), -1)) + centre
    shares = vectors**2
    return Denoised(
        np.where(np.isnan(x), np.nan, signal.reshape(x.shape)),
        weights * np.sqrt(shares @ found.noise**2),
        weights * np.sqrt(shares @ found.threshold**2),
        np.rint(shares @ found.n_kept).astype(int),
    )


def together(method: Method, x: Array) -> Denoised:
    """Denoise the channels of one case. One without noise, such as an opacity, stays apart."""
    finest = replace(method, threshold=0.0, rule="hard", noise="white", n_levels=1).one_by_one(x)
    noise = finest.noise[:, :1]
    is_noisy = noise[:, 0] > 0
    if is_noisy.sum() < 2 or np.mean(~np.isnan(x[is_noisy]).any(axis=0)) < _LEAST_SHARED:
        return method.one_by_one(x)
    # A threshold in the data's units needs the channels in those, and not in their noise's.
    weights = noise if isinstance(method.threshold, str) else np.ones(noise.shape)
    if is_noisy.all():
        return _by_components(method, x, weights)
    found = method.one_by_one(x)
    noisy = _by_components(method, x[is_noisy], weights[is_noisy])
    for values, better in zip(found, noisy, strict=True):
        values[is_noisy] = better
    return found
