"""The default methods, which shrink a coefficient by what its neighbours show."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from skwave._kernels.denoising import local_wiener
from skwave._types import Array
from skwave.denoising._bands import Band, Pyramid
from skwave.denoising._thresholds import universal
from skwave.filters import WaveletFilter, wavelet_filter

# These were set on signals and photographs of many kinds, at several levels of noise.
_LARGE = 1.5  # noise deviations
_DENSITY_WINDOW = 20  # spans
_VALUES_PER_SPAN = 2.2  # independent ones, for counting large coefficients
_CLEARLY = 3  # standard errors
_RISK_WINDOW = 33  # values
_RISK_POWER = 4  # a wavelet with twice the risk gets a sixteenth of the weight
# The margin on the noise's energy in a window one span wide, for a band that is all signal, and
# for one that is all noise.
_MARGINS = (0.4, 1.5)

_TABLE_SIZE = 1024
_FREQUENCIES_PER_SPAN = 4  # so that the deepest level's band holds a few


class Parts(NamedTuple):
    """Series or images in bands, with the noise of each as (series, bands). That is above zero."""

    transform: Pyramid
    bands: Sequence[Band]
    smooth: Array
    noise: Array


class Shrunk(NamedTuple):
    """An estimate of the signal, and for each band how many coefficients were kept."""

    signal: Array
    n_kept: Array


class _Estimate(NamedTuple):
    signal: Array
    risk: Array  # by time: the noise variance that the kept coefficients let through


def count_kept(band: Band, is_kept: Array) -> Array:
    """Count the marked coefficients that describe the data."""
    return np.array([np.count_nonzero(one) for one in band.inside(is_kept)])


def pilot_threshold(band: Band) -> float:
    """Return the threshold of the first stage for series."""
    return universal(band.n_independent)


@cache
def _gain_by_share() -> Array:
    """Tabulate Wiener's gain for a Gaussian signal that makes a share of coefficients large."""
    shares = np.arange(1, _TABLE_SIZE + 1) / (_TABLE_SIZE + 1)
    total_variance = (_LARGE / special.ndtri(shares / 2)) ** 2
    return np.maximum(1 - 1 / total_variance, 0)


def _pilot_gain(band: Band, squares: Array) -> Array:
    """Keep a coefficient that stands out, or that lies where many are large.

    Neighbours are counted and not summed, so that one jump does not shield the noise around it.
    """
    ratio = pilot_threshold(band) ** 2 / np.maximum(squares, pilot_threshold(band) ** 2)
    by_itself = 1 - ratio * ratio * ratio  # nearly a hard threshold, but continuous
    width = min(_DENSITY_WINDOW * 2**band.level, squares.shape[1] - 1) | 1
    share = ndimage.uniform_filter1d(squares > _LARGE**2, width, output=float, mode="wrap")
    chance = 2 * special.ndtr(-_LARGE)
    error = np.sqrt(chance * (1 - chance) / (_VALUES_PER_SPAN * width / 2**band.level))
    places = ((share - _CLEARLY * error) * _TABLE_SIZE).astype(int)
    return np.maximum(by_itself, _gain_by_share().take(places, mode="clip"))


def _apply(parts: Parts, gains: Sequence[Array]) -> _Estimate:
    transform, bands, smooth, noise = parts
    pairs = list(zip(bands, gains, strict=True))
    signal = transform.inverse([band.values * gain for band, gain in pairs], smooth)
    variances = (noise * [band.unit for band in bands]) ** 2
    risk = variances[:, -1:] + np.zeros(signal.shape)  # that of the smooth
    for k, (band, gain) in enumerate(pairs):
        risk += variances[:, k, None] * band.inside(gain)
    mode = "reflect" if transform.mirrored else "wrap"
    risk = ndimage.uniform_filter1d(risk, _RISK_WINDOW, mode=mode)
    return _Estimate(signal, np.maximum(risk, variances[:, -1:]))


def _blend(first: _Estimate, second: _Estimate) -> Array:
    """Lean at each time on the wavelet that needs the fewest coefficients there."""
    weight = special.expit(_RISK_POWER * np.log(second.risk / first.risk))
    return weight * first.signal + (1 - weight) * second.signal


