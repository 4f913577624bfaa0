"""Wavelet variance, covariance and spectrum."""

from skwave.variance._covariance import WaveletCovariance
from skwave.variance._m_wavelet_variance import MWaveletVariance
from skwave.variance._rolling import RollingWaveletVariance
from skwave.variance._spectrum import WaveletPacketSpectrum
from skwave.variance._wavelet_variance import WaveletVariance

__all__ = [
    "MWaveletVariance",
    "RollingWaveletVariance",
    "WaveletCovariance",
    "WaveletPacketSpectrum",
    "WaveletVariance",
]
