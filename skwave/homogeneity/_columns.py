"""Which MODWT coefficients the tests use, and the times that they describe."""

from skwave.filters import WaveletFilter

FEWEST = 8  # coefficients that make a test worth running


def time_offset(wavelet: WaveletFilter, level: int) -> int:
    """Return the time that the first nonboundary MODWT coefficient describes."""
    return wavelet.n_boundary(level) - wavelet.phase_shift(level)


def first_dwt_column(wavelet: WaveletFilter, level: int) -> int:
    """Return the first nonboundary MODWT coefficient that is, but for a factor, a DWT one."""
    # The DWT keeps the times 2^j - 1 modulo 2^j, and column 0 is at the time n_boundary.
    return (2**level - 1 - wavelet.n_boundary(level)) % 2**level
