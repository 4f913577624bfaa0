"""Wavelet variance, covariance and spectrum."""
