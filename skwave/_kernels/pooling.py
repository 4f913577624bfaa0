"""Loops that pool bands over time, for the features of series.

A row holds several bands in single precision, band i in the columns ``spans[i]``. An output has
the shape (rows, bands, statistics).

Thresholds are soft. Ties are common in rounded or flat records, and with a hard threshold the last
bit of a value, and so the data's units, would decide their side. Hard counts can also be nearly
the same in all training cases, and a scaler then blows up the first that differs.
"""

import numpy as np

from skwave._kernels.jit import borrow, inlined, inner, kernel, reduction, unsigned
from skwave._types import Array

# A Python float would make a loop work in double precision.
_ZERO, _HALF, _ONE = np.float32(0), np.float32(0.5), np.float32(1)
SOFTNESS = np.float32(0.02)  # of a threshold, for values whose root mean square is 1


@inlined
def _above(value: np.float32) -> np.float32:
    """Return nearly 1 for a positive value and nearly 0 for a negative one."""
    return _HALF + _HALF * value / (abs(value) + SOFTNESS)


@inlined
def _is_positive(value: np.float32) -> np.float32:
    """Rise from 0 at zero, so that a flat stretch belongs to no run, to exactly 1."""
    return min(max(value * (_HALF / SOFTNESS), _ZERO), _ONE)


@reduction
def _sum_of_products(a: Array, b: Array) -> np.float32:
    """Sum over the length of `a`."""
    total = _ZERO
    for t in range(unsigned(a.size)):
        total += a[t] * b[t]
    return total


@reduction
def _count_above(x: Array, threshold: np.float32) -> np.float32:
    total = _ZERO
    for t in range(unsigned(x.size)):
        total += _above(x[t] - threshold)
    return total


@kernel
def shares_above(x: Array, spans: Array, thresholds: Array) -> Array:
    """Return the share of each band that lies above each threshold."""
    shares = np.empty((x.shape[0], spans.shape[0], thresholds.size))
    x = borrow(x)
    for row in range(x.shape[0]):
        for i in range(spans.shape[0]):
            band = x[row, spans[i, 0] : spans[i, 1]]
            for k in range(thresholds.size):
                shares[row, i, k] = _count_above(band, np.float32(thresholds[k])) / band.size
    return shares


@kernel
def sign_correlations(x: Array, spans: Array, lags: Array) -> Array:
    """Return the mean product of the signs of values ``lags[i]`` apart, or 0 if none are."""
    means = np.zeros((x.shape[0], spans.shape[0], lags.shape[1]))
    half_signs = np.empty(x.shape[1], np.float32)
    x = borrow(x)
    for row in range(x.shape[0]):
        for i in range(spans.shape[0]):
            band = x[row, spans[i, 0] : spans[i, 1]]
            for t in range(unsigned(band.size)):
                half_signs[t] = _above(band[t]) - _HALF
            for k in range(lags.shape[1]):
                n_pairs = band.size - lags[i, k]
                if n_pairs > 0:
                    total = _sum_of_products(half_signs[:n_pairs], half_signs[lags[i, k] :])
                    means[row, i, k] = 4 * total / n_pairs
    return means


@kernel
def run_lengths(x: Array, spans: Array) -> Array:
    """Return the longest and the mean time for which a band has stayed positive, then negative."""
    lengths = np.empty((x.shape[0], spans.shape[0], 4))
    is_up, is_down = np.empty(x.shape[1], np.float32), np.empty(x.shape[1], np.float32)
    for row in range(x.shape[0]):
        for t in range(unsigned(spans[0, 0]), unsigned(spans[-1, 1])):
            is_up[t], is_down[t] = _is_positive(x[row, t]), _is_positive(-x[row, t])
        for i in range(spans.shape[0]):
            up = down = longest_up = longest_down = total_up = total_down = _ZERO
            for t in range(unsigned(spans[i, 0]), unsigned(spans[i, 1])):
                up, down = up * is_up[t] + is_up[t], down * is_down[t] + is_down[t]
                longest_up, longest_down = max(longest_up, up), max(longest_down, down)
                total_up += up
                total_down += down
            n = spans[i, 1] - spans[i, 0]
            lengths[row, i, 0], lengths[row, i, 1] = longest_up, total_up / n
            lengths[row, i, 2], lengths[row, i, 3] = longest_down, total_down / n
    return lengths


@kernel
def local_means(x: Array, spans: Array, n_knots: int) -> Array:
    """Average each band around evenly spaced knots, with weights that fall to 0 at the next knot.

    The weights reach at least one step, so that a short band is interpolated.
    """
    means, weights = np.empty((x.shape[0], spans.shape[0], n_knots)), np.empty(x.shape[1], x.dtype)
    x = borrow(x)
    for i in range(spans.shape[0]):
        n = spans[i, 1] - spans[i, 0]
        spacing = (n - 1) / (n_knots - 1)
        reach = max(spacing, 1.0)
        for knot in range(n_knots):
            centre, total = knot * spacing, 0.0
            start, stop = max(int(centre - reach), 0), min(int(centre + reach) + 1, n)
            for t in range(start, stop):
                weights[t] = max(1 - abs(t - centre) / reach, 0.0)
                total += weights[t]
            for row in range(x.shape[0]):
                near = x[row, spans[i, 0] + start : spans[i, 0] + stop]
                means[row, i, knot] = _sum_of_products(near, weights[start:]) / total
    return means


