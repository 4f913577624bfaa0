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
        return np.where(self.seen, x, self._nearby_sum(np.where(self.seen, x, 0)) / self._weight)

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
        if self.complete:
            return np.eye(bands.size)
        most_probes = max(_PROBE_BUDGET // (bands.n * bands.size), 1)
        if bands.n**2 <= _PROBE_BUDGET:
            most_probes = bands.n
        signs = np.random.default_rng(0).choice([-1.0, 1.0], bands.n - 1)
        mixing = np.empty((bands.size, bands.size))
        for band in range(bands.size):
            members = np.arange(bands.edges[band], bands.edges[band + 1])
            probes = np.zeros((min(members.size, most_probes), bands.n - 1))
            probes[members % len(probes), members] = signs[members]
            energies = np.sum(self.coefficients(cosine_series(probes)) ** 2, axis=0)
            mixing[:, band] = bands.total(energies) / bands.counts
        return mixing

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
        return fft.idct(fft.dct(x) * self._gain, overwrite_x=True)


def sampling_of(seen: Array, bands: Bands) -> Sampling:
    """Return the sampling of a series. Series with the same gaps share its mixing matrix."""
    return _remembered(np.packbits(seen).tobytes(), bands)


@lru_cache(maxsize=4)
def _remembered(packed: bytes, bands: Bands) -> Sampling:
    seen = np.unpackbits(np.frombuffer(packed, np.uint8), count=bands.n).astype(bool)
    return Sampling(seen, bands)
