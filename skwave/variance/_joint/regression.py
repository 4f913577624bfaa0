"""Multiple and partial correlations of one level (Fernandez-Macho 2012).

Both come from the inverse of the correlation matrix. Their errors rest on the effective size of
`independence`, and lean more on the variation between stretches of time the more a level has.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from skwave._base.parallel import Workers
from skwave._stats.long_run import cosine_variance, most_dof
from skwave._types import Array
from skwave.variance._joint import pairs
from skwave.variance._joint.dispersion import dispersion
from skwave.variance._joint.independence import allow_for_volatility, lag_profiles
from skwave.variance._joint.pairs import Standardised
from skwave.variance._joint.r_squared import LEFT_BY_A_PREDICTOR

_ROUNDING = 1e-13  # a smaller eigenvalue of a correlation matrix is zero
_DETERMINED = 1e-11  # a series with a smaller residual variance is a sum of others
_OUTLYING = 1e-3  # the chance that Gaussian coefficients lie as far out

# These were set by simulating the intervals' coverage.
_HALF_TRUST = 8  # the number of cosines at which their estimate gets half the weight
_EXCESS_MARGIN = 1.5  # since most samples show less of a heavy tail than there is
_LOST_BY_Z = 2  # independent values: Fisher's 3, less the mean, which is not estimated
_FEWEST_LEFT = 0.01  # gives an interval from -1 to 1


class MultipleCorrelations(NamedTuple):
    """For each series: its correlation with the best sum of the others, and what bounds need."""

    correlation: Array
    n_predictors: Array
    effective_size: Array
    excess_variance: Array


class PartialCorrelations(NamedTuple):
    """For each pair: its correlation given all other series, and what bounds need."""

    correlation: Array
    z_error: Array
    error_dof: Array


class _Regressions(NamedTuple):
    """Each series regressed on all the others."""

    level: Standardised  # of the series that vary
    unexplained: Array  # the share of each one's variance
    residuals: Array  # of unit variance
    whitened: Array  # uncorrelated rows of unit variance that span all the series


def _without_outliers(level: Standardised) -> Standardised:
    """Leave out the times that lie far from the rest (Maronna and Zamar 2002).

    A matrix of robust pairs will not do here: its inverse magnifies their separate errors.
    """
    _, axes = np.linalg.eigh(np.nan_to_num(pairs.correlation_matrix(level, robust=True)))
    along_axes = axes.T @ level.with_gaps()
    variance = pairs.variances(along_axes, robust=True).variance
    squared_distance = np.sum(along_axes**2 / np.maximum(variance, _ROUNDING)[:, None], axis=0)
    median, far = special.chdtri(len(axes), [0.5, _OUTLYING])
    is_near = squared_distance <= np.nanmedian(squared_distance) * far / median
    kept = np.where(is_near, level.unit, np.nan)
    return pairs.standardise(level.shaped(kept), level.spans, robust=False)


def _regress(level: Standardised, robust: bool) -> _Regressions:
    kept = level.varies
    level = level._replace(
        unit=level.unit[kept], variance=level.variance[kept], steps=level.steps[kept]
    )
    if robust:
        level = _without_outliers(level)
    eigenvalues, vectors = np.linalg.eigh(np.nan_to_num(pairs.cosines_between(level.unit)))
    inverse = (vectors / np.maximum(eigenvalues, _ROUNDING)) @ vectors.T
    unexplained = 1 / np.diag(inverse)
    residuals = np.sqrt(unexplained)[:, None] * inverse @ level.unit
    spanned = eigenvalues > _ROUNDING
    whitened = (vectors[:, spanned] / np.sqrt(eigenvalues[spanned])).T @ level.unit
    return _Regressions(level, np.minimum(unexplained, 1), residuals, whitened)


def _n_predictors(fits: _Regressions) -> int:
    return max(len(fits.whitened) - 1, 1)


def _effective_sizes(fits: _Regressions) -> Array:
    """Return Bartlett's size for each series against its average predictor."""
    level, q = fits.level, _n_predictors(fits)
    own, lags_per_value = lag_profiles(level.unit, level)
    # The predictors span all but the residual.
    of_all = lag_profiles(fits.whitened, level).rows.sum(axis=0)
    of_predictors = (of_all - np.nan_to_num(lag_profiles(fits.residuals, level).rows)) / q
    variance = np.maximum(np.sum(own * of_predictors, axis=1), 1 / level.n_used)
    # Correlated series share the noise in their autocorrelations, which adds to that at each lag.
    # The last term takes out what chance alone correlates, and the noise at lag zero.
    shared = (1 - fits.unexplained) / q
    size = (1 + lags_per_value * shared) / variance - lags_per_value * (2 * shared + 1)
    return np.clip(size, 1, min(most_dof(level.whole.shape, level.spans), level.n_used))


