"""What the statistics of series look at: wavelet bands and Haar packets, level by level."""

from typing import NamedTuple

import numpy as np

from skwave._kernels.thinned_bands import block_filters, wavelet_bands
from skwave._types import Array
from skwave._wavelets.pyramid import modwt_taps
from skwave.filters import WaveletFilter

# A band's cycle lasts about three scales, so more values than this would only repeat each other.
# All the levels together then cost as much as five whole ones.
_VALUES_PER_SCALE = 8

# The Walsh functions on eight blocks, by their number of sign changes. They are the Haar wavelet
# packets of three levels.
PATTERNS = ("----++++", "--++++--", "--++--++", "-++--++-", "-++-+--+", "-+-++-+-", "-+-+-+-+")
_PATTERN_TAPS = [[float(f"{sign}1") / len(one) for sign in reversed(one)] for one in PATTERNS]
_SMOOTH_TAPS = [0, 0, 0, 1, 0, 0, 0, 0]  # the block that starts at each time
_BLOCK_TAPS = np.array([*_PATTERN_TAPS, _SMOOTH_TAPS])


class Grid(NamedTuple):
    """Where some levels lie in a row that holds them one after another."""

    indices: Array  # each level less 1
    scales: Array  # in steps of the series
    strides: Array  # the steps between a level's values
    spans: Array  # the first column of each level, and the one after its last

    @classmethod
    def of(cls, n: int, depth: int) -> "Grid":
        """Lay out the levels from 1 to `depth` of series of length n."""
        indices = np.arange(depth)
        strides = np.maximum(2**indices // _VALUES_PER_SCALE, 1)
        sizes = -(-n // strides)
        stops = np.cumsum(sizes)
        return cls(indices, 2**indices, strides, np.column_stack([stops - sizes, stops]))

    def at(self, indices: Array) -> "Grid":
        """Pick levels from a grid that has them all."""
        return Grid(indices, self.scales[indices], self.strides[indices], self.spans[indices])

    @property
    def per_scale(self) -> Array:
        """The number of values in one scale of each level, as a column."""
        return (self.scales // self.strides)[:, None]

    @property
    def size(self) -> int:
        """The length of a row."""
        return int(self.spans[-1, 1])


class Bands(NamedTuple):
    """The aligned MODWT of reflected series. Each array has a row for each series."""

    grid: Grid
    wave: Array  # the wavelet coefficients, over their root mean square at each level
    slope: Array  # their change over one scale, likewise; it leads them by a quarter of a cycle
    envelope: Array  # the root of their summed squares, which has no zero at each crossing
    rms: Array  # (series, levels, 1)


def decompose(series: Array, wavelet: WaveletFilter, grid: Grid) -> Bands:
    """Return the bands of standardised series."""
    delays = np.array([wavelet.phase_shift(index + 1) for index in grid.indices.tolist()])
    parts = np.empty((3, len(series), grid.size), np.float32)
    rms = np.empty((len(series), grid.indices.size))
    wavelet_bands(series, *modwt_taps(wavelet), delays, grid.strides, grid.spans, parts, rms)
    wave, slope, envelope = parts
    return Bands(grid, wave, slope, envelope, rms[..., None])


class Blocks(NamedTuple):
    """The response to each of `PATTERNS` on blocks one scale wide, and last the blocks' means."""

    unit: Array  # (series, filters, time), over their root mean square at each level
    rms: Array  # (series, filters, levels, 1)


def filter_blocks(series: Array, grid: Grid) -> Blocks:
    """Return the Haar packets and smooths of standardised series."""
    shape = len(series), len(_BLOCK_TAPS)
    unit, rms = np.empty((*shape, grid.size), np.float32), np.empty((*shape, grid.indices.size))
    block_filters(series, _BLOCK_TAPS, grid.strides, grid.spans, unit, rms)
    return Blocks(unit, rms[..., None])
