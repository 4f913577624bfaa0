"""Where results that release 0.1.0 pickled look for their class."""

from skwave.homogeneity._homogeneity_result import VarianceHomogeneityResult

__all__ = ["VarianceHomogeneityResult"]
