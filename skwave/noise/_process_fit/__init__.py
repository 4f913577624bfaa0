"""The estimator `ProcessFit`: its plan, result, plot and forecasts."""
