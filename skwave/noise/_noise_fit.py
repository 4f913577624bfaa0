"""Estimate a process' parameters from one series with regressors, by likelihood or by moments."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from skwave._types import Array
from skwave.noise._bands import cosine_coefficients
from skwave.noise._exact_likelihood import ExactDeviance, LeastSquares
from skwave.noise._long_likelihood import Filled, LongSeries
from skwave.noise._moments import MomentDistance, WaveletMoments, wavelet_for
from skwave.noise._parameters import Form
from skwave.noise._profile import with_best_frequencies
from skwave.noise._regression import Regression, Unfittable
from skwave.noise._scoring import Deviance, Minimum, minimise
from skwave.noise._spectral_likelihood import (
    EnergyDeviance,
    band_sdf,
    narrow_bands,
    spectral_peaks,
)
from skwave.noise._starting_values import best_starts

LONGEST_EXACT = 2500  # values, gaps included: its n^2 steps then take some milliseconds
_RIVAL = 10  # in deviance: a local minimum this close to the best may matter to an interval
_SAME_SHAPE = 0.1  # two local minima whose shapes differ by less are one
_MOST_FILLINGS = 60
_SETTLED = 0.02  # in deviance: what a filling may still change
_REWEIGHTINGS = 2


@dataclass(frozen=True)
class Coefficients:
    """Generalised least squares under one process, in the units of `regression`.

    A nonstationary process hides the first polynomials, and `fitted` is for the others.
    `covariance` gives theirs as a function of the values of the process.
    """

    regression: Regression
    fitted: LeastSquares
    covariance: Callable[[Array], Array]


class Diagnosis(NamedTuple):
    """What only a full report needs."""

    covariance: Array  # of the estimates, from the expected information
    widening: Array  # the factors by which the intervals of the fit's deviance are too short
    fit_pvalue: float


@dataclass(frozen=True)
class NoiseFit:
    """The estimated `values`, and the `deviance` that intervals are read from.

    `minima` has the distinct local minima of that deviance, the lowest first.
    """

    values: Array
    deviance: Deviance
    minima: list[Array]
    converged: bool
    coefficients: Coefficients
    diagnose: Callable[[], Diagnosis]

    @property
    def centre(self) -> Array:
        """The values about which intervals lie."""
        return self.minima[0]


@dataclass(frozen=True)
class _Survey:
    """A first look at a series: a rough deviance, its local minima, and the spectrum's peaks."""

    deviance: EnergyDeviance
    minima: list[Minimum]
    peaks: list[float]

    @property
    def best(self) -> Array:
        return self.minima[0].values

    def peaks_with(self, values: Array) -> list[float]:
        """Return the frequencies about which bands must be narrow."""
        parameters = zip(self.deviance.form.parameters, values, strict=True)
        return self.peaks + [value for one, value in parameters if one.kind == "frequency"]


def _descend(deviance: Deviance, start: Array, n: int) -> Minimum:
    """Minimise over the frequencies of cycles, if any, and over the other parameters."""
    form = deviance.form
    if form.free("frequency").size:
        start = with_best_frequencies(deviance, minimise(deviance, start, form.smooth).values, n)
    return minimise(deviance, start, form.smooth)


def _survey(regression: Regression, form: Form) -> _Survey:
    squares = cosine_coefficients(regression.interpolated(regression.series)[0]) ** 2
    n_cycles = sum(one.name.endswith(("frequency", "ar2", "ar4")) for one in form.parameters)
    peaks = spectral_peaks(squares, n_cycles + 1) if n_cycles else []
    given = [one.value for one in form.parameters if one.kind == "frequency" and one.fixed]
    bands = narrow_bands(regression.n, peaks + given)
    dof = bands.counts * (regression.n_observed - len(regression.design)) / (regression.n - 1)
    rough = EnergyDeviance(band_sdf(bands, form), bands.total(squares), dof)
    minima = best_starts(rough, peaks)
    if not minima or not np.isfinite(minima[0].deviance):
        raise Unfittable("the fixed parameters leave no model that could have made it")
    return _Survey(rough, _rivals(form, minima), peaks)


