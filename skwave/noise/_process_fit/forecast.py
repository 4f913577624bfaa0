"""Forecasts of a fitted process and its regressors: the future is one more gap to fill."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from skwave._stats.intervals import student_quantile
from skwave._types import Array
from skwave.noise._given.exact_likelihood import Autocovariances, Precision
from skwave.noise._given.noise_fit import LONGEST_EXACT
from skwave.noise._given.noise_regression import satterthwaite_dof
from skwave.noise._given.parameters import Form
from skwave.noise._process_fit.model import ProcessModel

LONGEST_FORECAST = 5000  # steps: the work grows with the cube


class Stored(NamedTuple):
    """The variables of a result, for one series, that its forecasts rest on."""

    residual: Array
    params: Array
    bse: Array
    correlation: Array
    profile_value: Array
    profile_score: Array
    coefficients: Array
    coefficient_bse: Array
    coefficient_correlation: Array


class Forecast(NamedTuple):
    """The expected values, and the bounds of their prediction intervals."""

    mean: Array
    lower: Array
    upper: Array


class _Predictor:
    """Predicts rows over the past and the future from their observed values (kriging)."""

    def __init__(self, form: Form, rows: Array, missing: Array, horizon: int) -> None:
        self.form = form
        self._rows = rows
        self._missing = missing
        self._horizon = horizon
        self._acvs = Autocovariances(form, rows.shape[1])

    def __call__(self, values: Array) -> tuple[Array, Array]:
        """Return each row's future less its prediction, and the variances of the errors."""
        order = self.form.order(values)
        precision = Precision(self._acvs(values, order), order)
        factor = linalg.cholesky(precision.among(self._missing), overwrite_a=True)
        at_missing = precision.times(self._rows)[:, self._missing]
        errors = linalg.cho_solve((factor, False), at_missing.T).T
        future = np.s_[-self._horizon :]
        inverse, _ = linalg.lapack.dtrtri(factor[future, future])
        return errors[:, future], np.sum(inverse**2, axis=1)

    def mean(self, values: Array) -> Array:
        """Return the prediction of the last row."""
        errors, _ = self(values)
        return self._rows[-1, -self._horizon :] - errors[-1]


def _predictor(form: Form, residual: Array, design: Array, horizon: int) -> _Predictor:
    """Set up the prediction of the regressors and, in the last row, of the residual."""
    series = np.append(residual, np.full(horizon, np.nan))
    missing, known = np.flatnonzero(np.isnan(series)), np.flatnonzero(~np.isnan(series))
    if missing.size > LONGEST_FORECAST + LONGEST_EXACT:
        raise ValueError(
            f"A series ends too long before the others to be forecast: {missing.size:,} values "
            "are missing up to the last step. Fit it alone."
        )
    series[missing] = np.interp(missing, known, series[known])
    return _Predictor(form, np.vstack([design, series]), missing, horizon)


def forecast_series(*variables: Array, model: ProcessModel, horizon: int, alpha: float) -> Forecast:
    """Forecast one series from the `Stored` variables of its result.

    The intervals hold the errors of the coefficients and of the process' parameters too. Of a
    long series only the last stretch is used, which leaves them valid but a little wide.
    """
    stored = Stored(*variables)
    seen = np.flatnonzero(~np.isnan(stored.residual))
    if seen.size == 0:
        return Forecast(*np.full((3, horizon), np.nan))
    first, n = seen[0], seen[-1] + 1 - seen[0]  # the fit saw the series without its missing ends
    start = first + max(n - LONGEST_EXACT, 0)
    design = model.design(n, np.arange(start, stored.residual.size + horizon) - first)

    form = model.form(n)
    scale = np.sqrt(stored.params[form.variances].max())  # squares of variances could overflow
    units = np.where(form.is_variance, scale**2, 1)
    predictor = _predictor(form, stored.residual[start:] / scale, design, horizon)
    of_regressors = stored.coefficients @ design[:, -horizon:]
    mean = of_regressors + scale * predictor.mean(stored.params / units)
    variance, dof = _error_variance(predictor, stored, units, scale)
    half = student_quantile(dof, alpha) * np.sqrt(variance) * scale
    return Forecast(mean, mean - half, mean + half)


def _error_variance(
    predictor: _Predictor, stored: Stored, units: Array, scale: float
) -> tuple[Array, Array]:
    """Return the variance of each forecast's error, over scale^2, and its degrees of freedom."""
    centre = stored.profile_value[stored.profile_score == 0] / units  # the restricted estimates
    misses, from_noise = predictor(centre)

    # A hidden polynomial has an infinite error, but is predicted without any.
    errors = np.nan_to_num(stored.coefficient_bse, posinf=0) / scale
    covariance = stored.coefficient_correlation * np.outer(errors, errors)
    from_coefficients = np.einsum("it,ij,jt->t", misses[:-1], covariance, misses[:-1])

    def miss_and_log_variance(values: Array) -> Array:
        misses, variance = predictor(values)
        return np.concatenate([misses[-1], np.log(variance)])

    errors = stored.bse / units
    covariance = stored.correlation * np.outer(errors, errors)
    slopes = predictor.form.jacobian(miss_and_log_variance, centre, errors)
    of_mean, of_log_variance = np.hsplit(slopes, 2)
    from_parameters = np.einsum("it,ij,jt->t", of_mean, covariance, of_mean)
    dof = satterthwaite_dof(of_log_variance, covariance)
    return from_noise + from_coefficients + from_parameters, dof
