"""Named wavelet features, for classifying series and images."""

from skwave.features._estimator import WaveletFeatures

__all__ = ["WaveletFeatures"]