@kernel
def linear_histogram(x: Array, n_bins: int) -> Array:
    """Split each value of a row, from 0 to ``n_bins - 1``, between the whole numbers beside it."""
    shares = np.zeros((x.shape[0], n_bins))
    for row in range(x.shape[0]):
        for t in range(x.shape[1]):
            below = min(max(int(x[row, t]), 0), n_bins - 2)
            part = min(x[row, t] - below, 1.0)
            shares[row, below] += 1 - part
            shares[row, below + 1] += part
    return shares / x.shape[1]


@inner
def reflected_sums(x: Array, sums: Array) -> None:
    """Fill `sums` with the sums before each time of x, centred, and then of its mirror image.

    These repeat after 2n values, so they give the sum over a block that lies anywhere.
    """
    n, mean, total = x.size, _total(x) / x.size, 0.0
    for t in range(1, n):
        total += x[t - 1] - mean
        sums[unsigned(t)], sums[unsigned(2 * n - t)] = total, -total
    sums[0] = sums[n] = 0.0


@reduction
def _total(x: Array) -> float:
    total = np.float64(0)
    for t in range(unsigned(x.size)):
        total += x[t]
    return total


@reduction
def _sum_of_bends(before: Array, here: Array, after: Array) -> float:
    total = 0.0
    for t in range(unsigned(here.size)):
        total += abs(before[t] - 2 * here[t] + after[t])
    return total


@kernel
def haar_moduli(x: Array, spans: Array, widths: Array) -> Array:
    """Return the mean modulus of each reflected band's Haar transform at scales ``widths[i]``."""
    means, sums = np.empty((x.shape[0], spans.shape[0], widths.shape[1])), np.empty(3 * x.shape[1])
    x = borrow(x)
    for row in range(x.shape[0]):
        for i in range(spans.shape[0]):
            n = spans[i, 1] - spans[i, 0]
            reflected_sums(x[row, spans[i, 0] : spans[i, 1]], sums)
            for t in range(unsigned(n)):  # so that n values follow any start without wrapping
                sums[unsigned(2 * n) + t] = sums[t]
            for k in range(widths.shape[1]):
                width = widths[i, k]
                total = _sum_of_bends(sums[-width % (2 * n) :], sums[:n], sums[width % (2 * n) :])
                means[row, i, k] = total / (2 * width * n)
    return means


@reduction
def _split_half_plane(a: Array, b: Array, weight: Array, a_sign: np.float32, out: Array) -> None:
    """Sum the weights in the four octants where `a` has this sign."""
    up_near = up_far = down_near = down_far = _ZERO
    for t in range(unsigned(a.size)):
        inside = weight[t] * _above(a_sign * a[t])
        up, is_near = inside * _above(b[t]), _above(abs(a[t]) - abs(b[t]))
        down, is_far = inside - up, _ONE - is_near
        up_near += up * is_near
        up_far += up * is_far
        down_near += down * is_near
        down_far += down * is_far
    out[0], out[1] = up_near / a.size, up_far / a.size
    out[2], out[3] = down_near / a.size, down_far / a.size


@kernel
def octant_means(a: Array, b: Array, weight: Array, spans: Array) -> Array:
    """Split the mean of `weight` by the octant of the point (a, b).

    The bits 4, 2 and 1 of an octant's number tell that a < 0, that b < 0 and that |a| < |b|.
    """
    means = np.empty((a.shape[0], spans.shape[0], 8))
    a, b, weight = borrow(a), borrow(b), borrow(weight)
    for row in range(a.shape[0]):
        for i in range(spans.shape[0]):
            start, stop = spans[i, 0], spans[i, 1]
            own_a, own_b, own_weight = a[row, start:stop], b[row, start:], weight[row, start:]
            _split_half_plane(own_a, own_b, own_weight, _ONE, means[row, i, :4])
            _split_half_plane(own_a, own_b, own_weight, -_ONE, means[row, i, 4:])
    return means


@reduction
def _fourth_powers_by_sign(x: Array, weight: Array) -> tuple[np.float32, np.float32]:
    positive = negative = _ZERO
    for t in range(unsigned(x.size)):
        signed = x[t] * x[t] * x[t] * abs(x[t]) * weight[t]
        positive += max(signed, _ZERO)
        negative += max(-signed, _ZERO)
    return positive, negative


@kernel
def winning_shares(patterns: Array, n_patterns: int, spans: Array) -> Array:
    """Let the first patterns of (rows, patterns, time) compete at each time, by fourth powers.

    Return the mean share that each wins while it is positive, and while it is negative.
    """
    shares = np.empty((patterns.shape[0], spans.shape[0], 2 * n_patterns))
    per_total = np.empty(patterns.shape[2], np.float32)
    first, last = unsigned(spans[0, 0]), unsigned(spans[-1, 1])
    patterns = borrow(patterns)
    for row in range(patterns.shape[0]):
        for t in range(first, last):
            per_total[t] = SOFTNESS**4  # where all are nearly zero, none wins
        for p in range(n_patterns):
            response = patterns[row, p]
            for t in range(first, last):
                square = response[t] * response[t]
                per_total[t] += square * square
        for t in range(first, last):
            per_total[t] = _ONE / per_total[t]
        for i in range(spans.shape[0]):
            start, stop = spans[i, 0], spans[i, 1]
            for p in range(n_patterns):
                won = _fourth_powers_by_sign(patterns[row, p, start:stop], per_total[start:])
                shares[row, i, 2 * p] = won[0] / (stop - start)
                shares[row, i, 2 * p + 1] = won[1] / (stop - start)
    return shares
