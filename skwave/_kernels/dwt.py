"""The periodic pyramid algorithm (Percival and Walden 2000, section 4.6), row by row.

A row of coefficients holds W1, ..., WJ, VJ and then the values that levels with an odd count
carried over, the deepest level's first.
"""

import numpy as np

from skwave._kernels.filtering import copy_circular, decimate, interleave
from skwave._kernels.jit import Array, inner, kernel


@inner
def _forward(x: Array, h: Array, g: Array, w: Array, v: Array, edge: Array) -> None:
    n_wrapped = min(h.size // 2 - 1, w.size)
    copy_circular(x[: 2 * w.size], 2 - h.size, edge)
    decimate(edge, h, g, w[:n_wrapped], v[:n_wrapped])
    decimate(x, h, g, w[n_wrapped:], v[n_wrapped:])


@inner
def _inverse(w: Array, v: Array, h: Array, g: Array, x: Array, edges: Array) -> None:
    n_plain = max(w.size - (h.size // 2 - 1), 0)
    interleave(w, v, h, g, x[: 2 * n_plain])
    copy_circular(w, n_plain, edges[0])
    copy_circular(v, n_plain, edges[1])
    interleave(edges[0], edges[1], h, g, x[2 * n_plain : 2 * w.size])


@kernel
def dwt(x: Array, h: Array, g: Array, n_levels: int, out: Array, scratch: Array) -> None:
    """Transform each row of x into `out`. `scratch` holds one row."""
    n = x.shape[1]
    edge = np.empty(2 * h.size, x.dtype)
    for row in range(x.shape[0]):
        source, target = x[row], out[row]
        start, end = 0, n
        for level in range(n_levels):
            half = source.size // 2
            if source.size % 2:
                end -= 1
                target[end] = source[-1]
            if level == n_levels - 1:
                smooth = target[start + half : end]
            elif level % 2:
                smooth = scratch[n // 2 : n // 2 + half]
            else:
                smooth = scratch[:half]
            _forward(source, h, g, target[start : start + half], smooth, edge)
            source = smooth
            start += half


@kernel
def idwt(coefficients: Array, h: Array, g: Array, n_levels: int, out: Array) -> None:
    """Undo `dwt` for each row."""
    n = coefficients.shape[1]
    edges = np.empty((2, h.size), coefficients.dtype)
    scratch = np.empty(n // 2, coefficients.dtype)
    for row in range(coefficients.shape[0]):
        source = coefficients[row]
        start = 0
        for level in range(1, n_levels + 1):
            start += n >> level
        carried = start + (n >> n_levels)
        smooth = source[start:carried]
        for level in range(n_levels, 0, -1):
            size = n >> (level - 1)
            target = out[row][:size] if level % 2 else scratch[:size]
            start -= size // 2
            _inverse(source[start : start + size // 2], smooth, h, g, target, edges)
            if size % 2:
                target[size - 1] = source[carried]
                carried += 1
            smooth = target


@kernel
def nonboundary_step(x: Array, h: Array, g: Array, w: Array, v: Array) -> None:
    """One level of the pyramid on each row, without the outputs that would wrap around."""
    for row in range(x.shape[0]):
        decimate(x[row], h, g, w[row], v[row])
