"""The error of a wavelet variance for ``interval="auto"``: a Gaussian reference, put to the test.

The reference is exact for the filter on an FD process, however few the coefficients. It gives way
as far as the data clearly depart from it: to their own correlations, and to the spread of their
squares, which heavy tails and clustered volatility raise. Whatever is taken from the data is
uncertain in turn. That doubt is one over the degrees of freedom of Student's t, and doubts add.
"""

from typing import NamedTuple

import numpy as np

from skwave._stats.evidence import Evidence
from skwave._stats.reference import Reference
from skwave._types import Array

# The log of a measured eta_1 varies by about this over the dof that lie beyond the first few.
_ETA1_NOISE = 2
_BLIND_DOF = 4
# Near a spectral peak, eta_1 is highest just when the variance is lowest. So it counts as known
# with few degrees of freedom: these were set by simulating the coverage on such processes.
_PEAK_ERROR_DOF = 8
_PEAK_ERROR_DOF_PER_DOF = 0.5

# Between these normal scores, a spread goes from being chance to being taken at its word.
_CHANCE, _CLEAR = 0.8, 1.8
_FEWEST_COSINES = 3  # that can tell anything
_REFERENCE_COSINES = 6  # what a reference is worth that no correlations have confirmed
_COLOUR_SLACK = 2  # by which a level may exceed white noise's variance and still count as white
_NORMAL_ERROR_DOF = 500  # beyond this, Student's t is as good as normal


class Error(NamedTuple):
    """A squared relative error, and one over the degrees of freedom with which it is known."""

    size: Array
    doubt: Array


class Calibration(NamedTuple):
    """The arguments of `chi2_bounds`."""

    dof: Array
    error_dof: Array
    skew: Array


def gaussian_error(reference: Reference, eta1: Array, inefficiency: Array | float = 1) -> Error:
    """Return the error on Gaussian data: the reference's, shrunk towards the measured eta_1.

    An M-estimate has `inefficiency` times the error of a mean, if there are many coefficients.
    """
    departure = np.log(eta1 * reference.thinning / reference.dof)
    departure[np.isnan(departure)] = 0
    signal = departure**2 * np.maximum(reference.dof - _BLIND_DOF, 0)
    departure *= signal / (signal + _ETA1_NOISE)
    dof = np.maximum(reference.dof * np.exp(departure), 1)
    peakedness = np.minimum(np.maximum(-departure, 0), 1)
    doubt = peakedness / (_PEAK_ERROR_DOF + _PEAK_ERROR_DOF_PER_DOF * dof)
    return Error(2 / (1 + (dof - 1) / inefficiency), doubt / inefficiency**2)


def _unbiased(spread: Array, gaussian: Error) -> Array:
    """Make up for the division of the terms by their own mean, as is exact for gamma variables."""
    return spread * (1 + gaussian.size)


def _clearness(spread: Array, n_cosines: Array, gaussian: Error) -> Array:
    """Return from 0 to 1 how clearly a spread differs from the Gaussian error, either way."""
    noise = 2 / (9 * np.maximum(n_cosines, 1))  # of its cube root (Wilson and Hilferty 1931)
    score = np.abs(np.cbrt(spread / gaussian.size) - 1 + noise) / np.sqrt(noise)
    clearness = np.minimum(np.maximum(score - _CHANCE, 0) / (_CLEAR - _CHANCE), 1)
    return np.where(n_cosines >= _FEWEST_COSINES, clearness, 0)


def _calibration(error: Error, skew: Array) -> Calibration:
    is_doubtful = error.doubt > 1 / _NORMAL_ERROR_DOF
    error_dof = np.rint(1 / np.where(is_doubtful, error.doubt, 1))
    return Calibration(
        np.maximum(2 / error.size, 1), np.where(is_doubtful, error_dof, np.inf), skew
    )


def calibrate_by_pooling(gaussian: Error, skew: Array, evidence: Evidence) -> Calibration:
    """Average the spread with a Gaussian error that is only a guess, as it is for fields."""
    spread, n_cosines = _unbiased(evidence.spread, gaussian), evidence.n_cosines
    weight = n_cosines / (n_cosines + _REFERENCE_COSINES)
    weight = np.maximum(weight, _clearness(spread, n_cosines, gaussian) * (spread > gaussian.size))
    size = (1 - weight) * gaussian.size + weight * spread
    return _calibration(Error(size, weight**2 / np.maximum(n_cosines, 1)), skew)


def carried_share(variance: Array, lengths: Array, eta1: Array) -> Array:
    """Return how much of level 1's excess error each level must have, along the last axis.

    The kurtosis of white noise adds the same relative error to the variance of every filter's
    output (Bartlett's formula), in inverse proportion to the `lengths` of record that these use.
    A deep level can miss the few large values altogether, and cannot tell so by itself.
    Where `eta1` is not known, the excess may be a peak's, if level 2 is far below white noise.
    """
    white = variance[..., :1] / 2.0 ** np.arange(variance.shape[-1])
    with np.errstate(divide="ignore", invalid="ignore"):
        white_share = np.minimum(_COLOUR_SLACK * white / variance, 1)
        if variance.shape[-1] > 1:
            flatness = np.minimum(_COLOUR_SLACK * variance[..., 1:2] / white[..., 1:2], 1)
            white_share *= np.where(np.isnan(eta1[..., :1]), flatness, 1)
    return np.nan_to_num(white_share**2 * lengths[..., :1] / lengths)


def calibrate(
    gaussian: Error, skew: Array, evidence: Evidence, carried: Array | float = 0
) -> Calibration:
    """Add to the Gaussian error of series what their squares clearly vary beyond it.

    Many cosines have the power to find an excess. The few slowest then measure it if they show
    more, for volatility may cluster for longer than the others can see. Each level has at least
    the share `carried` of the first one's excess.
    """
    spread = _unbiased(evidence.spread, gaussian)
    slow_spread = _unbiased(evidence.slow_spread, gaussian)
    clearness = _clearness(spread, evidence.n_cosines, gaussian)
    difference = clearness * (spread - gaussian.size)
    is_excess = difference > 0

    own = np.where(is_excess, clearness * (np.maximum(spread, slow_spread) - gaussian.size), 0)
    inherited = carried * np.maximum(difference[..., :1], 0)
    excess = np.maximum(own, inherited)
    n_slow = np.where(own >= inherited, evidence.n_slow, evidence.n_slow[..., :1])
    share = excess / (gaussian.size + excess)

    error = Error(gaussian.size + excess, gaussian.doubt + share / np.maximum(n_slow, 1))
    return _calibration(error, skew=1 + (skew - 1) * (1 - share))
