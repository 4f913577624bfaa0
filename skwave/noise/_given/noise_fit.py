"""Estimate a process' parameters from one series with regressors, by likelihood or by moments."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from skwave._types import Array
from skwave.noise._given.exact_likelihood import ExactDeviance, LeastSquares
from skwave.noise._given.frequency_scan import with_best_frequencies
from skwave.noise._given.long_likelihood import Filled, LongSeries
from skwave.noise._given.moments import MomentDistance, WaveletMoments, wavelet_for
from skwave.noise._given.parameters import Form
from skwave.noise._given.regression import Regression, Unfittable
from skwave.noise._given.scoring import Deviance, Minimum, minimise
from skwave.noise._given.starting_values import best_starts
from skwave.noise._given.survey import Survey, rivals_among, survey_of
from skwave.processes import Process

LONGEST_EXACT = 2500  # values, gaps included: its n^2 steps then take some milliseconds
SECONDS_FOR_A_PROCESS = 0.05  # about what the fit of a simple one takes
_MOST_FILLINGS = 60
_SETTLED = 0.02  # in deviance: what a filling may still change
_REWEIGHTINGS = 2  # of the moments: the second is at an efficient estimate
_SPANS_TRIED = 200  # for the best local estimate of a level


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


def _descend(deviance: Deviance, start: Array, n: int) -> Minimum:
    """Minimise over the frequencies of cycles, if any, and over the other parameters."""
    form = deviance.form
    if form.free("frequency").size:
        start = with_best_frequencies(deviance, minimise(deviance, start, form.smooth).values, n)
    return minimise(deviance, start, form.smooth)


def _descend_from_each(deviance: Deviance, starts: list[Minimum], n: int) -> list[Minimum]:
    return rivals_among(deviance.form, [_descend(deviance, start.values, n) for start in starts])


def _diagnose(series: LongSeries, filled: Filled, values: Array) -> Diagnosis:
    widening = series.widening(filled, values)
    deviance = filled.deviance
    covariance = deviance.covariance(values, deviance.form.inside(values))
    covariance *= np.outer(widening, widening)
    return Diagnosis(covariance, widening, deviance.fit_pvalue(values))


def _exact_coefficients(regression: Regression, rough: Deviance, values: Array) -> Coefficients:
    regression = regression.with_degree(rough.form.order(values) - 1)
    exact = ExactDeviance(regression, rough)
    return Coefficients(
        regression, exact.least_squares(values), lambda at: exact.least_squares(at).covariance
    )


def _coefficients(regression: Regression, survey: Survey, values: Array) -> Coefficients:
    if regression.n <= LONGEST_EXACT:
        return _exact_coefficients(regression, survey.deviance, values)
    form = survey.deviance.form
    series = LongSeries(regression, form, form.order(values))
    filled = series.fill(values, survey.peaks_with(values))
    covariance = series.coefficient_covariance(filled, form.order(values))
    return Coefficients(series.regression, filled.regression, covariance)


def _fit_exactly(regression: Regression, survey: Survey, restricted_only: bool) -> NoiseFit:
    """Maximise the restricted likelihood, and for a stationary process then the plain one.

    The plain likelihood gives the estimates that other programs print. The restricted one is not
    biased by the regressors, nor barred from delta = 1/2, so it gives the intervals.
    """
    form = survey.deviance.form
    restricted = ExactDeviance(regression.with_degree(survey.highest_order() - 1), survey.deviance)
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


def _fit_long(regression: Regression, survey: Survey) -> NoiseFit:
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
    survey = survey_of(regression, form)
    if regression.n <= LONGEST_EXACT:
        return _fit_exactly(regression, survey, restricted_only)
    return _fit_long(regression, survey)


def fit_by_moments(regression: Regression, form: Form, robust: bool) -> NoiseFit:
    """Fit a form to the wavelet variances of what the regressors leave."""
    survey = survey_of(regression, form)
    residual = regression.series
    if len(regression.design) > 1:
        first = _coefficients(regression, survey, survey.best)
        taken = first.regression.completed(first.fitted.coefficients)
        residual = residual - taken @ first.regression.design
    moments = WaveletMoments(residual, form, wavelet_for(survey.highest_order()), robust)
    minima = survey.minima
    if robust:  # outliers may have misled the survey
        own_starts = best_starts(moments.as_independent(), survey.peaks)
        minima = [rivals_among(form, own_starts)[0], *minima]
    for _ in range(_REWEIGHTINGS):
        distance = MomentDistance(moments, minima[0].values)
        minima = rivals_among(form, [minimise(distance, one.values, form.smooth) for one in minima])
    values, _, converged = minima[0]

    def diagnose() -> Diagnosis:
        covariance = distance.covariance(values, form.inside(values))
        return Diagnosis(covariance, np.ones(values.size), distance.fit_pvalue(values))

    coefficients = _coefficients(regression, survey, values)
    places = [minimum.values for minimum in minima]
    return NoiseFit(values, distance, places, converged, coefficients, diagnose)


def _local_variance(process: Process, degree: int, n: int) -> float:
    """Return about the least variance with which up to n values tell a level, or a slope.

    Over a span, the noise acts like white noise with the SDF at 1 / (2 pi span). A longer span
    holds more values, but a nonstationary process wanders more in it.
    """
    spans = np.geomspace(1 if process._order else n, n, _SPANS_TRIED)
    sums_of_squares = np.maximum(spans ** (2 * degree + 1) / 12**degree, 1)  # of 1, or of time
    return float(np.min(process._grid_sdf(1 / (2 * np.pi * spans), 1 / n) / sums_of_squares))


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
    for degree in range(n_hidden):
        deviance += np.log(2 * np.pi * _local_variance(process, degree, regression.n_observed))
    deviance -= 2 * regression.log_leading(n_hidden)
    return float(-deviance / 2 - regression.n_observed * np.log(regression.scale))
