"""Long memory and trends."""

from skwave.memory._estimators import FDExactMLE, FDWaveletLSE, FDWaveletMLE
from skwave.memory._long_memory import LongMemory
from skwave.memory._rolling import RollingMemory
from skwave.memory._trend import TrendTest
from skwave.memory._trend_regression import TrendRegression

__all__ = [
    "FDExactMLE",
    "FDWaveletLSE",
    "FDWaveletMLE",
    "LongMemory",
    "RollingMemory",
    "TrendRegression",
    "TrendTest",
]
