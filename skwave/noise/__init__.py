"""Fitting noise models, with regressors."""

from skwave.noise._noise_regression import NoiseRegression, check_process, fit_noise_regression
from skwave.noise._process_fit import ProcessFit
from skwave.noise._regression import Unfittable
from skwave.noise._season import Season, season_periods, shows_cycle

__all__ = ["ProcessFit"]
