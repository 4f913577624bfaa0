"""The normalised cumulative sum of squares (Whitcher et al. 2002, section 4.1)."""

import numpy as np

from skwave._kernels.jit import inner, kernel
from skwave._types import Array


@inner
def _energy_and_count(values: Array) -> tuple[float, int]:
    energy = 0.0
    count = 0
    for value in values:
        if not np.isnan(value):
            energy += value * value
            count += 1
    return energy, count


@kernel
def cusum_statistics(w: Array, out: Array) -> None:
    """Set out[row] to D, the column where it is reached, the kurtosis and the count.

    With P_k as the share of the energy in the values 0 to k, D is the largest of
    (k + 1) / (n - 1) - P_k and P_k - k / (n - 1), for k up to n - 2.

    NaNs are skipped. D is NaN for fewer than two values, or if all are zero.
    """
    for row in range(w.shape[0]):
        energy, n = _energy_and_count(w[row])
        largest = column = kurtosis = np.nan
        if n > 1 and energy > 0:
            per_energy = 1 / energy  # multiplying is faster than dividing
            per_step = 1 / (n - 1)
            largest = share = squared_parts = 0.0
            k = 0
            for t in range(w.shape[1]):
                part = w[row, t] * w[row, t] * per_energy
                if not np.isnan(part):
                    share += part
                    squared_parts += part * part
                    distance = max((k + 1) * per_step - share, share - k * per_step)
                    if distance > largest and k < n - 1:
                        largest = distance
                        column = t
                    k += 1
            kurtosis = n * squared_parts
        out[row, 0] = largest
        out[row, 1] = column
        out[row, 2] = kurtosis
        out[row, 3] = n
