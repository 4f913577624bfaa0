"""The best localised Daubechies filters (Percival and Walden 2000), from their zeros.

All Daubechies filters of one length have the same gain. They differ in which zeros of their
transfer function lie outside the unit circle; the extremal phase filter has none there.
"""

import math

import numpy as np

from skwave.filters._polish import Taps

# For each length, which conjugate pairs lie outside, in the order of `best_localised`.
FLIPPED_ZEROS = {14: [1], 18: [0, 2, 3], 20: [2, 3]}


def best_localised(length: int) -> Taps:
    """Return the scaling filter of a length in `FLIPPED_ZEROS`."""
    moments = length // 2
    # The squared gain is 2 cos(pi f)^length times this polynomial in y = sin(pi f)^2.
    polynomial = [math.comb(moments - 1 + k, k) for k in reversed(range(moments))]
    roots = np.roots(polynomial)
    y = np.sort_complex(roots[roots.imag >= 0])
    # Each root gives two zeros, z and 1 / z, with y = (2 - z - 1 / z) / 4.
    zeros = 1 - 2 * y + 2 * np.sqrt(y * (y - 1))
    is_outside = np.isin(np.arange(y.size), FLIPPED_ZEROS[length])
    zeros = np.where((np.abs(zeros) > 1) == is_outside, zeros, 1 / zeros)
    g = np.poly([*zeros, *zeros[y.imag > 0].conj(), *[-1] * moments]).real
    return g * np.sqrt(2) / g.sum()
