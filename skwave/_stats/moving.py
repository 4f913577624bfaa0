"""Sums in a moving window, at a cost that does not depend on its length."""

import numpy as np

from skwave._types import Array


def moving_sums(values: Array, window: int) -> Array:
    """Sum every `window` neighbours, as the end of one block plus the start of the next.

    Nothing is subtracted, so a huge value leaves no rounding error behind it.
    """
    rows, n = values.shape
    blocks = np.pad(values, ((0, 0), (0, -n % window))).reshape(rows, -1, window)
    # A window that ends at place t of a block holds that block up to t, and the last one after t.
    sums = np.cumsum(blocks, axis=2)
    last_blocks_backwards = blocks[:, :-1, :0:-1]
    sums[:, 1:, :-1] += np.cumsum(last_blocks_backwards, axis=2)[..., ::-1]
    return sums.reshape(rows, -1)[:, window - 1 : n]
