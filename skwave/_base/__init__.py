"""The way in, the estimator and result bases, and parallel execution."""
