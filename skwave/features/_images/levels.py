"""The levels at which an image is looked at.

The smooths are those of the MODWT multiresolution analysis, whose filter is the autocorrelation
of the scaling filter. That is symmetric for every wavelet, and has Haar's, [1, 2, 1] / 4, as a
factor. A level applies the other factor and then Haar's stencils, so its slopes and curvatures are
derivatives of one smooth and turn with the image. The bands of a separable transform do not.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from skwave._types import Array
from skwave.filters import WaveletFilter


def reach(wavelet: WaveletFilter, level: int) -> int:
    """Return how many pixels a level's coefficient sees on each side of its own."""
    return wavelet.width(level) - 1


def _beyond_haar(wavelet: WaveletFilter) -> Array:
    """Return the factor of the smoothing filter that is left beside Haar's."""
    factor, _ = np.polydiv(wavelet.scaling, [1, 1])
    return np.convolve(factor, factor[::-1]) / factor.sum() ** 2


def _filter_along(images: Array, axis: int, taps: Array, spacing: int) -> Array:
    """Filter along an axis, with NaN where the taps would leave the image."""
    out = np.full(images.shape, np.nan)
    lines, margin = np.moveaxis(images, axis, 0), spacing * (len(taps) // 2)
    n = len(lines) - 2 * margin
    if n > 0:
        terms = (tap * lines[k * spacing : k * spacing + n] for k, tap in enumerate(taps))
        np.moveaxis(out, axis, 0)[margin : margin + n] = sum(terms)
    return out


@dataclass(frozen=True)
class Level:
    """One level of one wavelet."""

    number: int
    reach: int
    taps: Array  # the smoothing that comes before the stencils

    @classmethod
    def of(cls, wavelet: WaveletFilter, number: int) -> Self:
        """Describe a level of `wavelet`."""
        return cls(number, reach(wavelet, number), _beyond_haar(wavelet))

    @property
    def spacing(self) -> int:
        """The pixels from one tap to the next."""
        return 2 ** (self.number - 1)

    def prepare(self, smooth: Array) -> Array:
        """Return what the stencils are applied to, given the smooth of the level before."""
        if len(self.taps) == 1:
            return smooth
        down = _filter_along(smooth, -2, self.taps, self.spacing)
        return _filter_along(down, -1, self.taps, self.spacing)
