"""Single passes over the coefficients of pairs of series."""

from skwave._kernels.jit import kernel, unsigned, wide_vectors
from skwave._types import Array


@kernel
def deal_out(rows: Array, edges: Array, out: Array) -> None:
    """Set out[row, k, block] to value k of the row's block. Short blocks leave their last as is."""
    for row in range(rows.shape[0]):
        values, target = rows[row], out[row]
        for block in range(unsigned(edges.size - 1)):
            start = unsigned(edges[block])
            for k in range(unsigned(edges[block + unsigned(1)]) - start):
                target[k, block] = values[start + k]


@kernel
def block_products(first: Array, others: Array, out: Array) -> None:
    """Set out[row, block] to the sum over k of first[k, block] others[row, k, block]."""
    wide_vectors()
    for row in range(others.shape[0]):
        sums = out[row]
        for block in range(unsigned(sums.size)):
            sums[block] = 0.0
        for k in range(first.shape[0]):
            u, v = first[k], others[row, k]
            for block in range(unsigned(sums.size)):
                sums[block] += u[block] * v[block]


@kernel
def clipped_sums(first: Array, others: Array, signs: Array, limit: float, out: Array) -> None:
    """Set out[row] to first + signs[row] others[row], within the limit. NaN gives zero."""
    wide_vectors()
    for row in range(others.shape[0]):
        other, sign, target = others[row], signs[row], out[row]
        for t in range(unsigned(first.size)):
            total = first[t] + sign * other[t]
            target[t] = min(max(total, -limit), limit) if total == total else 0.0
