"""The smallest and the largest value in one pass."""

import numpy as np
from numba import uint64

from skwave._kernels.jit import kernel, wide_vectors
from skwave._types import Array

_MAGNITUDE = np.iinfo(np.int64).max


@kernel
def _extreme_bits(bits: Array) -> tuple[int, int]:
    # Flipping the magnitude of negative numbers makes the bits of floats sort as integers, whose
    # minimum vectorises without any promise about NaNs.
    wide_vectors()
    low, high = _MAGNITUDE, -_MAGNITUDE
    for t in range(uint64(bits.size)):
        key = bits[t] ^ ((bits[t] >> 63) & _MAGNITUDE)
        low, high = min(low, key), max(high, key)
    return low ^ ((low >> 63) & _MAGNITUDE), high ^ ((high >> 63) & _MAGNITUDE)


def extremes(values: Array) -> Array:
    """Return both extremes of contiguous float64 values. If any value is NaN, so is one of them."""
    return np.array(_extreme_bits(values.view(np.int64))).view(np.float64)
