"""The spectral density from the variances of wavelet packets."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skwave._stats.intervals import chi2_bounds
from skwave._stats.m_type import Method, m_type, rounding_floor
from skwave._stats.mean_type import mean_type
from skwave._stats.rows import mean_square
from skwave._types import Array
from skwave._wavelets import packets, pyramid
from skwave._wavelets.nonboundary import without_offset
from skwave.filters import WaveletFilter


class _BandVariance(NamedTuple):
    """The variance of one node's coefficients, for each row."""

    variance: Array
    dof: Array
    error_dof: Array
    collapsed: Array


class Spectrum(NamedTuple):
    """The spectral density with its interval, for each row and band."""

    sdf: Array
    lower: Array
    upper: Array
    dof: Array
    error_dof: Array
    collapsed: Array

    @property
    def variance(self) -> Array:
        """The variance per unit of frequency, from which features are made."""
        return self.sdf


def _nodes(
    x: Array, wavelet: WaveletFilter, depth: int, node: packets.Node = (0, 0)
) -> Iterator[tuple[packets.Node, Array]]:
    """Yield the MODWPT nodes of level `depth` in frequency order, holding few at a time."""
    level, index = node
    if level == depth:
        yield node, x
        return
    upper, lower = pyramid.modwt_step(x, wavelet, level + 1)
    if index % 2:  # an odd node holds its band upside down
        upper, lower = lower, upper
    lower_child, upper_child = packets.children(node)
    yield from _nodes(lower, wavelet, depth, lower_child)
    yield from _nodes(upper, wavelet, depth, upper_child)


def _mean_band(w: Array, own: Array, span: int) -> _BandVariance:
    errors = mean_type(own, [span], "cosine")
    collapsed = np.zeros(len(w), bool)
    return _BandVariance(mean_square(w).variance, errors.dof, errors.error_dof, collapsed)


def _median_band(own: Array, span: int, floor: Array) -> _BandVariance:
    estimate = m_type(own, [span], floor, Method(interval="auto"))
    dof = np.maximum(2 / estimate.log_error**2, 1)  # of the chi-square with that relative error
    return _BandVariance(estimate.variance, dof, estimate.error_dof, estimate.collapsed)


def packet_spectrum(
    x: Array,
    wavelet: WaveletFilter,
    depth: int,
    boundary: str,
    robust: bool,
    step: float,
    alpha: float,
) -> Spectrum:
    """Return the two-sided SDF in 2^depth bands (Tsakiroglou and Walden 2002)."""
    times = np.arange(x.shape[1])
    n_bands = 2**depth
    floor = rounding_floor(x)
    x = without_offset(x)
    if robust:
        x -= np.nanmedian(x, axis=1, keepdims=True)
    else:
        x -= np.nanmean(x, axis=1, keepdims=True)
    if boundary == "reflection":
        x = pyramid.reflect(x)

    bands = []
    for node, w in _nodes(x, wavelet, depth):
        # The errors come from the coefficients of the series itself, not of its mirror image.
        own = w.take(times + packets.phase_shift(node, wavelet), axis=1, mode="wrap")
        if robust:
            bands.append(_median_band(own, n_bands, floor))
        else:
            bands.append(_mean_band(w, own, n_bands))
    variance, dof, error_dof, collapsed = map(np.column_stack, zip(*bands, strict=True))

    # With its negative frequencies, a band is 1 / (n_bands step) wide.
    sdf = variance * n_bands * step
    lower, upper = chi2_bounds(sdf, dof, error_dof, alpha)
    return Spectrum(sdf, lower, upper, dof, error_dof, collapsed)
