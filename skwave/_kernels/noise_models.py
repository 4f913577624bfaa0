"""Band variances of power-law noise with short memory, and their fit to band energies.

Every model is a power law times an ARMA(2, 1) gain, plus AR(1) noise or plus flicker and white
noise. A family of models is a box of the coordinates below, of which at most three are free. The
free ones are handled as normal scores z of their place in the box, so a uniform prior on the box is
N(0, I) in z.
"""

import math
from typing import NamedTuple

import numpy as np

from skwave._kernels.jit import inlined, inner, kernel, reduction
from skwave._types import Array

# The AR, MA and added AR coefficients are the cosines of their coordinates. AR is the first
# partial autocorrelation, AR2 the second. The added noise meets the power law at the frequency
# where log(2 sin(pi f)) is CROSSING. With flicker noise, the cosine of ADDED_AR is its share there.
DELTA, AR, AR2, MA, CROSSING, ADDED_AR = range(6)
MOST_FREE = 3
NOTHING, AUTOREGRESSION, FLICKER = range(3)  # what is added to the power law

_SCORING_STEPS = 12
_CLOSE_ENOUGH = 0.02  # in log posterior: the importance weights make up for the rest
_LONGEST_STEP = 1.0  # in z
_LARGEST_EXPONENT = 300.0  # far below overflow
_DIFFERENCE = 1e-4  # in z, for derivatives


class Boxes(NamedTuple):
    """Families of models on some bands. The first five fields have a row for each family."""

    low: Array  # of each coordinate
    high: Array
    n_free: Array
    law: Array  # an index into `power_laws`
    added: Array
    power_laws: Array  # band variances, by law, delta and band
    flicker: Array  # band variances
    deltas: Array  # the even grid of `power_laws`
    cosines: Array  # the means of cos(2 pi f) and cos(4 pi f) over each band


class Energies(NamedTuple):
    """Band energies. `mixing` says what gaps do to the variances, and is empty without gaps."""

    mean_squares: Array
    dof: Array
    mixing: Array


@inlined
def _place(boxes: Boxes, family: int, z: Array, point: Array) -> None:
    """Write the coordinates that the normal scores z stand for."""
    free = 0
    for axis in range(point.size):
        low, high = boxes.low[family, axis], boxes.high[family, axis]
        point[axis] = low
        if high != low:
            point[axis] += (high - low) * math.erfc(-z[free] / math.sqrt(2)) / 2
            free += 1
    if point[AR2] != 0:
        # The box keeps a single root from turning too slowly. Beside a second partial
        # autocorrelation, the same turn has another angle.
        low, high = boxes.low[family, AR], boxes.high[family, AR]
        moved = min(low * math.sqrt((1 + point[AR2]) / (1 - point[AR2])), math.pi / 2)
        point[AR] = moved + (high - moved) * (point[AR] - low) / (high - low)


@inlined
def _variances(boxes: Boxes, family: int, point: Array, out: Array) -> None:
    """Write the band variances of the model at a point."""
    position = (point[DELTA] - boxes.deltas[0]) / (boxes.deltas[1] - boxes.deltas[0])
    row = min(int(position), boxes.deltas.size - 2)
    part, law = position - row, boxes.law[family]
    ar2, ma = point[AR2], math.cos(point[MA])
    ar1 = math.cos(point[AR]) * (1 - ar2)
    below, above = boxes.power_laws[law, row], boxes.power_laws[law, row + 1]
    cos1, cos2 = boxes.cosines[0], boxes.cosines[1]
    for band in range(out.size):
        ma_gain = 1 + ma**2 - 2 * ma * cos1[band]
        ar_gain = 1 + ar1**2 + ar2**2 - 2 * ar1 * (1 - ar2) * cos1[band] - 2 * ar2 * cos2[band]
        out[band] = (below[band] + part * (above[band] - below[band])) * ma_gain / ar_gain
    if boxes.added[family] == FLICKER:
        share, crossing = math.cos(point[ADDED_AR]), math.exp(point[CROSSING])
        for band in range(out.size):
            out[band] += (share * crossing * boxes.flicker[band] + 1 - share) / crossing**2
    elif boxes.added[family] == AUTOREGRESSION:
        ar = math.cos(point[ADDED_AR])
        # Without memory, the noise is added to an AR(1) process, which falls like a random walk.
        slope = 2 * point[DELTA] if point[DELTA] > 0 else 2.0
        innovations = math.exp(-slope * point[CROSSING]) * (1 - ar) ** 2
        for band in range(out.size):
            out[band] += innovations / (1 + ar**2 - 2 * ar * cos1[band])


@kernel
def model_variances(boxes: Boxes, families: Array, z: Array) -> tuple[Array, Array]:
    """Return the band variances and the delta of models, given by family and normal scores."""
    variances = np.empty((families.size, boxes.cosines.shape[1]))
    deltas, point = np.empty(families.size), np.empty(boxes.low.shape[1])
    for model in range(families.size):
        _place(boxes, families[model], z[model], point)
        _variances(boxes, families[model], point, variances[model])
        deltas[model] = point[DELTA]
    return variances, deltas


@reduction
def _dot(first: Array, second: Array) -> float:
    total = 0.0
    for k in range(first.size):
        total += first[k] * second[k]
    return total


@inner
def _expected(boxes: Boxes, family: int, z: Array, energies: Energies) -> Array:
    """Return the expected mean square in each band, up to a scale."""
    point, variances = np.empty(boxes.low.shape[1]), np.empty(energies.dof.size)
    _place(boxes, family, z, point)
    _variances(boxes, family, point, variances)
    if energies.mixing.size == 0:
        return variances
    mixed = np.empty(variances.size)
    for band in range(mixed.size):
        mixed[band] = _dot(energies.mixing[band], variances)
    return mixed


