"""Regression on one series whose noise is unknown: cycles first, then the average of models."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from skwave._types import Array
from skwave.noise._band_regression import BandEnergies, BandFit, Design
from skwave.noise._bands import cosine_series, make_bands
from skwave.noise._gaps import sampling_of
from skwave.noise._harmonics import find_candidates
from skwave.noise._regressors import Regressors, Wave, independent_rows
from skwave.noise._unknown.averaging import Ensemble, average_models
from skwave.noise._unknown.lines import strongest_line

MOST_LINES = 12
# A model with three parameters and a scale needs at least this many degrees of freedom.
FEWEST_DOF = 12
# Residuals this small, relative to the series' range, are rounding errors.
_ROUNDING = 1e-11
_LEFT_BY_A_LINE = 1e-6  # whose frequency was estimated
# The models are rejected at this level. It is strict, because the remedy costs much precision.
MISFIT_LEVEL = 1e-3
_FITTED_PARAMETERS = 3  # the scale and two more, for the test's degrees of freedom
_FEWEST_COEFFICIENTS = 40  # that are kept when high frequencies are left out
NEAR_THE_TOP = 1.4  # of the models' range of delta
_MOSTLY, _CLEAR_SCORE = 0.6, 1.0
_FAINTEST = 0.5  # the `low_level` of delta at about -1
_LEAST_TESTED_DOF = 0.5  # of a band


@dataclass(frozen=True)
class Cycles:
    """A regression with the harmonics that the data chose and the lines that they show.

    `design` has the columns of `regressors`, and after them those of `lines`. `series` holds the
    cosine coefficients that were fitted.
    """

    regressors: Regressors
    lines: tuple[Wave, ...]
    design: Design
    series: Array
    fit: BandFit

    @cached_property
    def has_noise(self) -> bool:
        """Whether more than rounding errors is left of a series whose range is about 1."""
        residuals = self.fit.residuals
        floor = _LEFT_BY_A_LINE if self.lines else _ROUNDING
        return bool(residuals @ residuals > residuals.size * floor**2)

    @cached_property
    def dof(self) -> float:
        """The degrees of freedom that are left for the noise."""
        return float(self.fit.energies.dof.sum())


def fit_cycles(
    x: Array, fixed: Regressors, periods: tuple[float, ...], find_lines: bool = True
) -> Cycles:
    """Regress a series on `fixed`, the harmonics of `periods`, and any other clear line.

    x has NaN at its gaps but not at its ends, and a range of about 1. The weights come from the
    smoothed residuals of an unweighted fit.
    """
    sampling = sampling_of(~np.isnan(x), make_bands(x.size))
    candidates, series = find_candidates(fixed, periods, sampling), sampling.coefficients(x)
    ordinary = candidates.design.fit(series)
    orders = candidates.clear_orders(ordinary)
    regressors, design = candidates.chosen(orders)
    fit = design.fit(series, ordinary.energies.smoothed())
    cycles = Cycles(regressors, (), design, series, fit)

    for _ in range(MOST_LINES if find_lines else 0):
        line = _another_line(cycles)
        if line is None:
            break
        lines = cycles.lines
        harmonic = _wave_at(line.frequency, candidates.regressors)
        if harmonic is None:
            lines += (line,)
        else:
            orders[harmonic.period] = harmonic.order
        regressors, design = candidates.chosen(orders)
        if lines:
            design = design.extended(Regressors(x.size, waves=lines).columns())
        if not independent_rows(design.coefficients).all():
            break
        fit = design.fit(series, design.fit(series).energies.smoothed())
        cycles = Cycles(regressors, lines, design, series, fit)
    return cycles


def _another_line(cycles: Cycles) -> Wave | None:
    if not cycles.has_noise or cycles.dof < FEWEST_DOF + 2:
        return None
    known = cycles.regressors.with_waves(cycles.regressors.waves + cycles.lines)
    return strongest_line(cosine_series(cycles.fit.residuals), cycles.design.sampling.seen, known)


def _wave_at(frequency: float, regressors: Regressors) -> Wave | None:
    """Return the wave that cannot be told from a frequency, if there is one."""
    resolution = 1 / (2 * regressors.n)
    near = (wave for wave in regressors.waves if abs(wave.frequency - frequency) < resolution)
    return next(near, None)


@dataclass(frozen=True)
class NoiseAverage:
    """The models of a series' noise, fitted to its lowest `n_bands` bands, and their test."""

    energies: BandEnergies
    ensemble: Ensemble
    n_bands: int
    gof_pvalue: float

    @property
    def highest_frequency(self) -> float:
        """The end of the bands in use, in cycles a sample."""
        bands = self.energies.sampling.bands
        return float(bands.edges[self.n_bands] + 1) / (2 * bands.n)

    @property
    def too_persistent(self) -> bool:
        """Whether delta is probably 3/2 or more."""
        steep = self.energies.steepness() > _CLEAR_SCORE
        return steep or self.share_between(NEAR_THE_TOP, np.inf) > _MOSTLY

    @property
    def only_the_ends(self) -> bool:
        """Whether the low frequencies hold little but the leakage of the record's two ends."""
        return self.energies.low_level() < _FAINTEST

    @property
    def too_antipersistent(self) -> bool:
        """Whether delta is probably below -1/2, where the two ends of a record hide its value."""
        return self.only_the_ends or self.share_between(-np.inf, -0.5) > _MOSTLY

    def share_between(self, lowest: float, highest: float) -> float:
        """Return the posterior probability of a range of delta."""
        delta = self.ensemble.delta
        return float(self.ensemble.weight @ ((delta >= lowest) & (delta <= highest)))

    def over_all_bands(self) -> Ensemble:
        """Return the models, with the smoothed energies in the bands that they leave out."""
        if self.n_bands == self.energies.dof.size:
            return self.ensemble
        shapes = self.ensemble.shapes.copy()
        smooth = self.energies.smoothed()
        shapes[:, self.n_bands :] = smooth[self.n_bands :] / self.ensemble.scale[:, None]
        return replace(self.ensemble, shapes=shapes)


