"""How many independent values a correlation is worth, and the test that follows from it.

Between independent series, a correlation has the variance sum of rho(k) rho'(k) / n over the lags
k (Bartlett 1935). Its inverse is the effective size, and stands for n in the usual t test
(Clifford, Richardson and Hemon 1989). This holds where a level has too few values to tell the
error from the variation between stretches of time.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft, special

from skwave._stats.rows import nan_unless_positive
from skwave._types import Array
from skwave.variance._joint.pairs import Standardised, cosines_between

_REACH = 64  # spans; a longer lag matters only for a nearly pure sinusoid
# A long axis is thinned, as long as both of these many samples are left.
_SAMPLES_PER_SPAN = 8  # the corners in Haar's autocorrelations then add 8% to the variance
_FEWEST_SAMPLES = 1024
# These give the variance to within a few percent.
_N_STRETCHES = 4
_STRETCH = 1024  # values
_SPANS_IN_A_STRETCH = 128
_FEWEST_DOF = 0.01  # gives a p-value of nearly one
_CLIP = 2  # robust deviations
_FEWEST_TO_CENTRE = 16  # independent values; with fewer, the mean would take too large a part

# These two were set by simulating the test's size.
_HALF_TRUST = 20  # the effective size at which the data's fourth moments get half the weight
_LOST_DOF = 0.6  # 1 for a known size, but an estimated one already falls as |r| rises


class LagProfiles(NamedTuple):
    """Weighted autocorrelations. The inner product of two rows is Bartlett's variance."""

    rows: Array
    lags_per_value: float


def _lagged_sums(values: Array, reaches: list[int]) -> Array:
    """Return each row's sums of lagged products, without the negative lags of the last axis."""
    axes = range(1, values.ndim)
    sizes = [fft.next_fast_len(values.shape[a] + reaches[a - 1], real=True) for a in axes]
    spectra = fft.rfftn(values, sizes, axes)
    spectra *= spectra.conj()
    sums = fft.irfftn(spectra, sizes, axes, overwrite_x=True)[..., : reaches[-1] + 1]
    if values.ndim == 3:
        sums = sums[:, np.r_[: reaches[0] + 1, -reaches[0] : 0]]
    return sums


def lag_profiles(rows: Array, level: Standardised) -> LagProfiles:
    """Return the profiles of rows that are zero at the level's gaps."""
    picks, reaches = [], []
    for n, span in zip(level.whole.shape, level.spans, strict=True):
        stride = max(min(span // _SAMPLES_PER_SPAN, n // _FEWEST_SAMPLES), 1)
        picks.append(slice(None, None, stride))
        reaches.append(min(_REACH * span, n - 1) // stride)
    whole = level.whole[tuple(picks)]
    n_pairs = np.rint(_lagged_sums(whole[None].astype(float), reaches)[0])
    n_lags = np.where(n_pairs > 0, 2.0, 0)  # each also stands for its negative
    n_lags[..., 0] /= 2
    weights = np.sqrt(n_lags / np.maximum(n_pairs, 1)).ravel()
    sums = _lagged_sums(level.shaped(rows)[:, *picks], reaches).reshape(len(rows), -1)
    autocorrelations = sums / nan_unless_positive(sums[:, :1])
    return LagProfiles(autocorrelations * weights, n_lags.sum() / max(whole.sum(), 1))


def _bartlett_variances(rows: Array, level: Standardised) -> Array:
    """Return the variance of each pair's correlation. A few stretches tell it for a long series."""
    n, share = level.whole.size, 1.0
    length = max(_STRETCH, _SPANS_IN_A_STRETCH * level.spans[0])
    if level.whole.ndim == 1 and level.n_used == n > _N_STRETCHES * length:
        starts = np.linspace(0, n - length, _N_STRETCHES).astype(int)
        stretches = np.hstack([rows[:, start : start + length] for start in starts])
        if np.array_equal(stretches.any(axis=1), level.varies):
            rows, share = stretches, stretches.shape[1] / n
            level = level._replace(whole=level.whole[: rows.shape[1]])
    profiles = lag_profiles(rows, level).rows
    return share * (profiles @ profiles.T)


def allow_for_volatility(size: Array, fourth_moment_ratio: Array) -> Array:
    """Lower an effective size if the series are large at the same times, as returns are.

    The ratio is the mean of u^2 v^2 over what Gaussian series would give.
    """
    trust = size / (size + _HALF_TRUST)
    return size / (1 + trust * (fourth_moment_ratio - 1))


def _clipped(level: Standardised) -> Array:
    """Bound the coefficients. That moves the mean of skewed ones, so it is taken out."""
    clipped = np.clip(level.unit, -_CLIP, _CLIP)
    if level.n_used >= _FEWEST_TO_CENTRE * np.prod(level.spans):
        clipped -= np.outer(clipped.sum(axis=1) / level.n_used, level.whole)
    return clipped


def pvalues(level: Standardised, correlation: Array, robust: bool) -> Array:
    """Test each pair for zero correlation. The robust test is that of clipped coefficients."""
    rows = _clipped(level) if robust else level.unit
    first, second = upper = np.triu_indices(len(rows), 1)
    r = (cosines_between(rows) if robust else correlation)[upper]
    count = max(level.n_used, 1)

    size = 1 / np.maximum(_bartlett_variances(rows, level)[upper], 1 / count)

    squares = rows * rows
    mean_squares = nan_unless_positive(squares.sum(axis=1) / count)
    gaussian = mean_squares[first] * mean_squares[second] * (1 + 2 * r**2)
    size = allow_for_volatility(size, (squares @ squares.T)[upper] / count / gaussian)

    dof = np.maximum(size - _LOST_DOF, _FEWEST_DOF)
    found = special.betainc(dof / 2, 0.5, 1 - r**2)  # both tails of Student's t
    if level.n_used == 1:  # r is 1 or -1 whatever the series are
        found[~np.isnan(r)] = 1
    matrix = np.full((len(rows), len(rows)), np.nan)
    matrix[first, second] = matrix[second, first] = found
    return matrix
