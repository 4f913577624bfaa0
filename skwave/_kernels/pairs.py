"""Single passes over the coefficients of pairs of series: rows first[k] and second[k]."""

import numpy as np

from skwave._kernels.jit import borrow, inner, kernel, unsigned, wide_vectors
from skwave._types import Array

_TILE = 64  # blocks; so many of every series stay in the cache together


@inner
def _deal_out(values: Array, edges: Array, out: Array) -> None:
    """Set out[k, block] to value k of the block, or to zero past its end."""
    for block in range(unsigned(edges.size - 1)):
        start, stop = unsigned(edges[block]), unsigned(edges[block + unsigned(1)])
        out[-1, block] = 0.0
        for k in range(stop - start):
            out[k, block] = values[start + k]


@kernel
def block_products(rows: Array, first: Array, second: Array, edges: Array, out: Array) -> None:
    """Sum each pair's products between neighbouring `edges`, whose distances differ by at most 1.

    The pairs are sorted, and first <= second. A block is too short to vectorise, so the values
    are rearranged for the loops to run across blocks.
    """
    wide_vectors()
    rows, out = borrow(rows), borrow(out)
    n_blocks = edges.size - 1
    size = (edges[-1] - edges[0] + n_blocks - 1) // n_blocks
    dealt = np.zeros((rows.shape[0], size, _TILE))
    for start in range(0, n_blocks, _TILE):
        count = min(_TILE, n_blocks - start)
        for row in range(first[0], rows.shape[0]):
            _deal_out(rows[row], edges[start : start + count + 1], dealt[row])
        for pair in range(first.size):
            a, b = unsigned(first[pair]), unsigned(second[pair])
            sums = out[pair][start:]
            for block in range(unsigned(count)):
                sums[block] = 0.0
            for k in range(unsigned(size)):
                for block in range(unsigned(count)):
                    sums[block] += dealt[a, k, block] * dealt[b, k, block]


@kernel
def clipped_sums(
    rows: Array, first: Array, second: Array, signs: Array, limit: float, out: Array
) -> None:
    """Set out[pair] to the first row plus sign times the second, within the limit. NaN gives 0."""
    wide_vectors()
    for pair in range(first.size):
        u, v, sign, target = rows[first[pair]], rows[second[pair]], signs[pair], out[pair]
        for t in range(unsigned(u.size)):
            total = u[t] + sign * v[t]
            target[t] = min(max(total, -limit), limit) if total == total else 0.0
