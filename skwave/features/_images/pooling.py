"""The sets of pixels over which maps are added up: whole images, or a window around each pixel."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from skwave._kernels import moments, windows
from skwave._types import Array


class Pooling(Protocol):
    """Sets of pixels of some images, (n, y, x). The sets are laid out in two dimensions."""

    def moments(self, first: Array, second: Array) -> Array:
        """Return the moments of each set's pixels in two channels, in the last axis."""

    def blank(self, images: Array, n_maps: int) -> Array:
        """Return the zeros to which a kernel writes its maps."""

    def sums(self, maps: Array, reach: int) -> Array:
        """Add up in each set the coefficients that see only its pixels. `maps` is used up."""


class WholeImages:
    """A set for each image, as (n, 1). The kernels add up their maps as they make them."""

    def moments(self, first: Array, second: Array) -> Array:
        n, found = len(first), self.blank(first, moments.N_MOMENTS)
        moments.whole_moments(first.reshape(n, -1), second.reshape(n, -1), found.reshape(n, -1))
        return found

    def blank(self, images: Array, n_maps: int) -> Array:
        return np.zeros((len(images), 1, n_maps))

    def sums(self, maps: Array, reach: int) -> Array:
        return maps


@dataclass(frozen=True)
class Windows:
    """The windows around some pixels of one block of an image, as (y, x)."""

    size: tuple[int, int]
    origin: tuple[int, int]  # of the block in the whole image
    wanted: tuple[slice, slice]  # the pixels, in the block; the rest of it is a margin

    def moments(self, first: Array, second: Array) -> Array:
        each = self.blank(first, moments.N_MOMENTS)
        seen = ~np.isnan(first + second)
        each[..., moments.N_SEEN] = seen
        np.copyto(each[..., moments.MEAN], first, where=seen)
        np.copyto(each[..., moments.OTHER_MEAN], second, where=seen)
        return self._totals(each[0], reach=0, are_moments=True)

    def blank(self, images: Array, n_maps: int) -> Array:
        return np.zeros((*images.shape, n_maps))

    def sums(self, maps: Array, reach: int) -> Array:
        return self._totals(maps[0], reach, are_moments=False)

    def _totals(self, maps: Array, reach: int, are_moments: bool) -> Array:
        rows, _ = self.wanted
        if min(self.size) <= 2 * reach:  # no coefficient fits in a window
            maps[...] = 0
            return maps[self.wanted]
        down, across = (
            windows.Slide(side // 2 - reach, (side - 1) // 2 - reach, origin)
            for side, origin in zip(self.size, self.origin, strict=True)
        )
        windows.window_totals(maps, down, across, (rows.start, rows.stop), are_moments)
        return maps[self.wanted]
