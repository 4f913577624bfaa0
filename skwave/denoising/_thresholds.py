"""The classical thresholds, in noise deviations, and the rules that apply them."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from skwave._types import Array
from skwave.denoising._bands import Band

THRESHOLDS = ("auto", "universal", "sure", "fdr")
RULES = ("auto", "hard", "soft", "garrote")
_HARD_OVER_SOFT = 2  # a hard threshold does about as well as a soft one of half its size


def shrink(w: Array, threshold: Array, rule: str) -> Array:
    """Apply a rule. The garrote is that of Gao (1998)."""
    is_kept = np.abs(w) > threshold
    if rule == "hard":
        return w * is_kept
    ratio = np.divide(threshold, np.abs(w), out=np.ones(w.shape), where=is_kept)
    return w * (1 - ratio) if rule == "soft" else w * (1 - ratio**2)


def universal(count: float) -> float:
    """Return what so many Gaussian values hardly exceed (Donoho and Johnstone 1994)."""
    return math.sqrt(2 * math.log(max(count, 2)))


def _sizes(band: Band, noise: Array) -> Array:
    """Return the absolute coefficients in noise deviations, a row for each series."""
    return np.abs(band.inside()).reshape(len(noise), -1) / (band.unit * noise[:, None])


def _stein_risks(squares: Array, rule: str) -> Array:
    """Return Stein's unbiased risk, less a constant, at each of the sorted squared thresholds."""
    n_kept = np.arange(squares.shape[1])[::-1]
    removed = np.cumsum(squares, axis=1)
    if rule != "garrote":
        return removed + n_kept * (squares + 2)
    inverses = 1 / np.maximum(squares, np.finfo(float).eps)
    of_kept = np.cumsum(inverses[:, ::-1], axis=1)[:, ::-1] - inverses
    return removed + 2 * n_kept + (squares**2 + 2 * squares) * of_kept


def sure(band: Band, noise: Array, rule: str) -> Array:
    """Minimise the estimated risk, unless the band is too sparse (Donoho and Johnstone 1995)."""
    n = max(band.n_independent, 2)
    most = universal(n)
    squares = np.sort(_sizes(band, noise) ** 2, axis=1)
    risks = np.where(squares <= most**2, _stein_risks(squares, rule), np.inf)
    best = np.sqrt(squares[np.arange(len(squares)), risks.argmin(axis=1)])
    best[risks.min(axis=1) > 2 * squares.shape[1]] = 0  # the risk of keeping all
    if rule == "hard":  # which has no unbiased risk estimate
        best = np.minimum(_HARD_OVER_SOFT * best, most)
    is_sparse = squares.mean(axis=1) - 1 <= math.log2(n) ** 1.5 / math.sqrt(n)
    return np.where(is_sparse, most, best)


def false_discovery(bands: Sequence[Band], noise: Array, rate: float) -> Array:
    """Keep what the test of Benjamini and Hochberg finds (Abramovich and Benjamini 1996).

    A MODWT coefficient counts as the share of a DWT coefficient that it stands for.
    """
    sizes = np.hstack([_sizes(band, noise[:, k]) for k, band in enumerate(bands)])
    weights = np.concatenate([np.full(math.prod(band.sizes), band.unit**2) for band in bands])
    thresholds = []
    for row in sizes:
        candidates = np.flatnonzero(row > -special.ndtri(rate / 2))
        order = candidates[np.argsort(-row[candidates])]
        limits = -special.ndtri(rate * np.cumsum(weights[order]) / weights.sum() / 2)
        passed = limits[row[order] > limits]
        thresholds.append(passed[-1] if passed.size else -special.ndtri(rate / row.size / 2))
    return np.array(thresholds)
