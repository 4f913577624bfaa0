"""The variance of a sum of dependent terms, from their projections on a few smooth tapers.

The terms are (rows, n) for series or (rows, y, x) for fields, centred, and zero at gaps. `spans`
gives for each axis about how many neighbouring terms are strongly dependent. Long axes are
summed in blocks first, so the tapers cost next to nothing.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal.windows import dpss

from skwave._kernels.dof import adaptive_dof
from skwave._kernels.squares import block_sums
from skwave._types import Array

_MOST_BLOCKS = 4096
_N_SLEPIAN = 5


def block_edges(n: int, most: int) -> Array:
    """Cut n terms into at most `most` blocks of nearly equal size."""
    count = min(n, most)
    return np.arange(count + 1) * n // count


def cosines(edges: Array, count: int) -> Array:
    """Return the first orthonormal cosines, from the constant up, at the blocks' centres."""
    n = edges[-1]
    tapers = np.cos(np.pi * np.outer(edges[:-1] + edges[1:], np.arange(count)) / (2 * n))
    tapers[:, 1:] *= np.sqrt(2)
    return tapers / np.sqrt(n)


@lru_cache(maxsize=128)
def _tapers(n: int, count: int, slepian: bool) -> tuple[Array, Array]:
    edges = block_edges(n, _MOST_BLOCKS)
    if slepian and n > 8:  # a bandwidth of 4 / n needs that many
        return edges, dpss(edges.size - 1, 4, count).T * np.sqrt((edges.size - 1) / n)
    return edges, cosines(edges, count)


def _project(terms: Array, counts: Sequence[int], slepian: bool) -> tuple[Array, Array]:
    """Return the projections of each row, and those of a constant."""
    constant = np.ones(1)
    for count in reversed(counts):
        edges, tapers = _tapers(terms.shape[-1], count, slepian)
        if terms.shape[-1] > len(tapers):
            sums = np.empty((*terms.shape[:-1], len(tapers)))
            rows = np.ascontiguousarray(terms).reshape(-1, terms.shape[-1])
            block_sums(rows, edges, sums.reshape(len(rows), -1))
            terms = sums
        terms = np.moveaxis(terms @ tapers, -1, 1)
        constant = np.outer(np.diff(edges) @ tapers, constant).ravel()
    return terms.reshape(len(terms), -1), constant


def n_cosines(n: int, n_independent: ArrayLike, n_axes: int = 1) -> Array:
    """Return how many cosines, past the constant, stay where the terms' spectrum is flat."""
    fewest, most = (3, 32) if n_axes == 1 else (1, 6)
    wanted = np.rint(0.6 * np.asarray(n_independent) ** (2 / 3))
    return np.minimum(np.clip(wanted, fewest, most), n - 1).astype(int)


def independent_values(w: Array, span: int, variance: Array) -> Array:
    """Return about how many independent values each row of coefficients is worth.

    That is far fewer than n / span near a spectral peak. Outliers are clipped first.
    """
    limit, out = 3 * np.sqrt(np.nan_to_num(variance))[:, None], np.empty((len(w), 3))
    clipped = np.clip(w, -limit, limit)
    clipped[np.isnan(clipped)] = 0
    adaptive_dof(clipped, max(span // 4, 1), out)
    return np.minimum(out[:, 1], w.shape[1] / span)


def cosine_variance(
    terms: Array, spans: Sequence[int], w: Array, variance: Array
) -> tuple[Array, Array]:
    """Return the variance of each row's sum, and the degrees of freedom of that estimate.

    This is the equal-weighted cosine estimator of Lazarus, Lewis, Stock and Watson (2018). For
    series, the number of cosines adapts to the coefficients w behind the terms, and their variance.
    """
    sizes = terms.shape[1:]
    counts = [
        int(n_cosines(n, n / span, len(spans))) + 1 for n, span in zip(sizes, spans, strict=True)
    ]
    squares = _project(terms, counts, slepian=False)[0][:, 1:] ** 2
    dof = np.full(len(terms), squares.shape[1])
    if len(sizes) == 1:
        dof = n_cosines(sizes[0], independent_values(w, spans[0], variance))
        squares *= np.arange(squares.shape[1]) < dof[:, None]
    return math.prod(sizes) * squares.sum(axis=1) / np.maximum(dof, 1), np.where(dof, dof, np.inf)


def multitaper_variance(terms: Array) -> tuple[Array, int]:
    """Return the variance of each row's sum by five Slepian tapers an axis, and their number.

    This is equation 12 of Mondal and Percival (2010), after Serroukh et al. (2000).
    """
    sizes = terms.shape[1:]
    projections, constant = _project(terms, [min(n, _N_SLEPIAN) for n in sizes], slepian=True)
    residuals = projections - np.outer(projections @ constant / (constant @ constant), constant)
    return math.prod(sizes) * (residuals**2).mean(axis=1), constant.size


def most_dof(sizes: Sequence[int], spans: Sequence[int]) -> float:
    """Bound the degrees of freedom of a mean of squared Gaussian MODWT coefficients.

    Tapers see too little variation in a stretch of few spans, and this bound then takes over.
    """
    return math.prod(min(n, 1 + 3 * (n - 1) / span) for n, span in zip(sizes, spans, strict=True))
