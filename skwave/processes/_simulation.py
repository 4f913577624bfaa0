"""Three ways to draw rows of a stationary Gaussian process."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from skwave._kernels.synthesis import durbin_levinson, refine
from skwave._support.limits import check_fits_in_memory
from skwave._types import Array
from skwave._wavelets.pyramid import dwt_bands, dwt_taps, idwt
from skwave.filters import WaveletFilter

# An SDF as a function of a grid's frequencies and of their spacing.
GridSdf = Callable[[Array, Array | float], Array]

_LONGEST_RECURSION = 2**17  # values: it takes n^2 steps, which is some seconds here
_MOST_RECURSION_STEPS = 2**41  # over all series: about ten minutes
_ROUNDING = 1e-10  # of the variance
_BLOCK = 2**20  # values drawn at a time
_VALUES_PER_LAG = 12  # of working memory, for an embedding
_PANELS = 64  # in an octave, for its average
_NODES = 8  # of the Gauss-Legendre rule in each panel


def _from_spectrum(spectrum: Array, n: int, rows: int, rng: np.random.Generator) -> Array:
    """Draw from the circular process with `spectrum` at frequencies 0 to 1/2, and keep n."""
    size = 2 * (spectrum.size - 1)
    amplitudes = np.sqrt(spectrum * (size / 2))
    amplitudes[[0, -1]] *= np.sqrt(2)  # these two are real
    out = np.empty((rows, n))
    step = max(_BLOCK // size, 1)
    for start in range(0, rows, step):
        noise = rng.standard_normal((min(step, rows - start), 2 * spectrum.size)).view(complex)
        out[start : start + step] = fft.irfft(noise * amplitudes, size)[:, :n]
    return out


def embedding_lags(n: int) -> list[int]:
    """Return the lags at which to wrap the autocovariances. Slow decay needs a late one."""
    least = fft.next_fast_len(max(n, 2), real=True)
    return [least, 4 * least, 16 * least]


def exact(
    acvs: Callable[[int], Array], lags: list[int], n: int, rows: int, rng: np.random.Generator
) -> Array:
    """Draw by circulant embedding (Davies and Harte 1987), or else by exact recursion."""
    for lag in lags:
        check_fits_in_memory(
            _VALUES_PER_LAG * lag, f"The embedding for n={n:,}", "Lower n, or use method='dwt'."
        )
        eigenvalues = fft.dct(acvs(lag + 1), type=1)
        negative_part = -np.minimum(eigenvalues, 0).sum()
        if negative_part <= _ROUNDING * eigenvalues.sum():
            return _from_spectrum(np.maximum(eigenvalues, 0), n, rows, rng)
    return _by_recursion(acvs, n, rows, rng)


def _by_recursion(
    acvs: Callable[[int], Array], n: int, rows: int, rng: np.random.Generator
) -> Array:
    """Draw each value given all before it, by the Durbin-Levinson recursion."""
    if n > _LONGEST_RECURSION or rows * n * n > _MOST_RECURSION_STEPS:
        raise ValueError(
            f"Circulant embedding fails for this process, and the exact recursion is too slow "
            f"for n={n:,} and n_series={rows:,}. Use n up to {_LONGEST_RECURSION:,} and fewer "
            "series, or method='spectral'."
        )
    covariances = acvs(n)
    covariances[0] *= 1 + 100 * _ROUNDING  # a band-limited process is singular to rounding
    x = rng.standard_normal((rows, n))
    if not durbin_levinson(covariances, x):
        raise ValueError("This process is too close to singular. Use method='spectral'.")
    return x


def spectral(sdf: GridSdf, variance: float, n: int, rows: int, rng: np.random.Generator) -> Array:
    """Draw by Gaussian spectral synthesis on 4n frequencies (Percival and Walden 2000, 7.8)."""
    half = fft.next_fast_len(2 * n, real=True)
    size = 2 * half
    spectrum = sdf(np.arange(1, half + 1) / size, 1 / size)
    # Frequency zero may be a pole. It gets the variance that the others leave.
    others = 2 * spectrum.sum() - spectrum[-1]  # each comes twice on the circle, except 1/2
    at_zero = max(size * variance - others, 0)
    return _from_spectrum(np.append(at_zero, spectrum), n, rows, rng)


def _band_averages(sdf: GridSdf, variance: float, n_levels: int) -> Array:
    """Return C_1, ..., C_J, the SDF's averages over octaves, and C_(J+1) from what is left."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)  # on (-1, 1)
    across = ((np.arange(_PANELS)[:, None] + (nodes + 1) / 2) / _PANELS).ravel()  # on (0, 1)
    shares = np.tile(weights / 2 / _PANELS, _PANELS)
    widths = 0.5 ** np.arange(1, n_levels + 1)  # of each octave, with its negative frequencies
    lowest = np.repeat(widths / 2, across.size)  # the start of each frequency's octave
    values = sdf(lowest * (1 + np.tile(across, n_levels)), lowest / across.size)
    averages = values.reshape(n_levels, -1) @ shares
    left = max(variance - averages @ widths, 0)
    return np.append(averages, left / widths[-1])


def dwt_based(
    sdf: GridSdf,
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
    n_fine = n_levels - n_coarse
    circle = 2**n_coarse
    sizes = [n]  # how many coefficients of each level reach the arc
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
