"""The wavelet bootstrap."""
