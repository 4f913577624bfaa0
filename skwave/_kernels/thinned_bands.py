"""Bands of reflected series, sampled at a stride that grows with the level, row by row.

A row of an output holds its levels one after another: level i in the columns ``spans[i]``. Its
value k belongs to the time ``k * strides[i] + strides[i] // 2``. The filters work in
double precision. What they give is divided by its root mean square, after which single precision
is plenty, and twice as fast.
"""

import numpy as np

from skwave._kernels.filtering import copy_circular, dot, split
from skwave._kernels.jit import borrow, inner, kernel, unsigned
from skwave._kernels.pooling import reflected_sums
from skwave._types import Array

# In standard deviations of the series. It keeps logs and ratios finite, and lies above the
# rounding errors of single precision, so that those never pass for a signal.
FLOOR = 1e-6


@inner
def _sample(periodic: Array, start: int, stride: int, out: Array) -> None:
    """Take every `stride`th value from `start` on, wrapping around."""
    if stride == 1:
        copy_circular(periodic, start, out)
        return
    position, stride = start % periodic.size, stride % periodic.size
    for k in range(unsigned(out.size)):
        out[k] = periodic[unsigned(position)]
        position += stride
        if position >= periodic.size:
            position -= periodic.size


@inner
def _difference(x: Array, lag: int, out: Array) -> None:
    for t in range(unsigned(out.size)):
        out[t] = x[t + unsigned(lag)] - x[t]


@inner
def _normalise(x: Array, factor: float, out: Array) -> float:
    """Return the root mean square of ``factor * x``, and fill `out` with their ratio."""
    rms = np.sqrt(factor**2 * dot(x, x) / x.size + FLOOR**2)
    per_rms = factor / rms
    for t in range(unsigned(x.size)):
        out[t] = x[t] * per_rms
    return rms


@inner
def _modulus(a: Array, b: Array, out: Array) -> None:
    for t in range(unsigned(out.size)):
        out[t] = np.sqrt(a[t] * a[t] + b[t] * b[t])


@kernel
def wavelet_bands(
    x: Array,
    h: Array,
    g: Array,
    delays: Array,
    strides: Array,
    spans: Array,
    out: Array,
    rms: Array,
) -> None:
    """Fill `out` with the MODWT from level 1 on, its slope and their envelope.

    The slope is the change over one scale. `rms` gets the root mean square of each band, and
    `delays` align the levels.
    """
    n, most_per_scale = x.shape[1], (1 << (strides.size - 1)) // strides[-1]
    smooth, band, extended = np.empty(2 * n), np.empty(2 * n), np.empty(2 * n * h.size)
    sampled, change = np.empty(n + most_per_scale), np.empty(n)
    x, out = borrow(x), borrow(out)
    for row in range(x.shape[0]):
        for t in range(n):
            smooth[t] = smooth[unsigned(2 * n - 1 - t)] = x[row, t]
        for i in range(strides.size):
            step = (1 << i) % (2 * n)
            reach = (h.size - 1) * step
            copy_circular(smooth, -reach, extended[: reach + 2 * n])
            split(extended, step, h, g, band, smooth)

            stride, start, stop = strides[i], spans[i, 0], spans[i, 1]
            size, per_scale = stop - start, (1 << i) // stride
            margin = per_scale // 2  # the slope needs half a scale on either side
            first = delays[i] + stride // 2 - margin * stride
            _sample(band, first, stride, sampled[: size + per_scale])
            _difference(sampled, per_scale, change[:size])
            wave, slope = out[0, row, start:stop], out[1, row, start:stop]
            rms[row, i] = _normalise(sampled[margin : margin + size], 1.0, wave)
            _normalise(change[:size], 1.0, slope)
            _modulus(wave, slope, out[2, row, start:stop])


@kernel
def block_filters(
    x: Array, taps: Array, strides: Array, spans: Array, out: Array, rms: Array
) -> None:
    """Fill ``out[row, p]`` with the filter ``taps[p]`` on the means of blocks one scale wide.

    There is an even number of filters. The series are centred, and `rms` gets the root mean square
    of each level. A block's sum is the difference of two running sums, so its width costs nothing.
    """
    n, n_blocks = x.shape[1], taps.shape[1]
    longest = n + n_blocks * (1 << (strides.size - 1)) // strides[-1]
    sums, edges, blocks = np.empty(2 * n), np.empty(longest), np.empty(longest)
    first, second = np.empty(n), np.empty(n)
    x, taps, out = borrow(x), borrow(taps), borrow(out)
    for row in range(x.shape[0]):
        reflected_sums(x[row], sums)
        for i in range(strides.size):
            scale, stride, start, stop = 1 << i, strides[i], spans[i, 0], spans[i, 1]
            size, per_scale = stop - start, scale // stride
            n_edges = size + n_blocks * per_scale
            _sample(sums, stride // 2 - n_blocks * scale // 2, stride, edges[:n_edges])
            _difference(edges, per_scale, blocks[: n_edges - per_scale])
            a, b = first[:size], second[:size]
            for p in range(0, taps.shape[0], 2):
                split(blocks, per_scale, taps[p], taps[p + 1], a, b)
                rms[row, p, i] = _normalise(a, 1 / scale, out[row, p, start:stop])
                rms[row, p + 1, i] = _normalise(b, 1 / scale, out[row, p + 1, start:stop])
