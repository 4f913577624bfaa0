"""Measure the channels of an image in the sets of pixels of a `Pooling`."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from skwave._kernels import moments
from skwave._kernels.holes import bridge_holes
from skwave._kernels.texture_maps import N_MAPS, ROUNDING, shape_maps
from skwave._kernels.texture_statistics import STAND_IN, Statistic, level_statistics
from skwave._types import Array
from skwave.features._images.levels import Level
from skwave.features._images.pooling import Pooling

_HIGHEST_CORRELATION = 1 - 1e-6  # keeps Fisher's z finite for channels that are copies


class Intensity(NamedTuple):
    """The distribution of each set's pixels."""

    mean: Array
    deviation: Array  # never zero
    skewness: Array


def by_channel(images: Array) -> Array:
    """Turn (n, channels, y, x) into (channels, n, y, x), with the kernels' last column of NaN."""
    n, n_channels, height, width = images.shape
    padded = np.empty((n_channels, n, height, width + 1))
    padded[..., :-1] = images.swapaxes(0, 1)
    padded[..., -1] = np.nan
    return padded


def _deviation(found: Array, squares: int, mean: int) -> Array:
    """Return a standard deviation from moments, with zero for one that is only rounding."""
    deviation = np.sqrt(found[..., squares] / np.maximum(found[..., moments.N_SEEN], 1))
    deviation[deviation < ROUNDING * np.abs(found[..., mean])] = 0
    return deviation


def intensity(channel: Array, pooling: Pooling) -> Intensity:
    """Describe the pixels. A constant set gets a deviation in proportion to its value."""
    found = pooling.moments(channel, channel)
    mean = found[..., moments.MEAN].copy()
    deviation = _deviation(found, moments.SQUARES, moments.MEAN)
    is_constant = deviation == 0
    skewness = np.where(is_constant, 0, found[..., moments.LEAN] / deviation)
    stand_in = STAND_IN * np.where(mean == 0, 1, np.abs(mean))
    return Intensity(mean, np.where(is_constant, stand_in, deviation), skewness)


def channel_correlation(first: Array, second: Array, pooling: Pooling) -> Array:
    """Return Fisher's z of the correlation of two channels' pixels, or zero if one is constant."""
    found = pooling.moments(first, second)
    deviations = _deviation(found, moments.SQUARES, moments.MEAN)
    deviations *= _deviation(found, moments.OTHER_SQUARES, moments.OTHER_MEAN)
    covariance = found[..., moments.PRODUCTS] / found[..., moments.N_SEEN]
    correlation = np.where(deviations > 0, covariance / deviations, 0)
    return np.arctanh(np.clip(correlation, -_HIGHEST_CORRELATION, _HIGHEST_CORRELATION))


def _bridged(channel: Array, seen: Array) -> Array:
    """Return the images of a channel with their small holes filled."""
    if np.count_nonzero(seen) == channel[..., :-1].size:
        return channel
    filled = channel.copy()
    for image, out in zip(channel, filled, strict=True):
        bridge_holes(image, out)
    return filled


def texture(
    channel: Array, deviation: Array, levels: Sequence[Level], pooling: Pooling, dtype: np.dtype
) -> Iterator[Array]:
    """Yield for each level the statistics of each set, in the last axis.

    A set that is too small for a level keeps the statistics of the level before. So this yields
    one array again and again, which is overwritten only where there is something new.
    """
    statistics = np.zeros((*deviation.shape, len(Statistic)), dtype)
    statistics[..., Statistic.log_slope] = np.log(deviation)  # for a set that has no level
    n = len(channel)
    seen = ~np.isnan(channel).reshape(n, -1)
    smooth, strength = _bridged(channel, seen), np.zeros(seen.shape)
    buffers = np.empty((2, 2, *seen.shape))  # a level reads one pair and writes the other
    maps = pooling.blank(channel, N_MAPS)
    for level in levels:
        onward = buffers[level.number % 2]
        prepared = level.prepare(smooth)
        shape_maps(prepared, strength, seen, level.spacing, onward, maps.reshape(n, -1, N_MAPS))
        level_statistics(pooling.sums(maps, level.reach), deviation, statistics)
        maps[...] = 0
        smooth, strength = onward[0].reshape(channel.shape), onward[1]
        yield statistics
