"""Mean squares of wavelet coefficients in a window that never looks ahead."""

import numpy as np

from skwave._types import Array
from skwave._wavelets.nonboundary import modwt_levels
from skwave.filters import WaveletFilter


def _moving_sums(values: Array, window: int) -> Array:
    """Sum every `window` neighbours, as the end of one block plus the start of the next.

    Nothing is subtracted, so a huge value leaves no rounding error behind it.
    """
    rows, n = values.shape
    blocks = np.pad(values, ((0, 0), (0, -n % window))).reshape(rows, -1, window)
    sums = np.cumsum(blocks, axis=2)
    sums[:, 1:, :-1] += np.cumsum(blocks[:, :-1, :0:-1], axis=2)[..., ::-1]
    return sums.reshape(rows, -1)[:, window - 1 : n]


def rolling_variance(x: Array, wavelet: WaveletFilter, depth: int, window: int) -> dict[str, Array]:
    """Return the mean of the last `window` squared coefficients, as (rows, level, time)."""
    out = np.full((len(x), depth, x.shape[1]), np.nan)
    for k, w in enumerate(modwt_levels(x, wavelet, depth)):
        if w.shape[1] >= window:
            whole = ~np.isnan(w)
            counts = _moving_sums(whole, window)
            means = _moving_sums(np.where(whole, w * w, 0), window) / np.maximum(counts, 1)
            out[:, k, -means.shape[1] :] = np.where(2 * counts >= window, means, np.nan)
    return {"variance": out}
