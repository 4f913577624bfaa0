"""What gaps do to the cosine coefficients of a series.

Gaps are filled by one fixed linear rule, in the series and in its regressors alike. The filled
values are never taken for data: since the rule is linear, its effect on the expected energy of
each band, and on the variance of each estimate, can be computed.
"""

from functools import cached_property, lru_cache

import numpy as np
from scipy import fft

from skwave._types import Array
from skwave.noise._bands import Bands, cosine_coefficients, cosine_series

# How many values to transform for one mixing matrix. It is exact up to about 500 values.
_PROBE_BUDGET = 2**18
_ANY_LENGTH_IS_QUICK = 2**15  # values; above it, a prime length is worth avoiding
_PROBES_AT_ONCE = 8  # at the least: the transforms vectorise across rows


class Sampling:
    """The times at which a series was seen, and the bands in which it is analysed."""

    def __init__(self, seen: Array, bands: Bands) -> None:
        self.seen = seen
        self.bands = bands
        self.count = int(seen.sum())
        self.complete = self.count == seen.size

    @property
    def share(self) -> float:
        """The share of the coefficients that are free to vary."""
        return (self.count - 1) / (self.seen.size - 1)

    def fill(self, x: Array) -> Array:
        """Fill the gaps along the last axis with inverse-square-distance means (Shepard 1968).

        A short gap gets the mean of its neighbours, which suits a wandering series. The middle
        of a long one gets the mean of many values, where a straight line between two noisy ends
        would swamp the low frequencies.
        """
        if self.complete:
            return x
        means = self._nearby_sum(np.where(self.seen, x, 0))
        means /= self._weight.astype(means.dtype, copy=False)
        return np.where(self.seen, x, means)

    def coefficients(self, x: Array) -> Array:
        """Return the cosine coefficients of the filled series, whatever x holds at the gaps."""
        return cosine_coefficients(self.fill(x))

    def weights_in_time(self, weights: Array) -> Array:
        """Turn weights on `coefficients` into weights on the values seen, with the same sum."""
        on_filled = cosine_series(weights)
        if self.complete:
            return on_filled
        handed_back = self._nearby_sum(np.where(self.seen, 0, on_filled / self._weight))
        return np.where(self.seen, on_filled + handed_back, 0)

    def expected(self, variances: Array) -> Array:
        """Return the band variances of the filled series, from those of the complete one."""
        return variances if self.complete else variances @ self.mixing.T

    @cached_property
    def mixing(self) -> Array:
        """The mean square in each band (row) that unit variance in a band (column) leaves.

        This is the mode-coupling matrix of Hivon et al. (2002). Each cosine is sent through the
        filling. In a long series, cosines with fixed random signs share a trip (Hutchinson 1989).
        """
        bands = self.bands
        quick = fft.prev_fast_len(bands.n, real=True)
        if _ANY_LENGTH_IS_QUICK < quick < bands.n:  # leaving out 1% or 2% changes next to nothing
            edges = np.rint(bands.edges * (quick - 1) / (bands.n - 1)).astype(int)
            return Sampling(self.seen[:quick], Bands(quick, edges)).mixing
        probe_of, band_of = _probes(bands)
        signs = np.random.default_rng(0).choice([-1.0, 1.0], bands.n - 1)
        energies = np.empty((band_of.size, bands.size))
        at_once = max(_PROBE_BUDGET // bands.n, _PROBES_AT_ONCE)
        for first in range(0, band_of.size, at_once):
            last = min(first + at_once, band_of.size)
            members = np.flatnonzero((probe_of >= first) & (probe_of < last))
            probes = np.zeros((last - first, bands.n - 1), np.float32)  # ample, and twice as fast
            probes[probe_of[members] - first, members] = signs[members]
            energies[first:last] = bands.total(self.coefficients(cosine_series(probes)) ** 2)
        by_source = np.add.reduceat(energies, np.searchsorted(band_of, np.arange(bands.size)))
        return np.ascontiguousarray(by_source.T) / bands.counts[:, None]

    @cached_property
    def _weight(self) -> Array:
        return self._nearby_sum(self.seen.astype(float))

    @cached_property
    def _gain(self) -> Array:
        """The Fourier series of 1 / lag^2, with nothing at lag 0."""
        angles = np.pi * np.arange(self.seen.size) / self.seen.size
        return np.pi**2 / 3 - np.pi * angles + angles**2 / 2

    def _nearby_sum(self, x: Array) -> Array:
        """Convolve with 1 / lag^2, reflecting at the ends. The map is its own transpose."""
        transform = fft.dct(x)
        transform *= self._gain.astype(x.dtype, copy=False)
        return fft.idct(transform, overwrite_x=True)


def _probes(bands: Bands) -> tuple[Array, Array]:
    """Return the probe that carries each cosine, and the band of each probe."""
    most = max(_PROBE_BUDGET // (bands.n * bands.size), 1)
    counts = bands.counts if bands.n**2 <= _PROBE_BUDGET else np.minimum(bands.counts, most)
    first_probe = np.cumsum(counts) - counts
    probe_of = bands.spread(first_probe) + np.arange(bands.n - 1) % bands.spread(counts)
    return probe_of, np.repeat(np.arange(bands.size), counts)


def sampling_of(seen: Array, bands: Bands) -> Sampling:
    """Return the sampling of a series. Series with the same gaps share its mixing matrix."""
    return _remembered(np.packbits(seen).tobytes(), bands)


@lru_cache(maxsize=4)
def _remembered(packed: bytes, bands: Bands) -> Sampling:
    seen = np.unpackbits(np.frombuffer(packed, np.uint8), count=bands.n).astype(bool)
    return Sampling(seen, bands)