def _squares(bands: Sequence[Band], noise: Array) -> list[Array]:
    return [(band.values / (band.unit * noise[:, k, None])) ** 2 for k, band in enumerate(bands)]


def _pilot_gains(parts: Parts) -> list[Array]:
    return list(map(_pilot_gain, parts.bands, _squares(parts.bands, parts.noise)))


def _wiener_gains(parts: Parts, pilot: Array) -> list[Array]:
    bands, _ = parts.transform.forward(pilot)
    return [signal / (signal + 1) for signal in _squares(bands, parts.noise)]


def _noise_in_haar(parts: Parts) -> Array:
    """Return the noise as Haar's filters see it. They let in more of the neighbouring levels."""
    leakage = _haar_leakage(parts.transform.wavelet, parts.transform.depth)
    return np.sqrt(np.sum(parts.noise[:, None] ** 2 * leakage, axis=2))


@lru_cache(maxsize=32)
def _haar_leakage(wavelet: WaveletFilter, depth: int) -> Array:
    """Return the share that each level of the wavelet has in each of Haar's levels."""
    frequencies = (np.arange(_FREQUENCIES_PER_SPAN * 2**depth) + 0.5) / 2 ** (depth + 1)
    frequencies /= _FREQUENCIES_PER_SPAN
    own, haar = (
        np.array([one.squared_gain(frequencies, level) for level in range(1, depth + 1)])
        for one in (wavelet, wavelet_filter("haar"))
    )
    overlap = haar @ own.T
    return overlap / overlap.sum(axis=1, keepdims=True)


def two_stages(x: Array, parts: Parts) -> Shrunk:
    """Denoise series by the empirical Wiener filter of Ghael, Sayeed and Baraniuk (1997).

    A pilot estimate tells how large each of the signal's coefficients is. Both stages use the
    wavelet, which suits smooth parts, and Haar's, which suits jumps.
    """
    haar = replace(parts.transform, wavelet=wavelet_filter("haar"))
    of_haar = Parts(haar, *haar.forward(x), _noise_in_haar(parts))
    pilot = _blend(_apply(parts, _pilot_gains(parts)), _apply(of_haar, _pilot_gains(of_haar)))
    gains = _wiener_gains(parts, pilot)
    signal = _blend(_apply(parts, gains), _apply(of_haar, _wiener_gains(of_haar, pilot)))
    n_kept = [count_kept(band, gain > 0.5) for band, gain in zip(parts.bands, gains, strict=True)]
    return Shrunk(signal, np.column_stack(n_kept))


def _reach(band: Band) -> int:
    """Return how far the window around an image's coefficient reaches: 3, 4, 6, 10, ... pixels."""
    return 2 + 2 ** (band.level - 1)


def energy_floor(band: Band, noise: Array) -> Array:
    """Return the local energy that counts as noise, in noise variances.

    Chance adds more in a window of fewer spans, and is the likelier cause in an emptier band.
    """
    share_of_noise = 1 / np.maximum(np.mean((band.sample() / noise[:, None]) ** 2, axis=1), 1)
    margin = np.interp(share_of_noise, (0, 1), _MARGINS)
    return 1 + margin * 2**band.level / (2 * _reach(band) + 1)


def by_local_energy(parts: Parts, floors: Array) -> Shrunk:
    """Denoise images by Wiener's gain for the energy around each coefficient.

    This is the estimator of Mihcak, Kozintsev, Ramchandran and Moulin (1999), on the MODWT. The
    bands are overwritten.
    """
    transform, bands, smooth, noise = parts
    details, n_kept, spare = [], [], np.empty(smooth.shape)
    for k, band in enumerate(bands):
        local_wiener(band.values, band.unit * noise[:, k], _reach(band), floors[:, k].copy(), spare)
        n_kept.append(count_kept(band, spare != 0))
        details.append(spare)
        spare = band.values
    return Shrunk(transform.inverse(details, smooth), np.column_stack(n_kept))
