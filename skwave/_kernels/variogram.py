"""The wavelet variance of a gappy series, from the pairs of values that were observed."""

import numpy as np

from skwave._kernels.jit import kernel
from skwave._types import Array


@kernel
def semivariogram_estimate(x: Array, h: Array, edges: Array, deviations: Array) -> float:
    """Return the semi-variogram estimator of Mondal and Percival (2010, gappy time series).

    It is minus the sum, over l < l', of h[l] h[l'] times the mean of (x[t-l] - x[t-l'])^2 at
    the nonboundary times t where both were observed. It is NaN if some pair never was. Each
    block of times between `edges` adds its share of the estimate's error to `deviations`.
    """
    n = x.size
    width = h.size
    # Running totals, over the earlier time of a pair, of the squared differences at one lag.
    sums, counts = np.zeros(n + 1), np.zeros(n + 1)
    estimate = 0.0
    for lag in range(1, width):
        total = count = 0.0
        for t in range(n - lag):
            square = (x[t + lag] - x[t]) ** 2
            observed = not np.isnan(square)
            total += square if observed else 0.0
            count += 1.0 if observed else 0.0
            sums[t + 1], counts[t + 1] = total, count
        for early_tap in range(lag, width):  # l' above; l is early_tap - lag
            first = width - 1 - early_tap  # the time under that tap in the first window
            end = first + edges[-1]
            n_pairs = counts[end] - counts[first]
            if n_pairs == 0:
                return np.nan
            weight = -h[early_tap] * h[early_tap - lag] / n_pairs  # of each pair
            mean = (sums[end] - sums[first]) / n_pairs
            estimate += weight * mean * n_pairs
            for block in range(deviations.size):
                start, stop = first + edges[block], first + edges[block + 1]
                seen = counts[stop] - counts[start]
                deviations[block] += weight * (sums[stop] - sums[start] - mean * seen)
    return estimate
