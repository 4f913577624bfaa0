"""Cosine coefficients of a series, and the bands that pool them.

Coefficient k of the orthonormal DCT-II of n values has frequency k / (2 n). The coefficients are
exactly uncorrelated for white noise and for a random walk, and nearly so for any process with a
smooth spectrum and delta below 3/2. The variance of each is close to the SDF at its frequency.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import fft

from skwave._types import Array

# A band is at most a quarter as wide as its frequency, so that a power law is nearly
# flat in it, and at most this share of all frequencies, so that a broad peak shows.
_RELATIVE_WIDTH = 1 / 4
_LARGEST_SHARE = 1 / 24


def cosine_coefficients(x: Array) -> Array:
    """Return coefficients 1 to n - 1 along the last axis. Coefficient 0 holds only the mean."""
    return fft.dct(x, norm="ortho")[..., 1:]


def cosine_series(coefficients: Array) -> Array:
    """Return the series of mean zero that has these coefficients."""
    mean = np.zeros((*coefficients.shape[:-1], 1), coefficients.dtype)
    return fft.idct(np.concatenate([mean, coefficients], axis=-1), norm="ortho", overwrite_x=True)


@dataclass(frozen=True, eq=False)
class Bands:
    """Runs of the n - 1 cosine coefficients: band b is ``edges[b]:edges[b + 1]``."""

    n: int
    edges: Array

    @property
    def size(self) -> int:
        """The number of bands."""
        return self.edges.size - 1

    @cached_property
    def counts(self) -> Array:
        """The number of coefficients in each band."""
        return np.diff(self.edges)

    @cached_property
    def frequencies(self) -> Array:
        """The middle of each band, in cycles a sample."""
        return (self.edges[:-1] + self.edges[1:] + 1) / (4 * self.n)

    def total(self, values: Array) -> Array:
        """Sum one value for each coefficient within the bands, along the last axis."""
        return np.add.reduceat(values, self.edges[:-1], axis=-1)

    def spread(self, values: Array) -> Array:
        """Give each coefficient the value of its band, along the last axis."""
        return values.repeat(self.counts, axis=-1)

    def nodes(self, count: int) -> Array:
        """Return frequencies, of shape (bands, count), over which to average an SDF.

        They are the middles of equal parts of each band, and coincide where it holds only one
        coefficient. Their spread is that of the coefficients' own frequencies.
        """
        offsets = np.arange(count) - (count - 1) / 2
        spacing = np.sqrt((self.counts**2 - 1.0) / max(count**2 - 1, 1))
        return self.frequencies[:, None] + spacing[:, None] * offsets / (2 * self.n)


@lru_cache(maxsize=256)
def make_bands(n: int) -> Bands:
    """Return bands for n values: single coefficients at the lowest frequencies, then wider ones.

    There are about 40 for n = 600 and 70 for a million.
    """
    edges = [0]
    while edges[-1] < n - 1:
        width = min(_RELATIVE_WIDTH * edges[-1], _LARGEST_SHARE * n)
        edges.append(min(edges[-1] + max(round(width), 1), n - 1))
    widths = np.diff(edges[-3:])
    if 2 * widths[-1] < widths[0]:  # a remnant joins the band before it
        del edges[-2]
    return Bands(n, np.array(edges))
