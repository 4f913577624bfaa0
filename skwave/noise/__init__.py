"""Fitting noise models, with regressors."""

from skwave.noise._season import Season, season_periods, shows_cycle

__all__: list[str] = []
