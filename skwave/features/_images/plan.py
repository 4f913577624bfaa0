"""The plan for images: which columns there are, and the order in which they are computed."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations, pairwise
from typing import NamedTuple

import numpy as np

from skwave._kernels.texture_statistics import Statistic
from skwave._support.checks import check_count
from skwave._types import Array
from skwave.features._catalogue import Feature, choose_families, for_each_channel
from skwave.features._images import catalogue, measuring
from skwave.features._images.levels import Level, reach
from skwave.features._images.pooling import Pooling, WholeImages
from skwave.features._plan import FeaturePlan, Request, choose_wavelets
from skwave.filters import WaveletFilter

# A fourth level gained nothing on the benchmark, and needs regions that are 31 pixels wide.
_DEFAULT_DEPTH = 3
_WIDEST_SHARE = 2 / 3  # of an image's side: a wider filter leaves too few coefficients to average
_DEEPEST = 20  # whose filters are two million pixels wide
_MOST_CHANNELS_FOR_ALL_PAIRS = 6  # more, as in a spectrum, are paired with their neighbours only


class _Band(NamedTuple):
    """A level of a wavelet, and its features."""

    level: Level
    own: dict[Statistic, Feature]  # which each channel has
    shared: dict[Statistic, Feature]  # which are averaged over the channels
    shared_places: Array  # of those, among the statistics


@dataclass(frozen=True)
class ImagePlan(FeaturePlan):
    """Statistics of the pixels, and of the local slope and curvature at each level.

    The columns are each channel's own, then the shared ones, then those of pairs of channels.
    The shared ones have no units. Channels mostly agree on them, and copies only add noise.
    """

    wavelets: dict[str, WaveletFilter]
    depth: int
    families: tuple[str, ...]
    rotation_invariant: bool
    channels: tuple[str, ...]

    @property
    def n_levels(self) -> int:
        return self.depth

    @property
    def n_features(self) -> int:
        """The number of columns."""
        return len(self._names)

    @cached_property
    def _bands(self) -> list[list[_Band]]:
        """The levels of each wavelet."""
        numbers = range(1, self.depth + 1)
        return [[self._band(name, number) for number in numbers] for name in self.wavelets]

    def _band(self, wavelet: str, number: int) -> _Band:
        features = catalogue.level_features(
            wavelet, number, self.depth, self.families, self.rotation_invariant
        )
        own = {key: one for key, one in features.items() if key in catalogue.WITH_UNITS}
        shared = {key: one for key, one in features.items() if key not in own}
        return _Band(
            Level.of(self.wavelets[wavelet], number), own, shared, np.array(list(shared), int)
        )

    @cached_property
    def _own(self) -> list[Feature]:
        features = list(catalogue.INTENSITY) if "intensity" in self.families else []
        return features + [one for band in chain(*self._bands) for one in band.own.values()]

    @cached_property
    def _pairs(self) -> list[tuple[int, int]]:
        numbers = range(len(self.channels))
        if "channels" not in self.families:
            return []
        if len(numbers) > _MOST_CHANNELS_FOR_ALL_PAIRS:
            return list(pairwise(numbers))
        return list(combinations(numbers, 2))

    def list_features(self) -> list[Feature]:
        shared = [one for band in chain(*self._bands) for one in band.shared.values()]
        if self.channels:
            shared = list(map(catalogue.over_channels, shared))
        of_pairs = [
            catalogue.pair_feature(self.channels[first], self.channels[second])
            for first, second in self._pairs
        ]
        return for_each_channel(self._own, self.channels) + shared + of_pairs

    def rows(self, cases: Array) -> Array:
        out = np.empty((len(cases), 1, self.n_features))
        if not np.isnan(cases).any():
            self.fill(cases, WholeImages(), out)
            return out[:, 0]
        for number, image in enumerate(cases):
            self.fill(_without_empty_margins(image)[None], WholeImages(), out[number : number + 1])
        return out[:, 0]

    def fill(self, images: Array, pooling: Pooling, out: Array) -> None:
        """Write the features of each set of pixels of `images`, (n, channels, y, x), to `out`."""
        channels = measuring.by_channel(images)
        n_own = len(self._own)
        first_pair = self.n_features - len(self._pairs)
        shared = out[..., len(channels) * n_own : first_pair]
        shared[...] = 0
        with np.errstate(all="ignore"):  # constant sets divide by zero, and are then set right
            for number, channel in enumerate(channels):
                own = out[..., number * n_own : (number + 1) * n_own]
                self._add_channel(channel, pooling, own, shared)
            if len(channels) > 1:
                shared /= len(channels)
            for column, (first, second) in enumerate(self._pairs, first_pair):
                pair = channels[first], channels[second]
                out[..., column] = measuring.channel_correlation(*pair, pooling)
        if not np.isfinite(out).all():
            remedy = "Rescale it" if out.dtype == np.float64 else "Pass dtype='float64', rescale it"
            raise ValueError(
                f"An image holds values up to {np.nanmax(np.abs(images)):.3g}, whose features "
                f"overflow {out.dtype}. {remedy}, or replace such values by NaN."
            )

    def _add_channel(self, channel: Array, pooling: Pooling, own: Array, shared: Array) -> None:
        """Write a channel's own columns, and add its part of the shared ones."""
        mean, deviation, skewness = measuring.intensity(channel, pooling)
        next_own = next_shared = 0
        if "intensity" in self.families:
            own[..., 0], own[..., 1], own[..., 2] = mean, np.log(deviation), skewness
            next_own = len(catalogue.INTENSITY)
        for bands in self._bands:
            levels = [band.level for band in bands]
            found = measuring.texture(channel, deviation, levels, pooling, own.dtype)
            for band, statistics in zip(bands, found, strict=True):
                for statistic in band.own:
                    own[..., next_own] = statistics[..., statistic]
                    next_own += 1
                columns = slice(next_shared, next_shared + len(band.shared))
                shared[..., columns] += statistics.take(band.shared_places, axis=-1)
                next_shared = columns.stop


def _without_empty_margins(image: Array) -> Array:
    """Crop what is missing all round, so that padding changes neither the cost nor the rounding."""
    seen: Array = np.any(~np.isnan(image), axis=0)
    if seen.all() or not seen.any():
        return image
    rows, columns = np.flatnonzero(seen.any(axis=1)), np.flatnonzero(seen.any(axis=0))
    return image[:, rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]


def _choose_depth(request: Request, wavelets: dict[str, WaveletFilter]) -> int:
    if request.n_levels is not None:
        depth = check_count("n_levels", request.n_levels)
        if depth > _DEEPEST:
            raise ValueError(f"No image is large enough for n_levels={depth}. Use fewer levels.")
        return depth
    shortest = min(wavelets.values(), key=lambda wavelet: wavelet.length)
    depth = _DEFAULT_DEPTH
    while depth > 1 and 2 * reach(shortest, depth) + 1 > _WIDEST_SHARE * min(request.shape):
        depth -= 1
    return depth


def plan_for_images(request: Request) -> ImagePlan:
    """Check the parameters."""
    wavelets = choose_wavelets(request.wavelet, ["haar"])
    families = choose_families(request.features, catalogue.FAMILIES)
    if families == ("channels",) and len(request.channels) < 2:
        raise ValueError(
            "features='channels' relates channels, but the images have one. Choose another of "
            f"{list(catalogue.FAMILIES)}."
        )
    depth = _choose_depth(request, wavelets)
    return ImagePlan(wavelets, depth, families, request.rotation_invariant, request.channels)
