"""Let the data choose the number of harmonics of each cycle."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from skwave._types import Array
from skwave.noise._band_regression import BandFit, BandRegression
from skwave.noise._bands import make_bands
from skwave.noise._gaps import Sampling, sampling_of
from skwave.noise._regressors import Regressors, Wave, candidate_waves, independent_rows

# A needless harmonic costs two degrees of freedom and a missed one distorts the noise, so the
# level of the test is lenient.
_LEVEL = 0.01
# Harmonics may use up at most this share of the values.
_LARGEST_SHARE = 0.4
# Where gaps recur with the season, a harmonic is left out if the lower ones explain all but this
# share of it. It would swing wildly in the season that is never seen.
_DISTINCT = 0.01


@dataclass(frozen=True)
class Harmonics:
    """Waves, the cosine coefficients of their columns, and the wave that each column is of."""

    waves: tuple[Wave, ...]
    coefficients: Array
    owners: Array

    def subset(self, keep: Array) -> "Harmonics":
        """Return the waves for which `keep` is true."""
        waves = tuple(wave for wave, kept in zip(self.waves, keep, strict=True) if kept)
        rows = keep[self.owners]
        return Harmonics(waves, self.coefficients[rows], (np.cumsum(keep) - 1)[self.owners[rows]])


@lru_cache(maxsize=1)
def candidate_harmonics(periods: tuple[float, ...], sampling: Sampling) -> Harmonics:
    """Return the harmonics of cycles that the values seen can determine."""
    times = np.arange(sampling.seen.size)
    waves = candidate_waves(periods, times.size)
    parts = [wave.columns(times) for wave in waves]
    columns = np.concatenate([np.empty((0, times.size)), *parts])
    owners = np.repeat(np.arange(len(waves)), [len(part) for part in parts])
    usable = np.arange(len(columns)) < _LARGEST_SHARE * sampling.count
    seen = np.concatenate([np.ones((1, sampling.count)), columns[:, sampling.seen]])
    usable &= independent_rows(seen, _DISTINCT)[1:]
    usable &= np.mean(seen[1:] ** 2, axis=1) > _DISTINCT
    keep = ~np.isin(np.arange(len(waves)), owners[~usable])
    return Harmonics(waves, sampling.coefficients(columns), owners).subset(keep)


def select_harmonics(regression: BandRegression, candidates: Harmonics) -> Harmonics:
    """Keep each cycle's first harmonic, and all up to the highest that stands out of the noise.

    `regression` holds the other regressors.
    """
    if all(wave.order == 1 for wave in candidates.waves):
        return candidates
    fit = regression.extended(candidates.coefficients).fit_without_model()
    clear = _pvalues(fit, candidates) < _LEVEL
    highest = {wave.period: 1 for wave in candidates.waves}
    for wave, is_clear in zip(candidates.waves, clear, strict=True):
        if is_clear:
            highest[wave.period] = wave.order
    keep = [wave.order <= highest[wave.period] for wave in candidates.waves]
    return candidates.subset(np.array(keep))


def _pvalues(fit: BandFit, harmonics: Harmonics) -> Array:
    """Test each wave, whose columns end the fit, against the residuals near its frequency."""
    bands, rows = fit.energies.sampling.bands, slice(-harmonics.owners.size, None)
    smooth, dof = fit.energies.smoothed()
    variances = bands.total(fit.estimator[rows] ** 2) @ smooth
    with np.errstate(divide="ignore", invalid="ignore"):  # a series without noise
        squared_scores = fit.estimates[rows] ** 2 / variances
    sizes = np.bincount(harmonics.owners)
    statistics = np.bincount(harmonics.owners, squared_scores) / sizes
    local_dof = np.interp([wave.frequency for wave in harmonics.waves], bands.frequencies, dof)
    return special.fdtrc(sizes, local_dof, statistics)


def choose_regressors(x: Array, degree: int, periods: tuple[float, ...]) -> Regressors:
    """Return a polynomial and the harmonics that a series, with NaN at its gaps, calls for."""
    regressors = Regressors(x.size, degree)
    if not periods:
        return regressors
    sampling = sampling_of(~np.isnan(x), make_bands(x.size))
    centred = x - np.nanmean(x)
    scaled = centred / (np.nanmax(np.abs(centred)) or 1.0)
    regression = BandRegression.of(scaled, regressors.columns(), sampling)
    chosen = select_harmonics(regression, candidate_harmonics(periods, sampling))
    return regressors.with_waves(chosen.waves)
