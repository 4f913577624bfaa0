"""Replace the sizes of coefficients by the sizes that Gaussian ones of the same rank have."""

import numpy as np
from scipy import special

from skwave._kernels.cusum import rank_shares
from skwave._types import Array

# Sizes that differ by less than this share of a large one are tied. Rounding errors would
# otherwise rank the equal coefficients of counts, and differently in other units.
_TIE = 1e-5
_LARGE = 0.9  # the quantile that counts as large: above most zeros of rain, and below outliers


def normal_scores(w: Array) -> Array:
    """Return the half-normal quantile of the rank of |w| within its row. NaNs stay."""
    shares = np.full(w.shape, np.nan)
    if w.size:
        sizes = np.abs(w, order="C")
        is_gap = np.isnan(sizes)
        sizes[is_gap] = np.inf  # which sorts much faster
        order, counts = np.argsort(sizes, axis=1), w.shape[1] - is_gap.sum(axis=1)
        rows = np.arange(len(w))
        large = sizes[rows, order[rows, (_LARGE * counts).astype(int)]]
        rank_shares(sizes, order, counts, _TIE * large, shares)
    return special.ndtri((1 + shares) / 2)
