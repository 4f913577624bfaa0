"""The median of squared coefficients, where many of them are equal.

The Haar coefficients of integers, or of data rounded to any step, lie on a lattice. Their median
is one of its points, and misses the median of the distribution by up to half a step however long
the record is. As for grouped data, each point here stands for the cell around it.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from skwave._kernels.squares import ranks_of, signs_of_squares, weigh_cells
from skwave._stats.psi import QUARTILE
from skwave._types import Array

# Both are in units of the root of the count, in which the median's rank errs by about 1/2 and its
# relative size by about 1. Closer values, or fewer equal ones, do it no harm.
_NEAR = 0.1
_HARMLESS_TIES = 0.2
_FEWEST_TIES = 3
_CHANCE = 1e-9  # that values without ties lie as close together as a tie does
_STRAYS = 8  # one in so many values may be off the lattice, as outliers are
_REFINEMENTS = 2  # of a blurred median; one is exact for Gaussian values


class Median(NamedTuple):
    """For each row: the median square, and phi_I of each coefficient, which is zero at gaps."""

    scale: Array
    weights: Array
    step: Array  # of the coefficients' lattice, or zero if their ties do no harm


class _Cells(NamedTuple):
    """The lattice point at each row's median, and its distance from the next."""

    point: Array
    step: Array  # NaN if the row has no lattice


def _count_below(ordered: Array, sizes: Array) -> Array:
    """Count the sorted squares of each row whose roots are below its size."""
    counts = np.empty(len(ordered), np.int64)
    ranks_of(ordered, sizes**2, counts)
    return counts


def _find_cells(ordered: Array, count: Array, median: Array, tolerance: Array) -> _Cells:
    """Look for a lattice around the median |w|, among the sorted squares.

    Rounding errors blur a tie, most of all in single precision. It is known by being far narrower
    than the gaps to its neighbours, which needs neither the data's step nor their precision.
    """

    def at(ranks: Array) -> Array:
        return np.sqrt(
            ordered[np.arange(len(ordered)), np.minimum(np.maximum(ranks, 0), count - 1)]
        )

    first = _count_below(ordered, median * (1 - tolerance))
    last = _count_below(ordered, median * (1 + tolerance)) - 1
    strays = (last - first) // _STRAYS
    point = at((first + last) // 2)
    width = at(last - strays) - at(first + strays)
    step = np.minimum(point - at(first - 1 - strays), at(last + 1 + strays) - point)
    n_further = np.maximum(last - first - 2 * strays, 1)
    has_neighbours = (first > 0) & (last < count - 1)
    is_tie = has_neighbours & (width < step * _CHANCE ** (1 / n_further))
    return _Cells(point, np.where(is_tie, step, np.nan))


def _within_cell(cells: _Cells, share_below: Array, share_up_to: Array) -> Array:
    """Return the median square, from the shares of |w| up to both edges of its cell.

    The edges are linear in their half-normal scores, if the coefficients are Gaussian.
    """
    low, high = (special.ndtri((1 + share) / 2) for share in (share_below, share_up_to))
    median = cells.point + cells.step * ((QUARTILE - low) / (high - low) - 1 / 2)
    # The edges tell of the variance before grouping, which adds step^2 / 12 (Sheppard 1897).
    return median**2 + (QUARTILE * cells.step) ** 2 / 12


def median_with_ties(w: Array, squares: Array, count: Array, scale: Array) -> Median:
    """Return the weights about the plain median `scale` of the `squares`, and mend it for ties.

    The squares get reordered. A row whose scale is zero keeps it, and gets no weights.
    """
    root_count = np.sqrt(np.maximum(count, 1))
    tolerance = _NEAR / root_count
    signs, n_near = np.empty(w.shape, np.int8), np.empty(len(w), np.int64)
    signs_of_squares(w, np.where(scale > 0, scale, np.nan), 2 * tolerance, signs, n_near)
    rows = np.flatnonzero(n_near >= np.maximum(_HARMLESS_TIES * root_count, _FEWEST_TIES))
    steps = np.zeros(len(w))
    if not rows.size:
        return Median(scale, signs, steps)

    ordered = squares if rows.size == len(w) else squares[rows]
    ordered.sort(axis=1)  # NaNs go last
    cells = _find_cells(ordered, count[rows], np.sqrt(scale[rows]), tolerance[rows])
    tied = np.isfinite(cells.step)
    if not tied.any():
        return Median(scale, signs, steps)

    low, high = cells.point - cells.step / 2, cells.point + cells.step / 2
    n_below, n_up_to = _count_below(ordered, low)[tied], _count_below(ordered, high)[tied]
    rows, cells = rows[tied], _Cells(cells.point[tied], cells.step[tied])
    n = count[rows]
    mended, weights = scale.copy(), signs.astype(np.float32)
    mended[rows] = _within_cell(cells, n_below / n, n_up_to / n)
    # The cell lies partly on either side of the median: its weight makes the sum zero.
    cell_weight = (n_below + n_up_to - n) / (n_up_to - n_below)
    weigh_cells(w, rows, low[tied], high[tied], cell_weight, weights)
    steps[rows] = cells.step
    return Median(mended, weights, steps)


def blurred_median(w: Array, scale: Array, blur: Array) -> tuple[Array, Array]:
    """Return the median square and phi_I that w would have with Gaussian noise of deviation `blur`.

    This is for sums of two lattices, whose values gather in clumps and not in ties. Noise of half
    a step evens those out. None is drawn: each value counts by its chance to be below the median.
    """
    sizes, blur = np.abs(w), blur[:, None]
    median = np.sqrt(scale[:, None] + (QUARTILE * blur) ** 2)
    for _ in range(_REFINEMENTS):
        below = special.ndtr((median - sizes) / blur) - special.ndtr((-median - sizes) / blur)
        share = np.nanmean(below, axis=1, keepdims=True)
        median = median * QUARTILE / special.ndtri((1 + share) / 2)
    return median[:, 0] ** 2, 2 * (share - below)
