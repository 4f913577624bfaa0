"""The spectral density from the variances of wavelet packets."""

from collections.abc import Iterator

import numpy as np

from skwave._stats.intervals import chi2_bounds
from skwave._stats.m_type import Method, m_type, rounding_floor
from skwave._stats.mean_type import Estimate, mean_square, mean_type
from skwave._types import Array
from skwave._wavelets import packets, pyramid
from skwave._wavelets.nonboundary import without_offset
from skwave.filters import WaveletFilter


def _nodes(
    x: Array, wavelet: WaveletFilter, depth: int, node: packets.Node = (0, 0)
) -> Iterator[tuple[packets.Node, Array]]:
    """Yield the MODWPT nodes of level `depth` in frequency order, holding few at a time."""
    if node[0] == depth:
        yield node, x
        return
    w, v = pyramid.modwt_step(x, wavelet, node[0] + 1)
    for child, values in zip(
        packets.children(node), (w, v) if node[1] % 2 else (v, w), strict=True
    ):
        yield from _nodes(values, wavelet, depth, child)


def packet_spectrum(
    x: Array,
    wavelet: WaveletFilter,
    depth: int,
    boundary: str,
    robust: bool,
    step: float,
    alpha: float,
) -> Estimate:
    """Return the two-sided SDF in 2^depth bands (Tsakiroglou and Walden 2002)."""
    n, floor, spans = x.shape[1], rounding_floor(x), [2**depth]
    x = without_offset(x)
    x -= (np.nanmedian if robust else np.nanmean)(x, axis=1, keepdims=True)
    bands = []
    for node, w in _nodes(pyramid.reflect(x) if boundary == "reflection" else x, wavelet, depth):
        # The errors come from the coefficients of the series itself, not of its mirror image.
        own = w.take(np.arange(n) + packets.phase_shift(node, wavelet), axis=1, mode="wrap")
        if robust:
            band = m_type(own, spans, floor, Method(interval="auto"))
            band["dof"] = np.maximum(2 / band["log_error"] ** 2, 1)
        else:
            band = mean_type(own, spans, "cosine")
            band |= {"variance": mean_square(w)[0], "collapsed": np.zeros(len(x), bool)}
        bands.append(band)
    found = {name: np.column_stack([band[name] for band in bands]) for name in bands[0]}
    found["sdf"] = found["variance"] = found["variance"] * 2**depth * step
    found["lower"], found["upper"] = chi2_bounds(
        found["sdf"], found["dof"], found["error_dof"], alpha
    )
    return found
