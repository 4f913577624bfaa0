"""The variance of a sum of dependent terms, from their projections on a few smooth tapers.

The terms are (rows, n) for series or (rows, y, x) for fields, centred, and zero at gaps. `spans`
gives for each axis about how many neighbouring terms are strongly dependent. Long axes are
summed in blocks first, so the tapers cost next to nothing.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.signal.windows import dpss

from skwave._kernels.jit import Array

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
            terms = np.add.reduceat(terms, edges[:-1], axis=-1)
        terms = np.moveaxis(terms @ tapers, -1, 1)
        constant = np.outer(np.diff(edges) @ tapers, constant).ravel()
    return terms.reshape(len(terms), -1), constant


def n_cosines(n: int, span: int, n_axes: int = 1) -> int:
    """Return how many cosines, past the constant, stay where the terms' spectrum is flat."""
    fewest, most = (3, 32) if n_axes == 1 else (1, 6)
    return min(max(round(0.6 * (n / span) ** (2 / 3)), fewest), most, n - 1)


def cosine_variance(terms: Array, spans: Sequence[int]) -> tuple[Array, float]:
    """Return the variance of each row's sum, and the degrees of freedom of that estimate.

    This is the equal-weighted cosine estimator of Lazarus, Lewis, Stock and Watson (2018).
    """
    sizes = terms.shape[1:]
    counts = [n_cosines(n, span, len(spans)) + 1 for n, span in zip(sizes, spans, strict=True)]
    projections = _project(terms, counts, slepian=False)[0][:, 1:]
    dof = projections.shape[1]
    return math.prod(sizes) * (projections**2).sum(axis=1) / max(dof, 1), dof or np.inf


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
