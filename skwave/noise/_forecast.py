"""Forecasts of a fitted process and its regressors: the future is one more gap to fill."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from skwave._stats.intervals import student_quantile
from skwave._types import Array
from skwave.noise._exact_likelihood import Autocovariances, Precision
from skwave.noise._noise_fit import LONGEST_EXACT
from skwave.noise._noise_regression import satterthwaite_dof
from skwave.noise._parameters import Form

LONGEST_FORECAST = 5000  # steps: the work grows with the cube


class Estimates(NamedTuple):
    """What a forecast rests on, in any one unit. `centre` has the values that intervals use."""

    form: Form
    values: Array
    centre: Array
    covariance: Array
    coefficients: Array
    coefficient_covariance: Array


class Forecast(NamedTuple):
    """The expected values, and the bounds of their prediction intervals."""

    mean: Array
    lower: Array
    upper: Array


class _Predictor:
    """Predicts rows over the past and the future from their observed values (kriging)."""

    def __init__(self, form: Form, rows: Array, missing: Array, horizon: int) -> None:
        self._form = form
        self._rows = rows
        self._missing = missing
        self._horizon = horizon
        self._acvs = Autocovariances(form, rows.shape[1])

    def __call__(self, values: Array) -> tuple[Array, Array]:
        """Return each row's future less its prediction, and the variances of the errors."""
        order = self._form.order(values)
        precision = Precision(self._acvs(values, order), order)
        factor = linalg.cholesky(precision.among(self._missing), overwrite_a=True)
        at_missing = precision.times(self._rows)[:, self._missing]
        errors = linalg.cho_solve((factor, False), at_missing.T).T
        future = np.s_[-self._horizon :]
        inverse, _ = linalg.lapack.dtrtri(factor[future, future])
        return errors[:, future], np.sum(inverse**2, axis=1)


def forecast(
    residual: Array, design: Array, estimates: Estimates, horizon: int, alpha: float
) -> Forecast:
    """Forecast from a series' `residual` and its `design`, whose rows run `horizon` steps further.

    The intervals hold the errors of the coefficients and of the process' parameters too. Of a
    long series only the last stretch is used, which leaves them valid but a little wide.
    """
    form = estimates.form
    last = np.flatnonzero(~np.isnan(residual))[-1]
    start = max(last + 1 - LONGEST_EXACT, 0)
    series = np.append(residual[start:], np.full(horizon, np.nan))
    missing, known = np.flatnonzero(np.isnan(series)), np.flatnonzero(~np.isnan(series))
    series[missing] = np.interp(missing, known, series[known])
    predictor = _Predictor(form, np.vstack([design[:, start:], series]), missing, horizon)

    errors, _ = predictor(estimates.values)
    mean = estimates.coefficients @ design[:, -horizon:] + series[-horizon:] - errors[-1]

    # A hidden polynomial has an infinite variance, but is predicted without error.
    of_coefficients = np.nan_to_num(estimates.coefficient_covariance, posinf=0)

    def error_and_log_variance(values: Array) -> Array:
        errors, variance = predictor(values)
        variance += np.einsum("it,ij,jt->t", errors[:-1], of_coefficients, errors[:-1])
        return np.concatenate([errors[-1], np.log(variance)])

    standard_errors = np.sqrt(np.diag(estimates.covariance))
    slopes = form.jacobian(error_and_log_variance, estimates.centre, standard_errors)
    of_mean, of_log_variance = slopes[:, :horizon], slopes[:, horizon:]
    variance = np.exp(error_and_log_variance(estimates.centre)[horizon:])
    variance += np.einsum("it,ij,jt->t", of_mean, estimates.covariance, of_mean)
    dof = satterthwaite_dof(of_log_variance, estimates.covariance)
    half = student_quantile(dof, alpha) * np.sqrt(variance)
    return Forecast(mean, mean - half, mean + half)
