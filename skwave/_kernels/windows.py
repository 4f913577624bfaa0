"""Sums and moments in a window that slides over an image, at a cost that its size does not change.

A line is cut into segments as long as the window, so that each window is the end of one segment
and the start of the next: van Herk's way to a running maximum. Unlike a running sum it subtracts
nothing, so a huge value leaves no trace outside its windows.
"""

from typing import NamedTuple

import numpy as np

from skwave._kernels.jit import inlined, inner, kernel, unsigned
from skwave._kernels.moments import N_MOMENTS, absorb_moments
from skwave._types import Array

_LANES = 16  # columns that slide side by side: enough to fill vectors, few enough for the cache


class Slide(NamedTuple):
    """How a window slides along one axis of a block."""

    before: int  # the pixels that it holds before its own
    after: int
    # The block's place in the whole image. Segments are counted from the image's edge, so that
    # the rounding does not depend on the blocks.
    origin: int


class _Line(NamedTuple):
    """Where the items of a line lie in a flat array."""

    start: int
    step: int
    n_items: int
    item_size: int


@inlined
def _copy(target: Array, at: int, source: Array, start: int, size: int) -> None:
    for k in range(size):
        target[unsigned(at + k)] = source[unsigned(start + k)]


@inlined
def _absorb(target: Array, at: int, source: Array, start: int, size: int, moments: bool) -> None:
    """Add the set at `start` of `source` to the one at `at` of `target`."""
    if moments:
        for k in range(0, size, N_MOMENTS):
            absorb_moments(target, at + k, source, start + k)
    else:
        for k in range(size):
            target[unsigned(at + k)] += source[unsigned(start + k)]


@inner
def _slide(values: Array, line: _Line, slide: Slide, moments: bool, to_end: Array) -> None:
    """Replace each item of a line by the total in its window."""
    base, step, n, size = line
    length = slide.before + 1 + slide.after
    # `to_end` gets the totals to the end of each segment, and `values` those from its start.
    for segment in range(-(slide.origin % length), n, length):
        first, last = max(segment, 0), min(segment + length, n) - 1
        for i in range(last, first - 1, -1):
            _copy(to_end, i * size, values, base + i * step, size)
            if i < last:
                _absorb(to_end, i * size, to_end, (i + 1) * size, size, moments)
        for i in range(first + 1, last + 1):
            _absorb(values, base + i * step, values, base + (i - 1) * step, size, moments)
    for i in range(n):
        start, at = i - slide.before, base + i * step
        next_segment = start + length - (slide.origin + start) % length
        first, last = max(start, 0), min(i + slide.after, n - 1)
        if last < next_segment:
            _copy(values, at, to_end, first * size, size)
        else:
            _copy(values, at, values, base + last * step, size)
            if first < next_segment:
                _absorb(values, at, to_end, first * size, size, moments)


@kernel
def window_totals(
    maps: Array, down: Slide, across: Slide, rows: tuple[int, int], moments: bool
) -> None:
    """Replace `maps`, (y, x, k), by their sums, or `moments`, in the window around each pixel.

    Only the range `rows` is finished.
    """
    height, width, n_maps = maps.shape
    values, row_size = maps.reshape(-1), width * n_maps
    to_end = np.empty(max(height * _LANES, width) * n_maps)
    for left in range(0, width, _LANES):
        columns = _Line(left * n_maps, row_size, height, min(_LANES, width - left) * n_maps)
        _slide(values, columns, down, moments, to_end)
    for y in range(rows[0], rows[1]):
        _slide(values, _Line(y * row_size, n_maps, width, n_maps), across, moments, to_end)
