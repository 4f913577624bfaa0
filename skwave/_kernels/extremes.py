"""The smallest and the largest value in one pass."""

import numpy as np

from skwave._kernels.jit import inlined, kernel, unsigned, wide_vectors
from skwave._types import Array

_MAGNITUDE = np.iinfo(np.int64).max  # all the bits but the sign
_SIGN_BIT = 63


@inlined
def _flip_if_negative(bits: int) -> int:
    """Map the bits of a float to an integer that sorts as the float does, and back again."""
    return bits ^ ((bits >> _SIGN_BIT) & _MAGNITUDE)


@kernel
def _extreme_bits(bits: Array) -> tuple[int, int]:
    # The minimum of integers vectorises without any promise about NaNs.
    wide_vectors()
    low, high = _MAGNITUDE, -_MAGNITUDE
    for t in range(unsigned(bits.size)):
        key = _flip_if_negative(bits[t])
        low = min(low, key)
        high = max(high, key)
    return _flip_if_negative(low), _flip_if_negative(high)


def extremes(values: Array) -> Array:
    """Return both extremes of contiguous float64 values. If any value is NaN, so is one of them."""
    return np.array(_extreme_bits(values.view(np.int64))).view(np.float64)
