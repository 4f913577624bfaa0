"""The spreads of all the classical correlations of series at once, by matrix products.

For coefficients u and v of unit variance, the influence terms are uv - r for the covariance, and
(uv - r (u^2 + v^2) / 2) / (1 - r^2) for Fisher's z. So their projections on the cosines follow
from those of the products. The numbers are those of `dispersion.pair_by_pair`.
"""

from typing import NamedTuple, Self

import numpy as np

from skwave._base.parallel import Workers
from skwave._kernels.pairs import block_products, clipped_sums, deal_out
from skwave._stats.long_run import (
    OUTLIER,
    adaptive_mean_square,
    cosine_tapers,
    n_cosines,
    sampling_stride,
)
from skwave._types import Array
from skwave.variance._joint.pairs import Standardised, set_symmetric

SUM_VARIANCE = 4  # the largest that two series of unit variance can have together
_ROWS_AT_ONCE = 8  # enough for a matrix product to be limited by arithmetic, not by memory
_IN_CACHE = 2**16  # values
_COLLINEAR = 1e-12  # where 1 - r^2 is smaller, the terms of Fisher's z are only rounding errors


class Spreads(NamedTuple):
    """For each pair: the variances of two sums of influence terms, and their degrees of freedom."""

    of_z: Array
    of_covariance: Array
    dof: Array

    @classmethod
    def blank(cls, n_series: int) -> Self:
        """Return matrices to be filled."""
        return cls(*np.empty((3, n_series, n_series)))


class _Projector:
    """Projects products of coefficients on the cosines past the constant."""

    def __init__(self, level: Standardised, count: int) -> None:
        edges, tapers = cosine_tapers(level.whole.size, 1 + count)
        self.tapers = np.ascontiguousarray(tapers[:, 1:])
        # Value k of every block lies in row k, so that sums over blocks run along whole rows.
        self.dealt = np.zeros((len(level.unit), np.diff(edges).max(), edges.size - 1))
        deal_out(level.unit, edges, self.dealt)
        self.of_ones = np.add.reduceat(level.whole, edges[:-1], dtype=float) @ self.tapers
        self.of_squares = np.einsum("skb,skb->sb", self.dealt, self.dealt) @ self.tapers

    def of_products(self, rows: range) -> list[Array]:
        """Project each of `rows` times itself and each later series, as (series, cosines)."""
        n_series, block_size, n_blocks = self.dealt.shape
        if block_size == 1:
            unit = self.dealt[:, 0]
            tapered = unit[rows, None] * np.ascontiguousarray(self.tapers.T)
            found = unit[rows.start :] @ tapered.reshape(-1, n_blocks).T
            found = found.reshape(len(found), len(rows), -1)
            return [found[number:, number] for number in range(len(rows))]
        projections = []
        for i in rows:
            sums = np.empty((n_series - i, n_blocks))
            block_products(self.dealt[i], self.dealt[i:], sums)
            projections.append(sums @ self.tapers)
        return projections


def _cosines_to_use(sampled: Array, r: Array, n: int, span: int) -> Array:
    """Count the cosines for the first row with each row, by how smooth their sum is."""
    most = n_cosines(n, n / span)
    if most == n_cosines(n, 1):  # there is no choice
        return np.full(len(r), most)
    n_independent = np.full(len(r), float(sampled.shape[1]))
    limit = OUTLIER * np.sqrt(SUM_VARIANCE)
    size = max(_IN_CACHE // sampled.shape[1], 1)
    buffer = np.empty((size, sampled.shape[1]))
    for start in range(0, len(r), size):
        part = slice(start, start + size)
        sums = buffer[: len(r[part])]
        clipped_sums(sampled[0], sampled[part], np.sign(r[part]), limit, sums)
        n_independent[part] = adaptive_mean_square(sums, span=1).dof
    return n_cosines(n, np.minimum(n_independent, n / span))


def spreads_of_products(level: Standardised, correlation: Array, workers: Workers) -> Spreads:
    """Do as `long_run.cosine_variance` does, for the terms of every pair."""
    (n_series, n), (span,) = level.unit.shape, level.spans
    projector = _Projector(level, int(n_cosines(n, n / span)))
    sampled = np.ascontiguousarray(level.unit[:, :: sampling_stride(span)])
    spreads = Spreads.blank(n_series)

    def fill_row(i: int, products: Array) -> None:
        n_used = _cosines_to_use(sampled[i:], correlation[i, i:], n, span)
        is_used = np.arange(products.shape[1]) < n_used[:, None]
        r = np.nan_to_num(correlation[i, i:, None])
        squares = projector.of_squares[i] + projector.of_squares[i:]
        unexplained = np.where(1 - r**2 > _COLLINEAR, 1 - r**2, np.inf)
        of_z = (products - r * squares / 2) / unexplained
        of_covariance = products - r * projector.of_ones
        for matrix, projections in ((spreads.of_z, of_z), (spreads.of_covariance, of_covariance)):
            total = np.sum(projections**2, axis=1, where=is_used)
            set_symmetric(matrix, i, n * total / np.maximum(n_used, 1))
        set_symmetric(spreads.dof, i, np.where(n_used > 0, n_used, np.inf))

    def fill(start: int) -> None:
        rows = range(start, min(start + _ROWS_AT_ONCE, n_series))
        for i, products in zip(rows, projector.of_products(rows), strict=True):
            fill_row(i, products)

    workers.map(fill, range(0, n_series, _ROWS_AT_ONCE))
    return spreads
