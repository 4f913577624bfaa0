"""The Gaussian reference of each level, and from it the errors of ``interval="auto"``."""

from functools import lru_cache, partial

import numpy as np

from skwave._stats import calibration
from skwave._stats.calibration import Calibration, Error
from skwave._stats.evidence import LevelEvidence
from skwave._stats.reference import AxisReference, Reference
from skwave._types import Array
from skwave.variance._coefficients import Levels

# A level with two or three degrees of freedom seldom falls below a fifth of its variance. Noise of
# that size, which adds this share to its squared error, takes it as low as a chi-square goes.
_NOISE_AT_ZERO = 0.6
_GAP_NOISE_DOF = 6  # it is relative to a variance that has about so many
# Whole windows that are scattered are less correlated than as many in one run. They are worth this
# power of their share: 1 for a single run, and about 2/3 for Haar if values are missing at random.
_SCATTER = 0.75


@lru_cache(maxsize=256)
def _axis(levels: Levels, n: int, depth: int) -> AxisReference:
    counts = [max(levels.n_windows(n, j), 1) for j in range(1, depth + 1)]
    return AxisReference.of(levels.wavelet, counts, levels.decimated)


def _field_reference(levels: Levels, sizes: tuple[int, ...], variance: Array) -> Reference:
    """Take the field as separable, with the slopes that it shows along each axis."""
    if levels.diagonal:
        y, x = (_axis(levels, n, levels.shape[0]) for n in sizes)
        # Each axis makes half of the slope, and of its error.
        along_y, along_x = (
            axis.at(np.sqrt(variance), 4 * y.typical_dof * x.typical_dof) for axis in (y, x)
        )
    else:
        y, x = map(partial(_axis, levels), sizes, levels.depths)
        dof = np.outer(y.typical_dof, x.typical_dof)
        along_x = x.at(variance, dof)
        along_y = Reference(*(table.mT for table in y.at(variance.mT, dof.T)))
    return Reference(*map(np.multiply, along_y, along_x))


def _with_gap_noise(gaussian: Error, added: Array) -> Error:
    """Raise the error by the share `added`, which is itself a rough estimate."""
    doubt = (added / (1 + added)) ** 2 / _GAP_NOISE_DOF
    return Error(gaussian.size * (1 + added), gaussian.doubt + doubt)


def auto_errors(
    levels: Levels,
    sizes: tuple[int, ...],
    found: LevelEvidence,
    inefficiency: Array | float = 1,
    gap_noise: Array | None = None,
) -> Calibration:
    """Return the errors of what was `found` in series or fields of these `sizes`.

    `gap_noise` is the share by which gaps raise the squared error of an estimate from pairs.
    """
    variance, count, evidence = found
    whole_share = count / np.maximum(levels.counts(sizes), 1)
    if len(sizes) == 2:
        reference = _field_reference(levels, sizes, variance).of_share(whole_share)
        gaussian = calibration.gaussian_error(reference, evidence.eta1, inefficiency)
        errors = calibration.calibrate_by_pooling(gaussian, reference.skew, evidence)
    else:
        axis = _axis(levels, sizes[0], levels.depths[0])
        reference = axis.at(variance, axis.typical_dof).of_share(whole_share**_SCATTER)
        if levels.boundary:  # around a circle, the few squares that matter have equal weights
            reference = reference._replace(skew=np.ones(count.shape))
        if gap_noise is not None:
            kept = np.maximum(1 - gap_noise / _NOISE_AT_ZERO, 0)
            reference = reference._replace(skew=1 + (reference.skew - 1) * kept)
        gaussian = calibration.gaussian_error(reference, evidence.eta1, inefficiency)
        if gap_noise is not None:
            gaussian = _with_gap_noise(gaussian, gap_noise)
        # The stretch of record behind a level is one span longer than its coefficients reach.
        spans = 2 ** np.arange(1, levels.depths[0] + 1)
        lengths = np.maximum(count, 1) * spans if levels.decimated else count + spans
        carried = calibration.carried_share(variance, lengths, evidence.eta1)
        errors = calibration.calibrate(gaussian, reference.skew, evidence, carried)
    return errors._replace(dof=np.where(count > 0, errors.dof, np.nan))
