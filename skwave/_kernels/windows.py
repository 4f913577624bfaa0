"""Sums and moments in a window that slides over an image, at a cost that its size does not change.

A line is cut into segments as long as the window, so that each window is the end of one segment
and the start of the next: van Herk's way to a running maximum. Unlike a running sum it subtracts
nothing, so a huge value leaves no trace outside its windows.
"""

import numpy as np

from skwave._kernels.jit import borrow, inlined, inner, kernel, unsigned, wide_vectors
from skwave._kernels.moments import N_MOMENTS, merge_moments
from skwave._types import Array

_LANES = 4  # lines that slide side by side: enough to fill vectors, few enough for the cache


@inlined
def _copy(source: Array, out: Array) -> None:
    for k in range(out.size):
        out[k] = source[k]


@inner
def _merge(first: Array, second: Array, are_moments: bool, out: Array) -> None:
    """Give the sums, or the moments, of two sets taken together."""
    wide_vectors()
    if are_moments:
        for start in range(0, out.size, N_MOMENTS):
            merge_moments(first[start:], second[start:], out[start:])
    else:
        for k in range(out.size):
            out[k] = first[k] + second[k]


@inner
def _slide(work: Array, origin: int, before: int, after: int, are_moments: bool) -> None:
    """Replace each row of `work[0]` by the total from `before` rows before it to `after` after."""
    line, from_start, to_end = work[0], work[1], work[2]
    n, length = len(line), before + 1 + after
    for segment in range(-(origin % length), n, length):
        first, last = max(segment, 0), min(segment + length, n) - 1
        _copy(line[first], from_start[first])
        for i in range(first + 1, last + 1):
            _merge(from_start[i - 1], line[i], are_moments, from_start[i])
        _copy(line[last], to_end[last])
        for i in range(last - 1, first - 1, -1):
            _merge(line[i], to_end[i + 1], are_moments, to_end[i])
    for i in range(n):
        start, stop = i - before, i + after
        next_segment = start + length - (origin + start) % length
        first, last = max(start, 0), min(stop, n - 1)
        if last < next_segment:
            _copy(to_end[first], line[i])
        elif first >= next_segment:
            _copy(from_start[last], line[i])
        else:
            _merge(to_end[first], from_start[last], are_moments, line[i])


@kernel
def slide_down(
    maps: Array, origin: int, before: int, after: int, are_moments: bool, work: Array
) -> None:
    """Replace `maps`, (y, x, k), by their totals in a window down each column.

    `origin` is the first row's place in the whole image. Segments are counted from its top, so
    that the rounding does not depend on the blocks. `work` is from `work_space`.
    """
    work = borrow(work)
    height, width, n_maps = maps.shape
    for left in range(0, width, _LANES):
        n_lanes = min(_LANES, width - left)
        for y in range(height):
            for lane in range(n_lanes):
                for k in range(n_maps):
                    work[0, y, unsigned(lane * n_maps + k)] = maps[y, unsigned(left + lane), k]
        _slide(work, origin, before, after, are_moments)
        for y in range(height):
            for lane in range(n_lanes):
                for k in range(n_maps):
                    maps[y, unsigned(left + lane), k] = work[0, y, unsigned(lane * n_maps + k)]


def work_space(maps: Array) -> Array:
    """Return the room that `slide_down` needs."""
    return np.zeros((3, len(maps), _LANES * maps.shape[2]))
