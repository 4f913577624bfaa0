"""The moments of a set of pixels in two channels, which may be the same one."""

import math

from skwave._kernels.jit import inlined, inner, kernel, reduction, wide_vectors
from skwave._types import Array

# Of the pixels that both channels have: how many, the means, and the sums of squares and of
# products about them. LEAN is the first channel's sum of cubes over its sum of squares, which
# overflows no sooner than the squares do.
N_SEEN, MEAN, OTHER_MEAN, SQUARES, OTHER_SQUARES, PRODUCTS, LEAN = range(7)
N_MOMENTS = 7


@inlined
def absorb_moments(own: Array, at: int, added: Array, start: int) -> None:
    """Add the set at `start` of `added` to that at `at` of `own`, about their common mean."""
    n = own[at + N_SEEN] + added[start + N_SEEN]
    share = added[start + N_SEEN] / n if n > 0 else 0.0
    weight = own[at + N_SEEN] * share
    step = added[start + MEAN] - own[at + MEAN]
    other_step = added[start + OTHER_MEAN] - own[at + OTHER_MEAN]
    between = weight * step * step
    squares = own[at + SQUARES] + added[start + SQUARES] + between
    if squares > 0:
        own[at + LEAN] = (
            own[at + SQUARES] / squares * (own[at + LEAN] - 3 * share * step)
            + added[start + SQUARES] / squares * (added[start + LEAN] + 3 * (1 - share) * step)
            + between / squares * (1 - 2 * share) * step
        )
    own[at + N_SEEN] = n
    own[at + MEAN] += share * step
    own[at + OTHER_MEAN] += share * other_step
    own[at + SQUARES] = squares
    own[at + OTHER_SQUARES] += added[start + OTHER_SQUARES] + weight * other_step * other_step
    own[at + PRODUCTS] += added[start + PRODUCTS] + weight * step * other_step


@reduction
def _add_powers(first: Array, second: Array, unit: float, out: Array) -> tuple[float, float]:
    """Write the count and the sums of squares and products about the means in `out`.

    Return the sums of the deviations. Cubes are added up in terms of `unit`.
    """
    wide_vectors()
    mean, other_mean, per_unit = out[MEAN], out[OTHER_MEAN], 1 / unit
    count = total = other_total = squares = other_squares = products = cubes = 0.0
    for i in range(first.size):
        one, other = _deviations(first[i], second[i], mean, other_mean)
        count += 0.0 if math.isnan(first[i] + second[i]) else 1.0
        total += one
        other_total += other
        squares += one * one
        other_squares += other * other
        products += one * other
        cubes += _cube(one, per_unit)
    out[N_SEEN], out[PRODUCTS] = count, products
    out[SQUARES], out[OTHER_SQUARES] = squares, other_squares
    out[LEAN] = cubes
    return total, other_total


@inlined
def _deviations(one: float, other: float, mean: float, other_mean: float) -> tuple[float, float]:
    """Subtract the means. Outside the reduction, this cannot be put off until after the sum."""
    is_seen = not math.isnan(one + other)
    return (one - mean if is_seen else 0.0), (other - other_mean if is_seen else 0.0)


@inlined
def _cube(value: float, per_unit: float) -> float:
    scaled = value * per_unit
    return scaled * scaled * scaled


@inner
def _moments(first: Array, second: Array, out: Array) -> None:
    for i in range(first.size):
        if not math.isnan(first[i] + second[i]):
            # Starting from a pixel, an offset costs no digits and a constant is exact.
            out[MEAN], out[OTHER_MEAN] = first[i], second[i]
            break
    else:
        return
    total, other_total = _add_powers(first, second, 1.0, out)
    out[MEAN] += total / out[N_SEEN]
    out[OTHER_MEAN] += other_total / out[N_SEEN]
    unit = math.sqrt(out[SQUARES]) if out[SQUARES] > 0 else 1.0
    _add_powers(first, second, unit, out)
    if out[SQUARES] > 0:
        out[LEAN] *= unit * (unit * unit / out[SQUARES])


@kernel
def whole_moments(first: Array, second: Array, out: Array) -> None:
    """Write the moments of each pair of flat images to a row of `out`, which holds zeros."""
    for k in range(len(out)):
        _moments(first[k], second[k], out[k])