def _trust(n_cosines: Array) -> Array:
    """Return the weight of an error that comes from the variation between stretches of time."""
    return np.where(np.isfinite(n_cosines), 1 / (1 + (_HALF_TRUST / n_cosines) ** 2), 0)


def _multiple(fits: _Regressions) -> MultipleCorrelations:
    level, q = fits.level, _n_predictors(fits)
    squares = fits.residuals**2
    leverage = (np.sum(fits.whitened**2, axis=0) - squares) / q
    moment_ratio = np.maximum(np.sum(squares * leverage, axis=1) / level.n_used, _ROUNDING)
    size = allow_for_volatility(_effective_sizes(fits), moment_ratio) - 1

    explained = 1 - fits.unexplained
    fitted = level.unit - np.sqrt(fits.unexplained)[:, None] * fits.residuals
    # These are the influence terms of log(explained / residual variance).
    terms = fitted**2 / np.maximum(explained, _ROUNDING)[:, None] - squares
    spread, dof = cosine_variance(level.shaped(terms), level.spans, level.unit, np.ones(len(terms)))
    excess = _trust(dof) * (spread / level.n_used**2 - 4 / np.maximum(size, 1))
    excess[excess > 0] *= _EXCESS_MARGIN
    correlation = np.sqrt(np.where(fits.unexplained < _DETERMINED, 1, explained))
    return MultipleCorrelations(correlation, np.full(len(size), float(q)), size, excess)


def _partial(fits: _Regressions) -> PartialCorrelations:
    # Two series' residuals on all the others correlate as minus their partial correlation.
    residuals = fits.level._replace(unit=fits.residuals)
    found = dispersion(residuals, robust=False, workers=Workers())
    correlation = -found.correlation
    is_determined = fits.unexplained < _DETERMINED
    correlation[is_determined[:, None] | is_determined] = np.nan  # such residuals are only rounding
    np.fill_diagonal(correlation, 1)

    variance = 1 / _effective_sizes(fits)
    trust = _trust(found.error_dof)
    size = 1 / ((1 - trust) * (variance[:, None] + variance) / 2 + trust * found.z_error**2)
    left = size - (1 - LEFT_BY_A_PREDICTOR) * (_n_predictors(fits) - 1) - _LOST_BY_Z
    z_error = 1 / np.sqrt(np.maximum(left, _FEWEST_LEFT))
    np.fill_diagonal(z_error, 0)
    with np.errstate(divide="ignore"):
        error_dof = np.rint(found.error_dof / trust**2)  # Satterthwaite (1946)
    return PartialCorrelations(correlation, z_error, error_dof)


def multiple_correlations(level: Standardised, robust: bool) -> MultipleCorrelations:
    """Return the multiple correlations. Series without variance give NaN, and explain nothing."""
    found = np.full((len(MultipleCorrelations._fields), len(level.unit)), np.nan)
    if level.varies.sum() > 1:
        found[:, level.varies] = _multiple(_regress(level, robust))
    return MultipleCorrelations(*found)


def partial_correlations(level: Standardised, robust: bool) -> PartialCorrelations:
    """Return the partial correlations. Series without variance give NaN, and explain nothing."""
    n_series = len(level.unit)
    found = np.full((len(PartialCorrelations._fields), n_series, n_series), np.nan)
    if level.varies.sum() > 1:
        rows, columns = np.ix_(level.varies, level.varies)
        found[:, rows, columns] = _partial(_regress(level, robust))
    return PartialCorrelations(*found)
