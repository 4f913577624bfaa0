"""Regression on cosine coefficients, and the band energies of its residuals."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from skwave._types import Array
from skwave.noise._bands import Bands, cosine_coefficients
from skwave.noise._gaps import Sampling

# A band's neighbourhood reaches half its frequency to either side, within these numbers of
# coefficients: enough for a stable mean square, and few enough to follow the spectrum.
_LEAST_REACH, _MOST_REACH = 8, 32
# Less than this is left of a band that the regressors use up, but for rounding.
_NO_DOF = 1e-6


@dataclass(frozen=True)
class BandEnergies:
    """The mean square of the residuals in each band, and its degrees of freedom.

    Each mean square is about its expected value times chi-squared(dof) / dof, independently.
    """

    sampling: Sampling
    mean_squares: Array
    dof: Array

    def log_likelihood(self, variances: Array) -> Array:
        """Return the restricted log likelihood of band variances of shape (..., bands).

        They are those of the complete series: the mean of the SDF over each band.
        """
        expected = self.sampling.expected(variances)
        return -0.5 * (np.log(2 * np.pi * expected) + self.mean_squares / expected) @ self.dof

    def smoothed(self) -> tuple[Array, Array]:
        """Return the mean square around each band, which needs no model, and its dof."""
        neighbours = _neighbours(self.sampling.bands)
        dof = neighbours @ self.dof
        return neighbours @ (self.dof * self.mean_squares) / dof, dof


@lru_cache(maxsize=256)
def _neighbours(bands: Bands) -> Array:
    middles = 2 * bands.n * bands.frequencies
    reach = np.clip(middles / 2, _LEAST_REACH, _MOST_REACH)
    return (np.abs(middles - middles[:, None]) <= reach[:, None]).astype(float)


@dataclass(frozen=True)
class BandFit:
    """A weighted least-squares fit to cosine coefficients.

    `covariance` holds if the weights were right and there are no gaps. `estimator` has a row for
    each regressor: the weights on the series' cosine coefficients that give its estimate.
    """

    estimates: Array
    covariance: Array
    estimator: Array
    residuals: Array
    energies: BandEnergies

    def contrast_energies(self, rows: Array | slice) -> Array:
        """Return, for some estimates, the weights on the band variances that give their variance.

        That variance holds with gaps, and whatever the weights of the fit were.
        """
        sampling = self.energies.sampling
        return sampling.bands.total(self.contrasts(rows) ** 2)

    def contrasts(self, rows: Array | slice) -> Array:
        """Return some estimates' weights on the cosine coefficients of the complete series."""
        sampling, weights = self.energies.sampling, self.estimator[rows]
        if sampling.complete:
            return weights
        return cosine_coefficients(sampling.weights_in_time(weights))


@dataclass(frozen=True)
class BandRegression:
    """The cosine coefficients of a series, of shape (n - 1,), and of its regressors, (p, n - 1).

    The mean is always allowed for, and is not among the regressors.
    """

    sampling: Sampling
    series: Array
    regressors: Array

    @classmethod
    def of(cls, x: Array, columns: Array, sampling: Sampling) -> "BandRegression":
        """Transform a series, with NaN at its gaps, and regressors of shape (p, n)."""
        return cls(sampling, sampling.coefficients(x), sampling.coefficients(columns))

    def extended(self, more: Array) -> "BandRegression":
        """Return this regression with the coefficients of more regressors at its end."""
        return BandRegression(self.sampling, self.series, np.concatenate([self.regressors, more]))

    def fit(self, expected: Array) -> BandFit:
        """Fit by generalised least squares, given the band variances of the filled series.

        Each coefficient loses its leverage from the degrees of freedom. Fitting a noise model to
        the energies and refitting with its variances converges to the restricted maximum
        likelihood estimate (Harville 1977).
        """
        bands = self.sampling.bands
        weighted = self.regressors / bands.spread(expected)
        covariance = _inverse(weighted @ self.regressors.T)
        estimator = covariance @ weighted
        estimates = estimator @ self.series
        residuals = self.series - estimates @ self.regressors
        leverage = np.einsum("pk,pk->k", estimator, self.regressors)
        free = np.maximum(bands.counts - bands.total(leverage), _NO_DOF)
        mean_squares = bands.total(residuals**2) / free
        energies = BandEnergies(self.sampling, mean_squares, free * self.sampling.share)
        return BandFit(estimates, covariance, estimator, residuals, energies)

    def fit_without_model(self) -> BandFit:
        """Fit with weights from the smoothed energies of the ordinary least-squares residuals."""
        ordinary = self.fit(np.ones(self.sampling.bands.size))
        smooth, _ = ordinary.energies.smoothed()
        if not len(self.regressors) or not smooth.all():
            return ordinary
        return self.fit(smooth)


def _inverse(gram: Array) -> Array:
    """Invert a Gram matrix whose columns differ widely in size."""
    sizes = np.sqrt(np.diag(gram))
    scale = sizes[:, None] * sizes
    return np.linalg.inv(gram / scale) / scale
