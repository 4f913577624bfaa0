"""The inverse of a MODWT step, and Wiener filtering by local energy."""

import numpy as np

from skwave._kernels.filtering import BLOCK
from skwave._kernels.jit import borrow, inner, kernel, unsigned, wide_vectors
from skwave._types import Array

_MOST_ENERGY = 1e8  # noise variances; a larger square would leave rounding errors in running sums


@inner
def _add_tap(w: Array, v: Array, h: float, g: float, out: Array) -> None:
    wide_vectors()
    for t in range(unsigned(out.size)):
        out[t] += h * w[t] + g * v[t]


@kernel
def periodic_merge(w: Array, v: Array, step: int, h: Array, g: Array, out: Array) -> None:
    """In each row, set out[t] to the sum of h[l] w[t + l step] + g[l] v[t + l step], circularly."""
    w, v, out = borrow(w), borrow(v), borrow(out)
    n = out.shape[1]
    for row in range(out.shape[0]):
        for start in range(0, n, BLOCK):
            block = out[row][start : start + BLOCK]
            for t in range(unsigned(block.size)):
                block[t] = 0.0
            for tap in range(h.size):
                source = (start + tap * step) % n
                before_wrap = min(n - source, block.size)
                _add_tap(w[row][source:], v[row][source:], h[tap], g[tap], block[:before_wrap])
                if before_wrap < block.size:
                    _add_tap(w[row], v[row], h[tap], g[tap], block[before_wrap:])


@inner
def _add_energy(line: Array, inverse_noise: float, sign: float, sums: Array) -> None:
    wide_vectors()
    for t in range(unsigned(sums.size)):
        sums[t] += sign * min((line[t] * inverse_noise) ** 2, _MOST_ENERGY)


@inner
def _window_sums(values: Array, reach: int, out: Array) -> None:
    """Sum the values within `reach` of each, circularly. The window must fit in the line."""
    n = values.size
    total = values[: reach + 1].sum() + values[n - reach :].sum()
    for t in range(n):
        out[t] = total
        total += values[t + reach + 1 - n] - values[t - reach]  # a negative index wraps around


@kernel
def local_wiener(w: Array, noise: Array, reach: int, floors: Array, out: Array) -> None:
    """Shrink fields by 1 - floor / (the mean of (w / noise)^2 within `reach`), or else to zero."""
    wide_vectors()
    w, out = borrow(w), borrow(out)
    _, height, width = w.shape
    down, across = min(reach, (height - 1) // 2), min(reach, (width - 1) // 2)
    columns, energy = np.empty(width), np.empty(width)
    for field in range(w.shape[0]):
        values, inverse_noise = w[field], 1 / noise[field]
        least = max(floors[field], 1.0) * (2 * down + 1) * (2 * across + 1)
        columns[:] = 0.0
        for y in range(-down, down + 1):
            _add_energy(values[y], inverse_noise, 1.0, columns)
        for y in range(height):
            _window_sums(columns, across, energy)
            line, target = values[y], out[field, y]
            for t in range(unsigned(width)):
                target[t] = line[t] * (1 - least / max(energy[t], least))
            _add_energy(values[y + down + 1 - height], inverse_noise, 1.0, columns)
            _add_energy(values[y - down], inverse_noise, -1.0, columns)
