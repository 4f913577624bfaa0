"""Wavelet transforms of plain arrays, and the choice of depth."""
