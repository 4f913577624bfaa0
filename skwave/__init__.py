"""Wavelet statistics for time series and images."""

from skwave import datasets, filters
from skwave._version import __version__

__all__ = ["__version__", "datasets", "filters"]
