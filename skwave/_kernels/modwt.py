"""The MODWT pyramid algorithm (Percival and Walden 2000, section 5.5), row by row."""

import numpy as np

from skwave._kernels.filtering import BLOCK, copy_circular, copy_shifted, split, split_energy
from skwave._kernels.jit import borrow, inner, kernel
from skwave._types import Array

_LINE = 8  # float64 values in a cache line
_VALUE_BYTES = 8


@inner
def _forward(x: Array, step: int, h: Array, g: Array, w: Array, v: Array, edge: Array) -> None:
    """Filter one row circularly. The outputs that wrap around come from a copy in `edge`."""
    reach = (h.size - 1) * step
    n_wrapped = min(reach, x.size)
    copy_circular(x, -reach, edge[: reach + n_wrapped])
    split(edge, step, h, g, w[:n_wrapped], v[:n_wrapped])
    split(x, step, h, g, w[n_wrapped:], v[n_wrapped:])


@kernel
def periodic_step(x: Array, step: int, h: Array, g: Array, w: Array, v: Array) -> None:
    """One circular level on each row, with the taps `step` apart."""
    edge = np.empty((h.size - 1) * step + x.shape[1], x.dtype)
    for row in range(x.shape[0]):
        _forward(x[row], step, h, g, w[row], v[row], edge)


@kernel
def modwt(x: Array, h: Array, g: Array, out: Array, scratch: Array) -> None:
    """Transform each row of x into out[row] = W1, ..., WJ, VJ. `scratch` holds one row."""
    n_levels = out.shape[1] - 1
    reach = (h.size - 1) << (n_levels - 1)
    edge = np.empty(reach + min(reach, x.shape[1]), x.dtype)
    for row in range(x.shape[0]):
        source = x[row]
        for level in range(n_levels):
            # The smooth alternates between two places, and ends in the last band.
            smooth = out[row, n_levels] if (n_levels - level) % 2 else scratch
            _forward(source, 1 << level, h, g, out[row, level], smooth, edge)
            source = smooth


@inner
def _down_the_columns(
    plane: Array, width: int, h: Array, g: Array, out: Array, band: int, edge: Array
) -> None:
    """Transform a flattened field into out[:, band]. `plane` is used up as working space."""
    n_levels = out.shape[0] - 1
    source, smooth = plane, out[n_levels, band]
    for level in range(n_levels):
        _forward(source, width << level, h, g, out[level, band], smooth, edge)
        source, smooth = smooth, source
    if n_levels % 2 == 0:  # the smooth has ended in `plane`
        copy_shifted(plane, 0.0, out[n_levels, band])


@kernel
def modwt_fields(x: Array, width: int, h: Array, g: Array, out: Array, scratch: Array) -> None:
    """Transform each flattened field into out[field, band y, band x]. `scratch` holds two."""
    down, across = out.shape[1] - 1, out.shape[2] - 1
    reach = (h.size - 1) * max(width << (down - 1), 1 << (across - 1))
    edge, row = np.empty(reach + min(reach, x.shape[1]), x.dtype), np.empty(width, x.dtype)
    detail, smooth = scratch[0], scratch[1]
    for field in range(x.shape[0]):
        source = x[field]
        for level in range(across):
            for start in range(0, source.size, width):
                stop = start + width
                copy_shifted(source[start:stop], 0.0, row)  # the smooth is written over it
                _forward(row, 1 << level, h, g, detail[start:stop], smooth[start:stop], edge)
            _down_the_columns(detail, width, h, g, out[field], level, edge)
            source = smooth
        _down_the_columns(smooth, width, h, g, out[field], across, edge)


@kernel
def nonboundary_step(x: Array, step: int, h: Array, g: Array, w: Array, v: Array) -> None:
    """One level on each row, without the outputs that would wrap around.

    The smooth goes through a small buffer, so `v` may lie over `x` from the same start.
    """
    buffer = np.empty(BLOCK)
    x, h, g, w, v = borrow(x), borrow(h), borrow(g), borrow(w), borrow(v)
    for row in range(x.shape[0]):
        source, high, low = x[row], w[row], v[row]
        for start in range(0, high.size, BLOCK):
            stop = min(start + BLOCK, high.size)
            split(source[start:], step, h, g, high[start:stop], buffer)
            copy_shifted(buffer, 0.0, low[start:stop])


@inner
def _level_buffers(n_levels: int, reach: int, most: int) -> tuple[Array, Array]:
    """Return one store for the inputs of all the levels, and where each level's part starts.

    The parts start on cache lines, so that deep levels load whole lines.
    """
    starts = np.zeros(n_levels + 2, np.int64)
    for level in range(n_levels + 1):
        kept = reach << level if level < n_levels else 0
        # Half as much again to spare means that `_make_room` seldom has to copy.
        size = min(kept + kept // 2 + BLOCK, most)
        n_lines = (size + _LINE - 1) // _LINE
        starts[level + 1] = starts[level] + n_lines * _LINE
    store = np.empty(starts[-1] + _LINE)
    into_line = np.int64(store.ctypes.data) // _VALUE_BYTES % _LINE
    return store[_LINE - into_line :], starts


@inner
def _make_room(store: Array, starts: Array, ends: Array, reach: int, count: int) -> None:
    """Where `count` more values would not fit, keep only what the level's filter still reaches."""
    for level in range(ends.size - 1):
        kept = reach << level
        start, end = starts[level], ends[level]
        room = starts[level + 1] - end
        if room < count and end - start > kept:
            copy_shifted(store[end - kept :], 0.0, store[start : start + kept])
            ends[level] = start + kept


@kernel
def nonboundary_energy(x: Array, stride: int, h: Array, g: Array, out: Array) -> None:
    """Sum each level's squared nonboundary coefficients into out[row, level].

    Blocks pass through all the levels while they are in cache, and no coefficient is stored.
    Neighbours in time are `stride` apart, so a flattened image is filtered down its columns.
    """
    x, h, g = borrow(x), borrow(h), borrow(g)
    n = x.shape[1]
    n_levels = out.shape[1]
    reach = (h.size - 1) * stride  # of the first level's filter; it doubles with each level
    store, starts = _level_buffers(n_levels, reach, n)
    ends = starts[:-1].copy()  # of the values that wait at each level
    high = np.empty(BLOCK)
    for row in range(x.shape[0]):
        for level in range(n_levels):
            ends[level] = starts[level]
            out[row, level] = 0.0
        for start in range(0, n, BLOCK):
            count = min(BLOCK, n - start)
            _make_room(store, starts, ends, reach, count)
            # Without its first value, a constant series gives exact zeros.
            copy_shifted(x[row][start:], x[row, 0], store[ends[0] : ends[0] + count])
            for level in range(n_levels):
                # The new values give as many outputs, once the filter lies wholly on values.
                ends[level] += count
                count = min(count, ends[level] - starts[level] - (reach << level))
                if count <= 0:
                    break
                source = store[ends[level] - count - (reach << level) :]
                low = store[ends[level + 1] : ends[level + 1] + count]
                out[row, level] += split_energy(source, stride << level, h, g, high[:count], low)
