"""Orthonormal wavelet filters, oriented as in Percival and Walden (2000)."""

from skwave.filters._filter import WaveletFilter
from skwave.filters._lookup import WaveletLike as WaveletLike
from skwave.filters._lookup import wavelet_filter

__all__ = ["WaveletFilter", "wavelet_filter"]
