"""A first look at a series, from which every fit of a process starts."""

from dataclasses import dataclass

import numpy as np

from skwave._types import Array
from skwave.noise._bands import cosine_coefficients
from skwave.noise._given.long_likelihood import LongSeries
from skwave.noise._given.parameters import Form
from skwave.noise._given.regression import Regression, Unfittable
from skwave.noise._given.scoring import Minimum
from skwave.noise._given.spectral_likelihood import (
    EnergyDeviance,
    band_sdf,
    narrow_bands,
    spectral_peaks,
)
from skwave.noise._given.starting_values import best_starts

_RIVAL = 10  # in deviance: a local minimum this close to the best may matter to an interval
_SAME_SHAPE = 0.1  # two local minima whose shapes differ by less are one
_REACH = 4  # standard errors of delta, which are beyond the end of its profile
_SURVEY_BIAS = 0.2  # in delta: what gaps and leakage may hide from the rough deviance
_FEW_GAPS = 0.02  # a share of missing values that cannot mislead
_PEAK_MAKERS = ("frequency", "ar2", "ar4")  # each of these parameters allows one more peak


@dataclass(frozen=True)
class Survey:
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

    def highest_order(self) -> int:
        """Return the most differences that any model near the best may need."""
        form = self.deviance.form
        errors = np.sqrt(np.diag(self.deviance.covariance(self.best, form.smooth)))
        values = np.where(form.is_variance, 1.0, self.best)  # as if every term were present
        for position in form.free("shape"):
            field = form.parameters[position].field
            reach = _REACH * errors[position] + _SURVEY_BIAS
            if field == "delta":
                values[position] = min(values[position] + reach, form.upper[position])
            elif field == "exponent":
                values[position] = max(values[position] - reach, form.lower[position])
        return form.order(values)


def survey_of(regression: Regression, form: Form) -> Survey:
    """Search a form's whole range by Whittle's likelihood."""
    squares = cosine_coefficients(regression.interpolated(regression.series)[0]) ** 2
    n_cycles = sum(one.name.endswith(_PEAK_MAKERS) for one in form.parameters)
    peaks = spectral_peaks(squares, n_cycles + 1) if n_cycles else []
    given = [one.value for one in form.parameters if one.kind == "frequency" and one.fixed]
    bands = narrow_bands(regression.n, peaks + given)
    dof = bands.counts * (regression.n_observed - len(regression.design)) / (regression.n - 1)
    rough = EnergyDeviance(band_sdf(bands, form), bands.total(squares), dof)
    minima = best_starts(rough, peaks)
    if not minima or not np.isfinite(minima[0].deviance):
        raise Unfittable("the fixed parameters leave no model that could have made it")
    first = Survey(rough, rivals_among(form, minima), peaks)
    has_valleys = form.free("shape", "frequency").size > 1
    if not has_valleys or regression.n_observed > (1 - _FEW_GAPS) * regression.n:
        return first
    # Straight lines damp the high frequencies, which can favour the wrong valley. So look again,
    # with the gaps filled under the first model.
    series = LongSeries(regression, form, form.order(first.best))
    better = series.fill(first.best, first.peaks_with(first.best)).deviance
    return Survey(better, rivals_among(form, best_starts(better, peaks)), peaks)


def rivals_among(form: Form, minima: list[Minimum]) -> list[Minimum]:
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
