"""Maps of an image's local slope and curvature, whose sums make its texture features.

A level looks at a smooth of the image through 3 x 3 stencils whose points lie `spacing` apart.
Along each axis a stencil is a product of two Haar filters: [1, 2, 1] smooths, [-1, 0, 1] gives a
slope and [1, -2, 1] a curvature. A stencil that touches NaN gives NaN, and is not counted.

An image is read as one flat array, so that the loops do not stop at the end of each row. Its last
column must be NaN, which keeps a stencil from reaching round to the next row.
"""

import math

import numpy as np

from skwave._kernels.jit import borrow, inlined, inner, kernel, reduction, unsigned, wide_vectors
from skwave._types import Array

# The maps. The curvature is half the Hessian's trace, and the saddle is the rest of the Hessian.
# The strength is the root sum of squares of slope, curvature and saddle. EDGE, GRID, SPOT, BEND
# and LINE are divided by it, so that faint and strong pixels weigh alike. COS and SIN weight the
# cosine and sine of twice the direction, or four times for the saddle and the grid.
(
    COUNT,
    SMOOTH,
    STRENGTH,
    SMOOTH_BY_STRENGTH,
    SLOPE,
    SLOPE_SQUARED,
    SLOPE_COS,
    SLOPE_SIN,
    CURVATURE,
    CURVATURE_SQUARED,
    CURVATURE_SIGNED,
    SADDLE,
    SADDLE_SQUARED,
    SADDLE_COS,
    EDGE_COS,
    EDGE_SIN,
    GRID_COS,
    GRID_SIN,
    SPOT,
    BEND,
    LINE,
    FINER_STRENGTH,
    FINER_CHANGE,
) = range(23)
N_MAPS = 23

# A difference below this share of the values is rounding error. It counts as zero, or the shape of
# a flat patch would be that of the error, and change with the image's units.
ROUNDING = 2.0**-46

# Maps are made for this many pixels at a time, one map after another in a flat buffer. The
# compiler vectorises the loop only if it knows the distance between them.
_STRIP = 128
# Values in a cache line. Each map starts a line, and one is left free between maps so that they
# do not compete for the same places in the cache.
_LINE = 8


@inlined
def _at(which: int, i: int) -> int:
    return unsigned(which * (_STRIP + _LINE) + i)


