"""Bridge the small holes of an image."""

import math

from skwave._kernels.jit import inlined, kernel
from skwave._types import Array

REACH = 3  # pixels: enough to close nearly every hole where half are missing at random
_DIRECTIONS = ((0, 1), (1, 0), (1, 1), (1, -1))


@inlined
def _steps_to_a_value(image: Array, y: int, x: int, down: int, across: int) -> int:
    """Return the steps to the nearest pixel that is seen in a direction, or 0 if none is near."""
    for steps in range(1, REACH + 1):
        row, column = y + steps * down, x + steps * across
        is_inside = 0 <= row < image.shape[0] and 0 <= column < image.shape[1]
        if is_inside and not math.isnan(image[row, column]):
            return steps
    return 0


@kernel
def bridge_holes(image: Array, out: Array) -> None:
    """Interpolate in `out`, a copy of `image`, each NaN that lies between two near pixels.

    Each row, column or diagonal with a pixel on both sides gives a linear interpolation, and the
    short ones weigh most. Nothing is added outside a convex outline.
    """
    for y in range(image.shape[0]):
        for x in range(image.shape[1]):
            if not math.isnan(image[y, x]):
                continue
            total, weights = 0.0, 0.0
            for down, across in _DIRECTIONS:
                ahead = _steps_to_a_value(image, y, x, down, across)
                behind = _steps_to_a_value(image, y, x, -down, -across) if ahead else 0
                if behind:
                    start = image[y - behind * down, x - behind * across]
                    end = image[y + ahead * down, x + ahead * across]
                    weight = 1 / (ahead * behind * (down * down + across * across))
                    total += weight * (start + (end - start) * behind / (ahead + behind))
                    weights += weight
            if weights > 0:
                out[y, x] = total / weights
