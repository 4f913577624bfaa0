"""Principal components of a dispersion matrix."""

from typing import NamedTuple

import numpy as np

from skwave._stats.rows import nan_unless_positive
from skwave._types import Array


class Components(NamedTuple):
    """From the largest on: each component's variance, its share of the total, and its weights."""

    variance: Array
    share: Array
    loadings: Array  # (components, series)


def principal_components(matrix: Array) -> Components:
    """Decompose a covariance or correlation matrix. Series whose entries are NaN are left out."""
    variance, loadings = np.full(len(matrix), np.nan), np.full(matrix.shape, np.nan)
    known = np.flatnonzero(np.isfinite(np.diag(matrix)))
    if known.size:
        eigenvalues, vectors = np.linalg.eigh(np.nan_to_num(matrix[np.ix_(known, known)]))
        vectors = vectors.T[::-1]
        # The sign is arbitrary. Rounding keeps it from hanging on a tie between two weights.
        largest = np.abs(vectors).round(10).argmax(axis=1)
        signs = np.sign(vectors[np.arange(known.size), largest])
        variance[: known.size] = np.maximum(eigenvalues[::-1], 0)
        loadings[: known.size, known] = signs[:, None] * vectors
    return Components(variance, variance / nan_unless_positive(np.nansum(variance)), loadings)
