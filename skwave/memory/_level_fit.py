"""Fit an FD process to the variances at several levels, by likelihood or by least squares."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from skwave._stats.m_type import Method, m_type, rounding_floor
from skwave._stats.rows import MeanSquare, by_row, mean_square
from skwave._types import Array
from skwave._wavelets import pyramid
from skwave._wavelets.nonboundary import centred, dwt_levels, modwt_levels
from skwave.filters import WaveletFilter
from skwave.memory._level_covariance import level_covariance
from skwave.memory._level_errors import goodness_of_fit, sandwich_errors
from skwave.memory._model import LevelModel, band_pass_model, exact_model
from skwave.memory._profile import Profile, gaussian_profile, minimise

N_PARAMETERS = 2  # delta and sigma2
_STAND_IN_COUNT = 99  # any count that gives a level some weight would do
_N_REWEIGHTINGS = 2  # a fit with the weights of white noise, then one with its own


class LevelVariances(NamedTuple):
    """The observed variance and the number of coefficients, as (rows, columns)."""

    variance: Array
    counts: Array


class FDEstimate(NamedTuple):
    """The fitted process of each row. What the method does not give is NaN."""

    delta: Array
    sigma2: Array
    llf: Array
    delta_error: Array
    sigma2_error: Array
    fitted_variance: Array  # (rows, levels)
    gof_statistic: Array
    gof_pvalue: Array


class _Solution(NamedTuple):
    """The parameters of each row, and what their errors depend on."""

    delta: Array
    sigma2: Array
    llf: Array
    weights: Array  # of the levels
    covariance: Array | None  # of their log variances, if the fit has found it on its way


def _weighted_misfit(model: LevelModel, logs: Array, weights: Array, deltas: Array) -> Array:
    """Return the weighted mean square of the residuals at (rows, k) deltas and the best sigma2."""
    residuals = logs[:, None] - model.log_variances(deltas)
    residuals -= residuals @ weights[..., None]  # their weighted mean is log sigma2
    return (residuals**2 @ weights[..., None])[..., 0]


@dataclass(frozen=True)
class LevelFit:
    """An estimator. `method` is "nonboundary", "stationary", "ordinary" or "weighted".

    Its variances are on the scale of the MODWT, with a column for each level from 1. The
    stationary method adds one for the scaling coefficients.
    """

    wavelet: WaveletFilter
    depth: int
    method: str
    min_level: int = 1
    robust: bool = False

    @property
    def by_likelihood(self) -> bool:
        """Whether the likelihood of the DWT is maximised, rather than the MODWT regressed."""
        return self.method in ("nonboundary", "stationary")

    @property
    def model(self) -> LevelModel:
        """The variances that an FD process gives the columns."""
        if self.method == "stationary":
            return band_pass_model(self.depth)
        return exact_model(self.wavelet, self.depth)

    @property
    def dwt_scale(self) -> Array:
        """The factors that take the columns to the scale of the DWT."""
        levels = np.arange(1, self.depth + 1)
        if self.method == "stationary":
            levels = np.append(levels, self.depth)
        return 2.0**levels

    def observe(self, x: Array) -> LevelVariances:
        """Return the variance and the count at each level of each row."""
        floor = rounding_floor(x)
        if self.method == "stationary":
            columns = [mean_square(band) for band in self._periodic_bands(x)]
        elif self.method == "nonboundary":
            columns = [mean_square(w) for w in dwt_levels(x, self.wavelet, self.depth)]
        else:
            levels = enumerate(modwt_levels(x, self.wavelet, self.depth), 1)
            columns = [self._modwt_variance(w, j, floor) for j, w in levels]
        variance = np.column_stack([column.variance for column in columns])
        counts = np.column_stack([column.n_coefficients for column in columns])
        if self.by_likelihood:
            variance = variance / self.dwt_scale
        return LevelVariances(np.where(variance <= floor[:, None], 0, variance), counts)

    def _modwt_variance(self, w: Array, level: int, floor: Array) -> MeanSquare:
        if self.robust and w.size:
            median = m_type(w, [2**level], floor, Method())
            return MeanSquare(median.variance, median.n_coefficients)
        return mean_square(w)

    def _periodic_bands(self, x: Array) -> list[Array]:
        """Return W1, ..., WJ, VJ of the centred series. Carried values are left out."""
        n = x.shape[1]
        depth = min(self.depth, pyramid.deepest_level(n))
        coefficients = pyramid.dwt(centred(x), self.wavelet, depth)
        bands = [coefficients[:, band] for band in pyramid.dwt_bands(n, depth)]
        if depth == self.depth:
            return bands
        # A series that lost its missing ends has nothing for the deeper levels, nor for VJ.
        empty = coefficients[:, :0]
        return bands[:depth] + [empty] * (self.depth + 1 - depth)

    def used(self, counts: Array) -> Array:
        """Return the counts, with zero for the levels finer than `min_level`."""
        levels = np.arange(1, counts.shape[-1] + 1)
        return np.where(levels >= self.min_level, counts, 0)

    def profile(self, variance: Array, counts: Array, deltas: Array) -> Profile:
        """Return the profile likelihood of independent DWT coefficients at (rows, k) deltas.

        With the model's variances C_j and the counts N_j, the best sigma2 is the sum of
        energy_j / C_j over that of N_j, and the log determinant is the sum of N_j log C_j.
        """
        counts = self.used(counts)
        n = counts.sum(axis=-1)[..., None]
        energy = np.where(counts > 0, variance * self.dwt_scale, 0) * counts
        log_c = self.model.log_variances(deltas)
        sum_over_levels = partial(np.einsum, "...kj,...j->...k")
        sigma2 = sum_over_levels(np.exp(-log_c), energy) / n
        return gaussian_profile(sigma2, sum_over_levels(log_c, counts), n)

    def estimate(self, variance: Array, counts: Array, errors: bool = True) -> FDEstimate:
        """Fit each row. One with fewer than two usable levels gives NaN."""
        can_fit = self._can_fit(variance, counts)
        # Rows that cannot be fitted take stand-in values, so that all rows go through together.
        variance = np.where(can_fit[:, None], variance, 1)
        counts = np.where(can_fit[:, None], counts, _STAND_IN_COUNT)
        if self.by_likelihood:
            solution = self._maximum_likelihood(variance, counts)
        else:
            solution = self._least_squares(variance, counts)
        if errors:
            estimate = self._with_errors(solution, variance, counts)
        else:
            estimate = self._without_errors(solution)
        return FDEstimate(*(np.where(by_row(can_fit, field), field, np.nan) for field in estimate))

    def _can_fit(self, variance: Array, counts: Array) -> Array:
        present = self.used(counts)[:, : self.depth] > 0
        positive = present & (variance[:, : self.depth] > 0)
        enough = positive.sum(axis=1) >= N_PARAMETERS
        if self.by_likelihood:
            return enough
        return enough & (positive == present).all(axis=1)  # a zero has no logarithm

    def _maximum_likelihood(self, variance: Array, counts: Array) -> _Solution:
        model = self.model
        relative = variance / np.nanmax(variance, axis=1, keepdims=True)  # free of the units
        delta = minimise(
            lambda d: -self.profile(relative, counts, d).llf, model.low, model.high, len(counts)
        )
        best = self.profile(variance, counts, delta[:, None])
        # To first order, this is the regression of the log variances with the counts as weights.
        weights = self.used(counts)[:, : self.depth]
        return _Solution(delta, best.sigma2[:, 0], best.llf[:, 0], weights, covariance=None)

    def _least_squares(self, variance: Array, counts: Array) -> _Solution:
        """Regress the log variances on the model's (Percival and Walden 2000, section 9.5).

        The bias of the log and the weights depend a little on delta, so a first fit supplies them.
        """
        model = self.model
        n_rows = len(counts)
        kind = "median" if self.robust else "modwt"
        present = self.used(counts) > 0
        observed = np.log(np.where(present, variance, 1) * self.dwt_scale)
        delta = np.zeros(n_rows)
        for _ in range(_N_REWEIGHTINGS):
            covariance = level_covariance(self.wavelet, kind, delta, counts)
            relative_variance = covariance.diagonal(axis1=1, axis2=2)
            # The log of a chi-square over its dof has a known bias and variance.
            half_dof = np.maximum(1 / relative_variance, 1 / 2)
            logs = observed - special.digamma(half_dof) + np.log(half_dof)
            variance_of_log = special.polygamma(1, half_dof)
            if self.method == "weighted":
                weights = np.where(present, 1 / variance_of_log, 0)
            else:
                weights = np.where(present, 1.0, 0)
            weights /= weights.sum(axis=1, keepdims=True)
            misfit = partial(_weighted_misfit, model, logs, weights)
            delta = minimise(misfit, model.low, model.high, n_rows)
        log_sigma2 = ((logs - model.log_variances(delta)) * weights).sum(axis=1)
        # The logs keep the correlations of the relative errors, but have their own variances.
        stretch = np.sqrt(variance_of_log / relative_variance)
        covariance = covariance * stretch[:, None, :] * stretch[:, :, None]
        return _Solution(delta, np.exp(log_sigma2), np.full(n_rows, np.nan), weights, covariance)

    def _with_errors(self, solution: _Solution, variance: Array, counts: Array) -> FDEstimate:
        """Add the standard errors, the fitted variances and the test of fit."""
        delta, sigma2, llf, weights, covariance = solution
        levels = slice(self.depth)  # without the scaling coefficients
        if covariance is None:
            covariance = level_covariance(self.wavelet, "dwt", delta, counts[:, levels])
        slopes = self.model.log_variances(delta, nu=1)[:, levels]
        design = np.stack([slopes, np.ones_like(slopes)], axis=1)
        delta_error, log_sigma2_error = sandwich_errors(design, weights, covariance)

        fitted = sigma2[:, None] * np.exp(self.model.log_variances(delta)) / self.dwt_scale
        ratios = np.where(weights > 0, (variance / fitted)[:, levels], np.nan)
        test = goodness_of_fit(ratios, covariance, design)
        return FDEstimate(
            delta=delta,
            sigma2=sigma2,
            llf=llf,
            delta_error=delta_error,
            sigma2_error=log_sigma2_error * sigma2,
            fitted_variance=fitted[:, levels],
            gof_statistic=test.statistic,
            gof_pvalue=test.pvalue,
        )

    def _without_errors(self, solution: _Solution) -> FDEstimate:
        unknown = np.full(len(solution.delta), np.nan)
        return FDEstimate(
            delta=solution.delta,
            sigma2=solution.sigma2,
            llf=solution.llf,
            delta_error=unknown,
            sigma2_error=unknown,
            fitted_variance=np.full(solution.weights.shape, np.nan),
            gof_statistic=unknown,
            gof_pvalue=unknown,
        )
