"""The normalised cumulative sum of squares (Whitcher et al. 2002, section 4.1)."""

import numpy as np

from skwave._kernels.jit import kernel
from skwave._types import Array


@kernel
def cusum_statistics(w: Array, out: Array) -> None:
    """Set out[row] to D, the column where it is reached, the kurtosis and the count.

    NaNs are skipped. D is NaN for fewer than two values, or if all are zero.
    """
    for row in range(w.shape[0]):
        total, n = 0.0, 0
        for value in w[row]:
            if value == value:
                total += value * value
                n += 1
        largest, where, fourth = np.nan, np.nan, np.nan
        if n > 1 and total > 0:
            largest, fourth, share, k = 0.0, 0.0, 0.0, 0
            per_total, per_step = 1 / total, 1 / (n - 1)
            for t in range(w.shape[1]):
                part = w[row, t] * w[row, t] * per_total
                if part == part:
                    share += part
                    fourth += part * part
                    distance = max((k + 1) * per_step - share, share - k * per_step)
                    if distance > largest and k < n - 1:
                        largest, where = distance, t
                    k += 1
        out[row, 0] = largest
        out[row, 1] = where
        out[row, 2] = n * fourth
        out[row, 3] = n