@inlined
def _strip_buffer() -> Array:
    room = np.empty(N_MAPS * (_STRIP + _LINE) + _LINE)
    return room[_LINE - int(room.ctypes.data // room.itemsize % _LINE) :]


@inlined
def _along_row(image: Array, pixel: int, across: int) -> tuple[float, float, float]:
    before, after = image[unsigned(pixel - across)], image[unsigned(pixel + across)]
    return _filtered(before, image[unsigned(pixel)], after)


@inlined
def _filtered(before: float, centre: float, after: float) -> tuple[float, float, float]:
    """Return the smooth, the slope and the curvature of three values."""
    curvature = (after - centre) - (centre - before)
    return centre + curvature / 4, (after - before) / 2, curvature


@inlined
def _stencils(
    image: Array, pixel: int, down: int, across: int
) -> tuple[float, float, float, float, float, float]:
    """Return the smooth and its derivatives by x, y, xx, xy and yy."""
    top, top_x, top_xx = _along_row(image, pixel - down, across)
    middle, middle_x, middle_xx = _along_row(image, pixel, across)
    bottom, bottom_x, bottom_xx = _along_row(image, pixel + down, across)
    smooth, by_y, by_yy = _filtered(top, middle, bottom)
    by_x, by_xy, by_xyy = _filtered(top_x, middle_x, bottom_x)
    by_xx, by_xxy, by_xxyy = _filtered(top_xx, middle_xx, bottom_xx)
    # Haar's stencils see less of a diagonal wave than of one along an axis. These terms cancel
    # the leading difference, in the Taylor series of the slope and of the mean curvature.
    by_x, by_y = by_x - by_xyy * (1 / 12), by_y - by_xxy * (1 / 12)
    by_xx, by_yy = by_xx - by_xxyy * (1 / 6), by_yy - by_xxyy * (1 / 6)
    return smooth, by_x, by_y, by_xx, by_xy, by_yy


@inlined
def _unless_rounding(value: float, size: float) -> float:
    return 0.0 if abs(value) <= ROUNDING * size else value


@inner
def _shape_strip(image: Array, start: int, n: int, down: int, across: int, maps: Array) -> None:
    wide_vectors()
    for i in range(n):
        smooth, by_x, by_y, by_xx, by_xy, by_yy = _stencils(image, start + i, down, across)
        size = abs(smooth) + abs(by_x) + abs(by_y) + abs(by_xx) + abs(by_xy) + abs(by_yy)
        by_x, by_y = _unless_rounding(by_x, size), _unless_rounding(by_y, size)
        curvature = _unless_rounding((by_xx + by_yy) / 2, size)
        upright = _unless_rounding((by_xx - by_yy) / 2, size)
        diagonal = _unless_rounding(by_xy, size)

        slope_squared = by_x * by_x + by_y * by_y
        slope_cos, slope_sin = by_x * by_x - by_y * by_y, 2 * by_x * by_y
        saddle_squared = upright * upright + diagonal * diagonal
        strength = math.sqrt(slope_squared + curvature * curvature + saddle_squared)
        inverse = 1 / strength if strength > 0 else 0.0
        spot = curvature * inverse
        edge_cos, edge_sin = slope_cos * inverse * inverse, slope_sin * inverse * inverse
        bend = (upright * edge_cos + diagonal * edge_sin) * inverse

        maps[_at(COUNT, i)] = 0.0 if math.isnan(smooth) else 1.0
        maps[_at(SMOOTH, i)] = smooth
        maps[_at(STRENGTH, i)] = strength
        maps[_at(SMOOTH_BY_STRENGTH, i)] = smooth * strength
        maps[_at(SLOPE, i)] = math.sqrt(slope_squared)
        maps[_at(SLOPE_SQUARED, i)] = slope_squared
        maps[_at(SLOPE_COS, i)] = slope_cos
        maps[_at(SLOPE_SIN, i)] = slope_sin
        maps[_at(CURVATURE, i)] = abs(curvature)
        maps[_at(CURVATURE_SQUARED, i)] = curvature * curvature
        maps[_at(CURVATURE_SIGNED, i)] = curvature * abs(curvature)
        maps[_at(SADDLE, i)] = math.sqrt(saddle_squared)
        maps[_at(SADDLE_SQUARED, i)] = saddle_squared
        maps[_at(SADDLE_COS, i)] = upright * upright - diagonal * diagonal
        maps[_at(EDGE_COS, i)] = edge_cos
        maps[_at(EDGE_SIN, i)] = edge_sin
        maps[_at(GRID_COS, i)] = edge_cos * edge_cos - edge_sin * edge_sin
        maps[_at(GRID_SIN, i)] = 2 * edge_cos * edge_sin
        maps[_at(SPOT, i)] = spot * spot * spot
        maps[_at(BEND, i)] = bend
        maps[_at(LINE, i)] = bend * spot


@inner
def _finer_strip(finer: Array, start: int, n: int, down: int, across: int, maps: Array) -> None:
    wide_vectors()
    for i in range(n):
        around = _stencils(finer, start + i, down, across)[0]
        centre = finer[unsigned(start + i)]
        maps[_at(FINER_STRENGTH, i)] = centre
        maps[_at(FINER_CHANGE, i)] = abs(centre - around)


@reduction
def _add_up(maps: Array, n: int, sums: Array) -> None:
    wide_vectors()
    for which in range(N_MAPS):
        total = 0.0
        for i in range(n):
            value = maps[_at(which, i)]
            total += value if maps[_at(COUNT, i)] > 0 else 0.0
        sums[which] += total


@inner
def _store(maps: Array, start: int, n: int, out: Array) -> None:
    for i in range(n):
        if maps[_at(COUNT, i)] > 0:
            for which in range(N_MAPS):
                out[unsigned(start + i), which] = maps[_at(which, i)]


@inner
def _one_image(
    image: Array,
    finer: Array,
    seen: Array,
    down: int,
    across: int,
    smooth: Array,
    strength: Array,
    out: Array,
) -> None:
    first = min(down + across, image.size)
    stop = max(image.size - first, first)
    for onward in (smooth, strength):
        onward[:first] = np.nan
        onward[stop:] = np.nan
    maps = _strip_buffer()
    for start in range(first, stop, _STRIP):
        n = min(_STRIP, stop - start)
        _shape_strip(image, start, n, down, across, maps)
        _finer_strip(finer, start, n, down, across, maps)
        for i in range(n):
            smooth[unsigned(start + i)] = maps[_at(SMOOTH, i)]
        for i in range(n):
            strength[unsigned(start + i)] = maps[_at(STRENGTH, i)]
        for i in range(n):
            maps[_at(COUNT, i)] *= seen[unsigned(start + i)]
        if len(out) == 1:
            _add_up(maps, n, out[0])
        else:
            _store(maps, start, n, out)


@kernel
def shape_maps(
    images: Array, finer: Array, seen: Array, spacing: int, onward: Array, out: Array
) -> None:
    """Write a level's maps of images, (n, y, x), to `out`, (n, pixels, maps), which holds zeros.

    The zeros stay where a stencil touches NaN or its centre is not `seen`. If `out` has room for
    one pixel, it gets the sums. `finer`, (n, pixels), is the strength at the level before.
    `onward`, (2, n, pixels), gets the smooth and the strength for the next level.
    """
    images, onward, out = borrow(images), borrow(onward), borrow(out)
    down = spacing * images.shape[2]
    for k in range(len(images)):
        _one_image(
            images[k].ravel(), finer[k], seen[k], down, spacing, onward[0, k], onward[1, k], out[k]
        )
