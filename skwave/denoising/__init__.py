"""Removing noise from series and images."""

from skwave.denoising._estimator import WaveletDenoiser

__all__ = ["WaveletDenoiser"]
