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


@kernel
def rank_shares(sizes: Array, order: Array, counts: Array, tolerance: Array, out: Array) -> None:
    """Set `out` to rank / (count + 1) for each value of a row, and leave it alone at NaNs.

    `order` sorts each row, with its NaNs last. Values within the row's tolerance of the smallest
    of them are tied, and share their mean rank.
    """
    for row in range(sizes.shape[0]):
        values, columns, count = sizes[row], order[row], counts[row]
        start = 0
        while start < count:
            highest_tie = values[columns[start]] + tolerance[row]
            stop = start + 1
            while stop < count and values[columns[stop]] <= highest_tie:
                stop += 1
            share = (start + stop + 1) / (2 * (count + 1))
            for k in range(start, stop):
                out[row, columns[k]] = share
            start = stop


@kernel
def block_sums(scores: Array, counts: Array, out: Array) -> None:
    """Sum each row, less its mean, over blocks with nearly equal counts. NaNs are skipped."""
    n_blocks = out.shape[1]
    for row in range(scores.shape[0]):
        total = 0.0
        for score in scores[row]:
            if not np.isnan(score):
                total += score
        mean = total / counts[row]
        blocks_per_value = n_blocks / counts[row]
        out[row] = 0
        k = 0
        for score in scores[row]:
            if not np.isnan(score):
                out[row, int((k + 0.5) * blocks_per_value)] += score - mean
                k += 1
