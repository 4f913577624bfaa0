"""The wavelet bootstrap, and the tests of white noise that it rests on."""

from skwave.bootstrap._correlation import WavestrapCorrelationTest
from skwave.bootstrap._decorrelation_test import DecorrelationTest
from skwave.bootstrap._wavestrap import Wavestrap
from skwave.bootstrap._white_noise_functions import (
    box_pierce_test,
    cumulative_periodogram_test,
    ljung_box_test,
    mcleod_li_test,
)

__all__ = [
    "DecorrelationTest",
    "Wavestrap",
    "WavestrapCorrelationTest",
    "box_pierce_test",
    "cumulative_periodogram_test",
    "ljung_box_test",
    "mcleod_li_test",
]
