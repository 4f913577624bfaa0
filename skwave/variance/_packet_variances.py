"""The spectral density from the variances of wavelet packets."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from skwave._stats.calibration import calibrate, gaussian_error
from skwave._stats.evidence import NO_EVIDENCE, Evidence
from skwave._stats.intervals import chi2_bounds
from skwave._stats.m_type import Method, m_type, rounding_floor
from skwave._stats.mean_type import mean_evidence
from skwave._stats.reference import Reference, correlation_powers, spectrum_reference
from skwave._stats.rows import assign, filled, mean_square
from skwave._types import Array
from skwave._wavelets import packets, pyramid
from skwave._wavelets.nonboundary import without_offset
from skwave.filters import WaveletFilter


class _BandVariance(NamedTuple):
    """The variance of one node's coefficients, for each row."""

    variance: Array
    n_coefficients: Array
    inefficiency: Array
    evidence: Evidence
    collapsed: Array


_BLANK_BAND = _BandVariance(np.array(0.0), np.array(0), np.array(1.0), NO_EVIDENCE, np.array(False))
_FREQUENCIES_IN_A_BAND = 16  # at which its squared gain is summed, at the most


class Spectrum(NamedTuple):
    """The spectral density with its interval, for each row and band."""

    sdf: Array
    lower: Array
    upper: Array
    dof: Array
    error_dof: Array
    skew: Array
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


def _squared_gains(f: Array, wavelet: WaveletFilter, depth: int) -> Iterator[Array]:
    """Yield the squared gains at f of the nodes of level `depth`, in frequency order."""
    low = [wavelet.squared_gain(2**j * f, kind="scaling") / 2 for j in range(depth)]

    def descend(gain: Array, level: int, index: int) -> Iterator[Array]:
        if level == depth:
            yield gain
            return
        lower, upper = gain * low[level], gain * (1 - low[level])
        if index % 2:
            upper, lower = lower, upper
        yield from descend(lower, level + 1, 2 * index)
        yield from descend(upper, level + 1, 2 * index + 1)

    return descend(np.ones(f.size), 0, 0)


@lru_cache(maxsize=64)
def _white_reference(wavelet: WaveletFilter, depth: int, n: int, boundary: str) -> Reference:
    """Return the reference of each band, for a spectrum that is flat around it.

    A band's variance weighs the squared cosine coefficients of a reflected series by its squared
    gain, or the squared Fourier coefficients of a periodic one. The mean's is gone.
    """
    sampled = min(n, _FREQUENCIES_IN_A_BAND * 2**depth)
    f = np.arange(1, sampled) / sampled
    if boundary == "reflection":
        f /= 2
    bands = [spectrum_reference(gain) for gain in _squared_gains(f, wavelet, depth)]
    dof, skew, thinning = map(np.array, zip(*bands, strict=True))
    return Reference(dof * n / sampled, skew, thinning)


def _mean_band(w: Array, own: Array, span: int) -> _BandVariance:
    found = mean_evidence(own, [span], correlations=False)
    return _BLANK_BAND._replace(
        variance=mean_square(w).variance,
        n_coefficients=found.n_coefficients,
        evidence=found.evidence,
    )


def _median_band(own: Array, span: int, floor: Array, powers: Array) -> _BandVariance:
    found = m_type(own, [span], floor, Method(), powers)
    # Thinning would fold some bands onto themselves, and halve their eta_1.
    evidence = found.evidence._replace(eta1=NO_EVIDENCE.eta1)
    return _BandVariance(
        found.variance, found.n_coefficients, found.inefficiency, evidence, found.collapsed
    )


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
    n = x.shape[1]
    times = np.arange(n)
    n_bands = 2**depth
    floor = rounding_floor(x)
    x = without_offset(x)
    if robust:
        x -= np.nanmedian(x, axis=1, keepdims=True)
    else:
        x -= np.nanmean(x, axis=1, keepdims=True)
    if boundary == "reflection":
        x = pyramid.reflect(x)

    bands = filled((len(x), n_bands), _BLANK_BAND)
    for node, w in _nodes(x, wavelet, depth):
        # The errors come from the coefficients of the series itself, not of its mirror image.
        own = w.take(times + packets.phase_shift(node, wavelet), axis=1, mode="wrap")
        if robust:
            band = _median_band(own, n_bands, floor, correlation_powers(wavelet, depth, n))
        else:
            band = _mean_band(w, own, n_bands)
        assign(bands, (slice(None), node[1]), band)

    reference = _white_reference(wavelet, depth, n, boundary).of_share(bands.n_coefficients / n)
    gaussian = gaussian_error(reference, bands.evidence.eta1, bands.inefficiency)
    dof, error_dof, skew = calibrate(gaussian, reference.skew, bands.evidence)
    dof[bands.n_coefficients == 0] = np.nan

    # With its negative frequencies, a band is 1 / (n_bands step) wide.
    sdf = bands.variance * n_bands * step
    lower, upper = chi2_bounds(sdf, dof, error_dof, skew, alpha=alpha)
    return Spectrum(sdf, lower, upper, dof, error_dof, skew, bands.collapsed)
