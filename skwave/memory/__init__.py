"""Long-memory estimation and the trend test."""

from skwave.memory._estimators import FDExactMLE, FDWaveletLSE, FDWaveletMLE
from skwave.memory._trend import TrendTest

__all__ = ["FDExactMLE", "FDWaveletLSE", "FDWaveletMLE", "TrendTest"]
