"""Regression whose noise is a process of a given form, for plain arrays."""

from typing import NamedTuple

import numpy as np

from skwave._types import Array
from skwave.noise._given.noise_fit import NoiseFit, fit_by_likelihood
from skwave.noise._given.parameters import Form
from skwave.noise._given.regression import Regression, Unfittable
from skwave.processes import Process

_MOST_PARAMETERS = 40  # the time for their intervals grows with the square
_FEWEST_VALUES = 10
_SPARE_VALUES = 3  # beyond one for each parameter and regressor


class NoiseRegression(NamedTuple):
    """A regression and its noise, in the data's units.

    A polynomial that a nonstationary noise hides, such as the constant, has infinite variance.
    `dof` is for each coefficient's t interval, and `delta` is the noise's memory parameter.
    """

    coefficients: Array
    covariance: Array
    dof: Array
    noise: Process
    delta: float
    noise_values: Array  # in the order of the form's parameters


def check_process(name: str, value: object) -> Process:
    """Return `value` if it is a process."""
    if not isinstance(value, Process):
        raise TypeError(
            f"{name} must be a process, such as sw.ARFIMAProcess(ar=0.5) or "
            f"sw.WhiteNoise() + sw.RandomWalk(); got {value!r:.60}."
        )
    n_parameters = len(Form.of(value, (), 1).parameters)
    if n_parameters > _MOST_PARAMETERS:
        raise ValueError(
            f"{name} has {n_parameters:,} parameters, and at most {_MOST_PARAMETERS} can be "
            "fitted. Use fewer lags or terms."
        )
    return value


def fewest_values(form: Form, n_regressors: int) -> int:
    """Return how many observed values a fit needs."""
    return max(n_regressors + form.free().size + _SPARE_VALUES, _FEWEST_VALUES)


def prepare(x: Array, design: Array, degree: int, form: Form) -> tuple[Regression, Form]:
    """Bring a series and a form to the same convenient units."""
    needed = fewest_values(form, design.shape[1])
    if np.count_nonzero(~np.isnan(x)) < needed:
        raise Unfittable(f"the parameters and regressors need at least {needed} values")
    regression = Regression.of(x, design, degree)
    return regression, form.in_units_of(regression.scale)


def unit_factors(form: Form, regression: Regression) -> Array:
    """Return the factors that bring values back to the data's units."""
    return np.where(form.is_variance, regression.scale**2, 1.0)


def own_rows(fit: NoiseFit, degree: int) -> Array:
    """Return which regressors were asked for. A smooth process may have added polynomials."""
    regression = fit.coefficients.regression
    return np.delete(np.arange(len(regression.design)), np.s_[degree + 1 : regression.degree + 1])


def coefficients_of(fit: NoiseFit, degree: int) -> tuple[Array, Array]:
    """Return the coefficients that were asked for and their covariance, in the data's units."""
    regression = fit.coefficients.regression
    estimates = regression.completed(fit.coefficients.fitted.coefficients)
    known = fit.coefficients.covariance(fit.centre)
    n_hidden = estimates.size - len(known)
    covariance = np.diag(np.full(estimates.size, np.inf))
    covariance[n_hidden:, n_hidden:] = known * regression.scale**2
    own = own_rows(fit, degree)
    return (regression.first_fit + estimates * regression.scale)[own], covariance[np.ix_(own, own)]


def satterthwaite_dof(log_slopes: Array, covariance: Array) -> Array:
    """Return the degrees of freedom of estimated variances (Satterthwaite 1946).

    `log_slopes` has a column for each variance: the derivatives of its logarithm by the values.
    """
    relative_variances = np.einsum("ik,ij,jk->k", log_slopes, covariance, log_slopes)
    with np.errstate(divide="ignore"):
        return np.maximum(2 / np.maximum(relative_variances, 0), 1)


def fit_noise_regression(x: Array, design: Array, degree: int, process: Process) -> NoiseRegression:
    """Fit regressors to one series, with NaN at its gaps, and the form of `process` to its noise.

    `design` has a column for each regressor. The first ``degree + 1`` are polynomials of rising
    degree. It raises `Unfittable`, a ValueError, if the series holds too little.
    """
    regression, form = prepare(x, design, degree, Form.of(process, (), x.size))
    fit = fit_by_likelihood(regression, form, restricted_only=True)
    values = fit.values
    coefficients, covariance = coefficients_of(fit, degree)

    def log_variances(at: Array) -> Array:
        return np.log(np.diag(fit.coefficients.covariance(at)))

    of_values = fit.deviance.covariance(values, form.inside(values))
    slopes = form.jacobian(log_variances, values, np.sqrt(np.diag(of_values)))
    dof = np.full(len(fit.coefficients.regression.design), np.inf)
    dof[dof.size - slopes.shape[1] :] = satterthwaite_dof(slopes, of_values)

    noise_values = fit.values * unit_factors(form, regression)
    noise = form.process(noise_values)
    own_dof = dof[own_rows(fit, degree)]
    return NoiseRegression(coefficients, covariance, own_dof, noise, _delta_of(noise), noise_values)


def _delta_of(process: Process) -> float:
    """Return the memory parameter, from the fall of the SDF near frequency zero."""
    near_zero = np.array([1e-30, 1e-29])
    falls = [np.log10(np.divide(*term._sdf(near_zero))) for term in process._terms]
    return round(float(max(falls)) / 2, 12) + 0.0
