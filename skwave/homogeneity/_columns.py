"""Which coefficients the tests use, and the times that they describe."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

from skwave._types import Array
from skwave._wavelets.nonboundary import modwt_levels
from skwave.filters import WaveletFilter

FEWEST = 8  # coefficients that make a test worth running
# The robust test takes this many MODWT coefficients for each DWT one. More add little power.
MOST_PHASES = 4


@dataclass(frozen=True)
class Level:
    """The nonboundary MODWT coefficients of one level, with a row for each series."""

    w: Array
    stride: int  # between the columns that are, but for a factor, DWT coefficients
    first: int  # the first of those columns
    offset: int  # the time that column 0 describes

    @property
    def decimated(self) -> Array:
        """The DWT coefficients."""
        return self.w[:, self.first :: self.stride]

    @property
    def n_phases(self) -> int:
        """How many columns `oversampled` has for each DWT coefficient."""
        return min(self.stride, MOST_PHASES)

    @property
    def oversampled(self) -> Array:
        """The DWT coefficients, and a few evenly spaced ones between them."""
        step = self.stride // self.n_phases
        return self.w[:, self.first % step :: step]

    def rows(self, chosen: Array | slice) -> Self:
        """Return some of the series."""
        return replace(self, w=self.w[chosen])

    def stretch(self, start: int, stop: int) -> Self:
        """Return the columns from `start` to before `stop`."""
        first = (self.first - start) % self.stride
        return replace(self, w=self.w[:, start:stop], first=first, offset=self.offset + start)


def each_level(x: Array, wavelet: WaveletFilter | None, depth: int) -> Iterator[Level]:
    """Yield the levels, which share one buffer. Without a wavelet, x is its own only level."""
    if wavelet is None:
        yield Level(x, stride=1, first=0, offset=0)
        return
    for j, w in enumerate(modwt_levels(x, wavelet, depth), 1):
        stride, n_boundary = 2**j, wavelet.n_boundary(j)
        # The DWT keeps the times 2^j - 1 modulo 2^j, and column 0 is at the time n_boundary.
        first = (stride - 1 - n_boundary) % stride
        yield Level(w, stride, first, offset=n_boundary - wavelet.phase_shift(j))