def _rivals(form: Form, minima: list[Minimum]) -> list[Minimum]:
    """Return the distinct local minima that are about as good as the best, the lowest first."""

    def badness(minimum: Minimum) -> float:
        return minimum.deviance + form.handicap(minimum.values)

    best, *others = sorted(minima, key=badness)
    rivals = [best]
    for minimum in others:
        distance = min(form.distance(minimum.values, other.values) for other in rivals)
        if badness(minimum) < badness(best) + _RIVAL and distance > _SAME_SHAPE:
            rivals.append(minimum)
    return rivals


def _descend_from_each(deviance: Deviance, starts: list[Minimum], n: int) -> list[Minimum]:
    return _rivals(deviance.form, [_descend(deviance, start.values, n) for start in starts])


def _diagnose(series: LongSeries, filled: Filled, values: Array) -> Diagnosis:
    widening = series.widening(filled, values)
    covariance = filled.deviance.covariance(values, filled.deviance.form.inside(values)) * np.outer(
        widening, widening
    )
    return Diagnosis(covariance, widening, filled.deviance.fit_pvalue(values))


def _highest_order(survey: _Survey) -> int:
    """Return the most differences that any model near the best may need."""
    form = survey.deviance.form
    errors = np.sqrt(np.diag(survey.deviance.covariance(survey.best, form.smooth)))
    values = np.where(form.is_variance, 1.0, survey.best)
    for position in form.free("shape"):
        sign = {"delta": 1, "exponent": -1}.get(form.parameters[position].field, 0)
        # Four standard errors reach the end of a profile; the rest is for the survey's bias.
        reached = values[position] + sign * (4 * errors[position] + 0.2)
        values[position] = np.clip(reached, form.lower[position], form.upper[position])
    return form.order(values)


def _exact_coefficients(regression: Regression, rough: Deviance, values: Array) -> Coefficients:
    regression = regression.with_degree(rough.form.order(values) - 1)
    exact = ExactDeviance(regression, rough)
    return Coefficients(
        regression, exact.least_squares(values), lambda at: exact.least_squares(at).covariance
    )


def _coefficients(regression: Regression, survey: _Survey, values: Array) -> Coefficients:
    if regression.n <= LONGEST_EXACT:
        return _exact_coefficients(regression, survey.deviance, values)
    form = survey.deviance.form
    series = LongSeries(regression, form, form.order(values))
    filled = series.fill(values, survey.peaks_with(values))
    covariance = series.coefficient_covariance(filled, form.order(values))
    return Coefficients(series.regression, filled.regression, covariance)


def _fit_exactly(regression: Regression, survey: _Survey, restricted_only: bool) -> NoiseFit:
    """Maximise the restricted likelihood, and for a stationary process then the plain one.

    The plain likelihood gives the estimates that other programs print. The restricted one is not
    biased by the regressors, nor barred from delta = 1/2, so it gives the intervals.
    """
    form = survey.deviance.form
    restricted = ExactDeviance(regression.with_degree(_highest_order(survey) - 1), survey.deviance)
    minima = _descend_from_each(restricted, survey.minima, regression.n)
    best = minima[0]
    if not np.isfinite(best.deviance):
        raise Unfittable("its covariance matrix is singular to rounding; add sw.WhiteNoise()")
    values = best.values
    if form.order(values) == 0 and not restricted_only:
        plain = ExactDeviance(regression, survey.deviance, restricted=False)
        values = minimise(plain, values, form.smooth[form.present(values)[form.smooth]]).values

    def diagnose() -> Diagnosis:
        series = LongSeries(regression, form, form.order(best.values))
        filled = series.fill(best.values, survey.peaks_with(best.values))
        return _diagnose(series, filled, best.values)._replace(widening=np.ones(values.size))

    coefficients = _exact_coefficients(regression, survey.deviance, values)
    places = [minimum.values for minimum in minima]
    return NoiseFit(values, restricted, places, best.converged, coefficients, diagnose)


