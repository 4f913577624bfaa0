"""Single passes over squared coefficients, where NumPy would need several."""

from skwave._kernels.jit import borrow, kernel, reduction, unsigned
from skwave._types import Array


@kernel
def square_and_count(w: Array, squares: Array, counts: Array) -> None:
    """Square each row, and count its values that are not NaN."""
    for row in range(w.shape[0]):
        values, target = w[row], squares[row]
        count = 0
        for t in range(unsigned(values.size)):
            target[t] = values[t] * values[t]
            count += values[t] == values[t]  # only NaN differs from itself
        counts[row] = count


@kernel
def signs_of_squares(w: Array, levels: Array, out: Array) -> None:
    """Set out[row, t] to the sign of w[row, t]^2 - levels[row], or to zero where that is NaN."""
    for row in range(w.shape[0]):
        values, target, level = w[row], out[row], levels[row]
        for t in range(unsigned(values.size)):
            square = values[t] * values[t]
            target[t] = int(square > level) - int(square < level)


@reduction
def _total(values: Array) -> float:
    total = 0.0
    for t in range(unsigned(values.size)):
        total += values[t]
    return total


@kernel
def block_sums(terms: Array, edges: Array, out: Array) -> None:
    """Sum each row between neighbouring `edges`."""
    terms = borrow(terms)
    for row in range(terms.shape[0]):
        for block in range(edges.size - 1):
            out[row, block] = _total(terms[row][edges[block] : edges[block + 1]])