def average_noise(energies: BandEnergies) -> NoiseAverage:
    """Average the models over as many of the lowest frequencies as they fit.

    On a long record, the many high frequencies would otherwise settle delta through a model that
    is wrong. Octaves are dropped until the fit passes its test, and then one more, since a misfit
    that only just passes still biases delta.
    """
    edges = energies.sampling.bands.edges
    average = _average_below(energies, energies.dof.size)
    rejected = average.gof_pvalue < MISFIT_LEVEL and not average.only_the_ends
    while rejected and edges[average.n_bands] >= 2 * _FEWEST_COEFFICIENTS:
        rejected = average.gof_pvalue < MISFIT_LEVEL
        average = _average_below(energies, int(np.searchsorted(edges, edges[average.n_bands] / 2)))
        rejected |= average.gof_pvalue < MISFIT_LEVEL
    return average


def _average_below(energies: BandEnergies, n_bands: int) -> NoiseAverage:
    dof = energies.dof.copy()
    dof[n_bands:] = 0
    used = BandEnergies(energies.sampling, energies.mean_squares, dof)
    ensemble = average_models(used)
    return NoiseAverage(energies, ensemble, n_bands, _goodness_of_fit(used, ensemble))


def _goodness_of_fit(energies: BandEnergies, ensemble: Ensemble) -> float:
    """Test the band energies, made normal by their cube roots (Wilson and Hilferty 1931)."""
    tested = energies.dof > _LEAST_TESTED_DOF
    if tested.sum() <= _FITTED_PARAMETERS:
        return np.nan
    ratios = energies.mean_squares / energies.sampling.expected(ensemble.best_variances())
    variances = 2 / (9 * energies.dof[tested])
    squares = (np.cbrt(ratios[tested]) - 1 + variances) ** 2 / variances
    return float(special.chdtrc(squares.size - _FITTED_PARAMETERS, squares.sum()))
