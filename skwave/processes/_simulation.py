"""Three ways to draw rows of a stationary Gaussian process."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from skwave._kernels.synthesis import durbin_levinson, refine
from skwave._types import Array
from skwave._wavelets.pyramid import dwt_bands, dwt_taps, idwt
from skwave.filters import WaveletFilter

_LONGEST_RECURSION = 2**17
_ROUNDING = 1e-10  # of the variance
_BLOCK = 2**20  # values drawn at a time


def _from_spectrum(spectrum: Array, n: int, rows: int, rng: np.random.Generator) -> Array:
    """Draw from the circular process with `spectrum` at frequencies 0 to 1/2, and keep n."""
    size = 2 * (spectrum.size - 1)
    amplitudes = np.sqrt(spectrum * (size / 2))
    amplitudes[[0, -1]] *= np.sqrt(2)  # these two are real
    out, step = np.empty((rows, n)), max(_BLOCK // size, 1)
    for start in range(0, rows, step):
        noise = rng.standard_normal((min(step, rows - start), 2 * spectrum.size)).view(complex)
        out[start : start + step] = fft.irfft(noise * amplitudes, size)[:, :n]
    return out


def exact(acvs: Callable[[int], Array], n: int, rows: int, rng: np.random.Generator) -> Array:
    """Draw by circulant embedding (Davies and Harte 1987), or else by exact recursion."""
    half = fft.next_fast_len(max(n, 2), real=True)
    for growth in (1, 4, 16):
        eigenvalues = fft.dct(acvs(growth * half + 1), type=1)
        if -np.minimum(eigenvalues, 0).sum() <= _ROUNDING * eigenvalues.sum():
            return _from_spectrum(np.maximum(eigenvalues, 0), n, rows, rng)
    if n > _LONGEST_RECURSION:
        raise ValueError(
            f"Circulant embedding fails for this process, and the exact recursion is too slow "
            f"for n={n:,}. Use n up to {_LONGEST_RECURSION:,}, or method='spectral'."
        )
    covariances = acvs(n)
    covariances[0] *= 1 + 100 * _ROUNDING  # a band-limited process is singular to rounding
    x = rng.standard_normal((rows, n))
    if not durbin_levinson(covariances, x):
        raise ValueError("This process is too close to singular. Use method='spectral'.")
    return x


def spectral(
    sdf: Callable[[Array], Array], variance: float, n: int, rows: int, rng: np.random.Generator
) -> Array:
    """Draw by Gaussian spectral synthesis on 4n frequencies (Percival and Walden 2000, 7.8)."""
    half = fft.next_fast_len(2 * n, real=True)
    spectrum = np.append(0.0, sdf(np.arange(1, half + 1) / (2 * half)))
    # Frequency zero may be a pole. It gets the variance that the others leave.
    spectrum[0] = max(2 * half * variance - 2 * spectrum.sum() + spectrum[-1], 0)
    return _from_spectrum(spectrum, n, rows, rng)


def _band_averages(sdf: Callable[[Array], Array], variance: float, n_levels: int) -> Array:
    """Return C_1, ..., C_J, the SDF's averages over octaves, and C_(J+1) from what is left."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    across = ((np.arange(64)[:, None] + (nodes + 1) / 2) / 64).ravel()
    widths = 0.5 ** np.arange(1, n_levels + 1)
    values = sdf((widths[:, None] / 2 * (1 + across)).ravel()).reshape(n_levels, -1)
    averages = values @ np.tile(weights / 128, 64)
    return np.append(averages, max(variance - averages @ widths, 0) / widths[-1])


def dwt_based(
    sdf: Callable[[Array], Array],
    variance: float,
    wavelet: WaveletFilter,
    n: int,
    rows: int,
    rng: np.random.Generator,
) -> Array:
    """Draw independent DWT coefficients of a circle of 4n or more, and keep a random arc of n.

    The coarse levels are inverted whole. Below them, only the coefficients that reach the arc
    are drawn. The random shift is drawn bit by bit, as one parity for each level.
    """
    n_levels = int(np.ceil(np.log2(4 * n)))
    deviations = np.sqrt(_band_averages(sdf, variance, n_levels))
    n_coarse = min(n_levels, int(np.ceil(np.log2(4 * wavelet.length))))
    n_fine, circle = n_levels - n_coarse, 2**n_coarse
    sizes = [n]
    for _ in range(n_fine):
        sizes.append(sizes[-1] // 2 + wavelet.length // 2)

    coarse = rng.standard_normal((rows, circle))
    for band, deviation in zip(dwt_bands(circle, n_coarse), deviations[n_fine:], strict=True):
        coarse[:, band] *= deviation
    arc = (rng.integers(circle, size=(rows, 1)) + np.arange(sizes[-1])) % circle
    smooth = np.take_along_axis(idwt(coarse, wavelet, n_coarse), arc, axis=1)
    for level in reversed(range(n_fine)):
        detail = rng.standard_normal(smooth.shape)
        detail *= deviations[level]
        finer = np.empty((rows, sizes[level]))
        refine(detail, smooth, rng.integers(2, size=rows), *dwt_taps(wavelet), finer)
        smooth = finer
    return smooth
