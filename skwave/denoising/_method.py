"""Denoise plain arrays: series, (n, times), or images, (n, y, x), with NaN at gaps."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from skwave._stats.rows import by_row
from skwave._types import Array
from skwave._wavelets.pyramid import deepest_level
from skwave.denoising import _adaptive, _thresholds
from skwave.denoising._adaptive import Parts, Shrunk
from skwave.denoising._bands import Pyramid
from skwave.denoising._noise import estimate_noise, noise_between_gaps
from skwave.filters import WaveletFilter

# By default, for a series and for an image. The smooth then holds under 0.4% of white noise.
_DEEPEST = {1: 10, 2: 4}
_LEVELS_LEFT = 3  # so that the smooth has at least eight values along an axis
_FEWEST_FOR_A_MEDIAN = 64  # coefficients, where each level tells its own noise
_NO_NOISE = 1e-20  # of the data's range: below rounding errors, and so it changes nothing


class Denoised(NamedTuple):
    """The signal, and by series and band what was found and done."""

    signal: Array
    noise: Array
    threshold: Array
    n_kept: Array


def _filled(x: Array) -> Array:
    """Bridge the gaps of one series by lines, or those of an image by the nearest pixels."""
    missing = np.isnan(x)
    if x.ndim == 1:
        times = np.arange(x.size)
        return np.interp(times, times[~missing], x[~missing])
    nearest = ndimage.distance_transform_edt(missing, return_distances=False, return_indices=True)
    return x[tuple(nearest)]


def with_gaps_filled(x: Array) -> tuple[Array, Array]:
    """Return x without gaps, and the numbers of the rows that had some."""
    gappy = np.flatnonzero(np.isnan(x.reshape(len(x), -1).sum(axis=1)))
    if gappy.size:
        x = x.copy()
        x[gappy] = [_filled(one) for one in x[gappy]]
    return x, gappy


@dataclass(frozen=True)
class Method:
    """The checked parameters, with "auto" settled. The rule "wiener" has thresholds of its own."""

    wavelet: WaveletFilter
    n_levels: int | None
    threshold: str | float
    rule: str
    noise: str
    decimated: bool
    mirrored: bool
    alpha: float

    def depth(self, shape: tuple[int, ...]) -> int:
        """Return the depth for a series or image, which never depends on the rest of its batch."""
        deepest = max(deepest_level(min(shape)), 1)
        if self.n_levels is not None:
            return min(self.n_levels, deepest)
        depth = min(deepest - _LEVELS_LEFT + len(shape) - 1, _DEEPEST[len(shape)])
        if self.noise == "level":
            depth = min(
                depth, deepest_level(math.prod(shape) // _FEWEST_FOR_A_MEDIAN) // len(shape)
            )
        return max(depth, 1)

    def _multipliers(self, parts: Parts) -> Array:
        """Return the thresholds in noise deviations."""
        transform, bands, _, noise = parts
        if self.rule == "wiener" and len(transform.shape) == 2:
            return np.sqrt(np.column_stack(list(map(_adaptive.energy_floor, bands, noise.T))))
        if self.rule == "wiener":
            return np.array([_adaptive.pilot_threshold(band) for band in bands])
        if self.threshold == "universal":
            return np.array(_thresholds.universal(math.prod(transform.shape)))
        if self.threshold == "fdr":
            return _thresholds.false_discovery(bands, noise, self.alpha)[:, None]
        found = [_thresholds.sure(band, noise[:, k], self.rule) for k, band in enumerate(bands)]
        return np.column_stack(found)

    def _shrink(self, x: Array, parts: Parts, thresholds: Array) -> Shrunk:
        if self.rule == "wiener" and x.ndim == 2:
            return _adaptive.two_stages(x, parts)
        if self.rule == "wiener":
            return _adaptive.by_local_energy(parts, floors=(thresholds / parts.noise) ** 2)
        details, n_kept = [], []
        for k, band in enumerate(parts.bands):
            threshold = by_row(band.unit * thresholds[:, k], x)
            details.append(_thresholds.shrink(band.values, threshold, self.rule))
            n_kept.append(_adaptive.count_kept(band, details[-1] != 0))
        return Shrunk(parts.transform.inverse(details, parts.smooth), np.column_stack(n_kept))

    def of_filled(self, x: Array, filled: Array, gappy: Array) -> Denoised:
        """Denoise `filled`, whose rows `gappy` were observed only where x is not NaN."""
        axes, shape = tuple(range(1, x.ndim)), x.shape[1:]
        low, high = filled.min(axes, keepdims=True), filled.max(axes, keepdims=True)
        # A power of two, so that the data's units change no digit.
        scale = np.ldexp(1.0, np.frexp(high - low)[1])
        unit = filled - low
        unit /= scale
        transform = Pyramid(self.wavelet, self.depth(shape), shape, self.decimated, self.mirrored)
        bands, smooth = transform.forward(unit)
        noise = estimate_noise(unit, bands, self.noise)
        for row in gappy:
            observed = np.where(np.isnan(x[row]), np.nan, unit[row])
            noise[row] = noise_between_gaps(observed, unit[row], transform, self.noise)
        parts = Parts(transform, bands, smooth, np.maximum(noise, _NO_NOISE))
        scales = scale.reshape(-1, 1)
        if isinstance(self.threshold, str):
            thresholds = noise * self._multipliers(parts)
        else:
            thresholds = np.broadcast_to(self.threshold / scales, noise.shape)
        shrunk = self._shrink(unit, parts, thresholds)
        signal = shrunk.signal * scale
        signal += low
        return Denoised(signal, noise * scales, thresholds * scales, shrunk.n_kept)

    def one_by_one(self, x: Array) -> Denoised:
        """Denoise each series or image by itself. Its gaps stay gaps."""
        filled, gappy = with_gaps_filled(x)
        found = self.of_filled(x, filled, gappy)
        if gappy.size:
            found.signal[np.isnan(x)] = np.nan
        return found