@inner
def _log_posterior(z: Array, expected: Array, energies: Energies) -> tuple[float, float]:
    """Return the log posterior, with the scale integrated out, and the best scale."""
    total, scale, logs = 0.0, 0.0, 0.0
    for band in range(expected.size):
        total += energies.dof[band]
        scale += energies.dof[band] * energies.mean_squares[band] / expected[band]
        logs += energies.dof[band] * math.log(expected[band])
    scale /= total
    return -(total * math.log(scale) + logs + _dot(z, z)) / 2, scale


@inner
def _log_slopes(boxes: Boxes, family: int, z: Array, expected: Array, energies: Energies) -> Array:
    """Return the derivatives of log(expected) by z, less their mean, which the scale takes."""
    slopes = np.zeros((MOST_FREE, expected.size))
    for free in range(boxes.n_free[family]):
        moved = z.copy()
        moved[free] += _DIFFERENCE
        nearby = _expected(boxes, family, moved, energies)
        for band in range(expected.size):
            slopes[free, band] = (nearby[band] / expected[band] - 1) / _DIFFERENCE
        mean = _dot(slopes[free], energies.dof) / energies.dof.sum()
        for band in range(expected.size):
            slopes[free, band] -= mean
    return slopes


@inner
def _scoring_step(
    z: Array, slopes: Array, expected: Array, scale: float, energies: Energies, root: Array
) -> tuple[Array, float]:
    """Return Fisher's step and the rise it promises. Write `root`: root root' is the curvature."""
    step = np.empty(MOST_FREE)
    for i in range(MOST_FREE):
        gradient = -z[i]
        for band in range(expected.size):
            excess = energies.mean_squares[band] / (scale * expected[band]) - 1
            gradient += energies.dof[band] * slopes[i, band] * excess / 2
        for j in range(i + 1):  # row i of the Cholesky factor
            curvature = 1.0 if i == j else 0.0
            for band in range(expected.size):
                curvature += energies.dof[band] * slopes[i, band] * slopes[j, band] / 2
            for k in range(j):
                curvature -= root[i, k] * root[j, k]
            root[i, j] = math.sqrt(max(curvature, 1.0)) if i == j else curvature / root[j, j]
        for k in range(i):
            gradient -= root[i, k] * step[k]
        step[i] = gradient / root[i, i]
    rise = _dot(step, step) / 2
    _solve_transposed(root, step)
    return step, rise


@inlined
def _solve_transposed(root: Array, vector: Array) -> None:
    for i in range(MOST_FREE - 1, -1, -1):
        for k in range(i + 1, MOST_FREE):
            vector[i] -= root[k, i] * vector[k]
        vector[i] /= root[i, i]


@kernel
def climb(boxes: Boxes, energies: Energies, starts: Array) -> tuple[Array, Array, Array, Array]:
    """Find each family's posterior mode by Fisher scoring.

    Returns the modes in z, the Cholesky factors of the curvature, their determinants, and the
    log posteriors at the modes.
    """
    modes, sharpness, heights = starts.copy(), np.ones(len(starts)), np.empty(len(starts))
    roots = np.zeros((len(starts), MOST_FREE, MOST_FREE))
    for family in range(len(starts)):
        z, trial, stride = modes[family], np.empty(MOST_FREE), 1.0
        expected = _expected(boxes, family, z, energies)
        height, scale = _log_posterior(z, expected, energies)
        for _ in range(_SCORING_STEPS):
            slopes = _log_slopes(boxes, family, z, expected, energies)
            step, rise = _scoring_step(z, slopes, expected, scale, energies, roots[family])
            if rise < _CLOSE_ENOUGH:
                break
            length = max(math.sqrt(_dot(step, step)) / _LONGEST_STEP, 1.0)
            for free in range(MOST_FREE):
                trial[free] = z[free] + stride * step[free] / length
            tried = _expected(boxes, family, trial, energies)
            new_height, new_scale = _log_posterior(trial, tried, energies)
            if new_height > height:
                for free in range(MOST_FREE):
                    z[free] = trial[free]
                expected, height, scale = tried, new_height, new_scale
                stride = min(2 * stride, 1.0)
            else:
                stride /= 3
        heights[family] = height
        for free in range(MOST_FREE):
            sharpness[family] *= roots[family, free, free]
    return modes, roots, sharpness, heights


@kernel
def around_modes(families: Array, offsets: Array, modes: Array, roots: Array) -> Array:
    """Return normal scores that lie at `offsets` from the modes, in posterior deviations."""
    z = offsets.copy()
    for model in range(families.size):
        _solve_transposed(roots[families[model]], z[model])
        for free in range(MOST_FREE):
            z[model, free] += modes[families[model], free]
    return z


@kernel
def local_densities(families: Array, z: Array, modes: Array, roots: Array, dof: Array) -> Array:
    """Return Student's density around the modes over the prior's, each relative to its peak.

    Each family's `dof` and number of parameters add up to six, which makes the density a cube.
    """
    ratios = np.empty(families.size)
    for model in range(families.size):
        family, from_mode, from_origin = families[model], 0.0, 0.0
        for i in range(MOST_FREE):
            offset = 0.0
            for k in range(i, MOST_FREE):
                offset += roots[family, k, i] * (z[model, k] - modes[family, k])
            from_mode += offset**2
            from_origin += z[model, i] ** 2
        rarity = math.exp(min(from_origin / 2, _LARGEST_EXPONENT))
        ratios[model] = rarity / (1 + from_mode / dof[family]) ** 3
    return ratios