def _fit_long(regression: Regression, survey: _Survey) -> NoiseFit:
    """Fill the gaps and fit the process in turns, until neither changes the other."""
    form = survey.deviance.form
    minima, values = survey.minima, survey.best
    series = LongSeries(regression, form, form.order(values))
    for _ in range(_MOST_FILLINGS):
        if form.order(values) > series.order:
            series = LongSeries(regression, form, form.order(values))
        filled = series.fill(values, survey.peaks_with(values))
        minima = _descend_from_each(filled.deviance, minima, regression.n)
        settled = filled.deviance(values) - minima[0].deviance < _SETTLED
        values = minima[0].values
        if settled and form.order(values) <= series.order:
            break
    covariance = series.coefficient_covariance(filled, form.order(values))
    return NoiseFit(
        values,
        filled.deviance,
        [minimum.values for minimum in minima],
        minima[0].converged and settled,
        Coefficients(series.regression, filled.regression, covariance),
        partial(_diagnose, series, filled, values),
    )


def fit_by_likelihood(
    regression: Regression, form: Form, restricted_only: bool = False
) -> NoiseFit:
    """Fit a form, in the units of `regression`, by Gaussian likelihood."""
    survey = _survey(regression, form)
    if regression.n <= LONGEST_EXACT:
        return _fit_exactly(regression, survey, restricted_only)
    return _fit_long(regression, survey)


def fit_by_moments(regression: Regression, form: Form, robust: bool) -> NoiseFit:
    """Fit a form to the wavelet variances of what the regressors leave."""
    survey = _survey(regression, form)
    residual = regression.series
    if len(regression.design) > 1:
        first = _coefficients(regression, survey, survey.best)
        taken = first.regression.completed(first.fitted.coefficients)
        residual = residual - taken @ first.regression.design
    moments = WaveletMoments(residual, form, wavelet_for(_highest_order(survey)), robust)
    minima = survey.minima
    if robust:  # outliers may have misled the survey
        minima = [_rivals(form, best_starts(moments.as_independent(), survey.peaks))[0], *minima]
    for _ in range(_REWEIGHTINGS):
        distance = MomentDistance(moments, minima[0].values)
        minima = _rivals(form, [minimise(distance, one.values, form.smooth) for one in minima])
    values, _, converged = minima[0]

    def diagnose() -> Diagnosis:
        no_widening = np.ones(values.size)
        return Diagnosis(
            distance.covariance(values, form.inside(values)),
            no_widening,
            distance.fit_pvalue(values),
        )

    coefficients = _coefficients(regression, survey, values)
    places = [minimum.values for minimum in minima]
    return NoiseFit(values, distance, places, converged, coefficients, diagnose)


def log_likelihood(fit: NoiseFit) -> float:
    """Return the log density of all observed values, in the data's units, at the best coefficients.

    Every model is thus judged on the same values. A nonstationary one does not say where a
    series starts, so its level, and for two differences its slope, are free like a mean. They
    are given the variance of their best local estimate, which is exact for white noise.
    """
    regression, fitted = fit.coefficients.regression, fit.coefficients.fitted
    process = fit.deviance.form.process(fit.values)
    deviance = fitted.restricted_deviance + np.linalg.slogdet(2 * np.pi * fitted.covariance)[1]
    n_hidden = len(regression.design) - fitted.coefficients.size
    spans = np.geomspace(1 if process._order else regression.n_observed, regression.n_observed, 200)
    sdf = process._grid_sdf(1 / (2 * np.pi * spans), 1 / regression.n)
    for degree in range(n_hidden):
        information = spans if degree == 0 else spans * (spans ** (2 * degree) + 11) / 12
        deviance += np.log(2 * np.pi * np.min(sdf / information))
    deviance -= 2 * regression.log_leading(n_hidden)
    return float(-deviance / 2 - regression.n_observed * np.log(regression.scale))
