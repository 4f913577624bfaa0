"""The plan for series: which statistics are taken at which levels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from skwave._support.checks import check_count
from skwave._support.limits import check_fits_in_memory
from skwave._types import Array
from skwave._wavelets.pyramid import deepest_level
from skwave.features._catalogue import Feature, choose_families, for_each_channel
from skwave.features._plan import FeaturePlan, Request, choose_wavelets
from skwave.features._series import correlations
from skwave.features._series.band_statistics import BAND_STATISTICS
from skwave.features._series.bands import Grid, decompose, filter_blocks
from skwave.features._series.block_statistics import BLOCK_STATISTICS
from skwave.features._series.preparation import equal_stretches, standardise
from skwave.features._series.statistic import Levels, Statistic, Units
from skwave.features._series.whole_statistics import WholeStatistic, whole_statistics
from skwave.filters import WaveletFilter

FAMILIES = (
    "values",
    "timing",
    "spectrum",
    "energy",
    "quantiles",
    "shares",
    "rhythm",
    "modulation",
    "phase",
    "patterns",
    correlations.FAMILY,
)
_WAVELETS = ("haar", "d4")
# The most levels of each kind that keep a row below 1,000 features.
_MOST_DESCRIBED, _MOST_FINER, _MOST_COARSER = 9, 6, 5
_BYTES_FOR_A_FEATURE = 400  # its name and its definition
_BYTES_FOR_A_VALUE = 400  # of a series: its bands, its patterns and the kernels' buffers


def _levels(kind: Levels, depth: int) -> Array:
    if kind is Levels.EVERY:
        return np.arange(1, depth + 1)
    described = np.linspace(1, depth, min(depth, _MOST_DESCRIBED)).round().astype(np.int64)
    if kind is Levels.FINER:
        return described[: min(_MOST_FINER, max(described.size - 1, 1))]
    if kind is Levels.COARSER:
        return described[-_MOST_COARSER:]
    return described


class _Placed(NamedTuple):
    """A statistic, and the levels at which it is taken."""

    statistic: Statistic[Any]
    levels: Array

    def compute(self, source: Any, grid: Grid) -> tuple[Array, Units]:
        found = self.statistic.compute(source, grid.at(self.levels - 1))
        return found.reshape(len(found), -1), self.statistic.units


@dataclass(frozen=True)
class SeriesPlan(FeaturePlan):
    """A row holds the features of each channel in turn, and then their correlations."""

    wavelets: dict[str, WaveletFilter]
    families: tuple[str, ...]
    depth: int
    length: int  # at fit; it sets the resolution of the course and the spectrum
    channels: tuple[str, ...]

    @property
    def n_levels(self) -> int:
        return self.depth

    def _place(self, statistics: Sequence[Statistic[Any]]) -> list[_Placed]:
        """Give each chosen statistic its levels, but for those where it would reach too far.

        A filter that is wider than the series meets its mirror image, and symmetry then fixes
        some statistics whatever the data.
        """
        placed = []
        for statistic in statistics:
            levels = _levels(statistic.levels, self.depth)
            deepest = max(deepest_level(self.length) - statistic.reach, 1)
            if statistic.family in self.families and levels[0] <= deepest:
                placed.append(_Placed(statistic, levels[levels <= deepest]))
        return placed

    @cached_property
    def _of_whole(self) -> list[WholeStatistic]:
        return [one for one in whole_statistics(self.length) if one.family in self.families]

    @cached_property
    def _of_bands(self) -> list[_Placed]:
        return self._place(BAND_STATISTICS)

    @cached_property
    def _of_blocks(self) -> list[_Placed]:
        return self._place(BLOCK_STATISTICS)

    @property
    def _correlations(self) -> correlations.Correlations | None:
        if correlations.FAMILY not in self.families or len(self.channels) < 2:
            return None
        name, wavelet = next(iter(self.wavelets.items()))
        levels = tuple(_levels(Levels.DESCRIBED, self.depth).tolist())
        return correlations.Correlations(self.channels, name, wavelet, levels)

    def _features_of_a_channel(self) -> Iterator[Feature]:
        """Name the columns of `_columns`, in its order."""
        for statistic in self._of_whole:
            yield from statistic.features()
        for name in self.wavelets:
            for statistic, levels in self._of_bands:
                for level in levels.tolist():
                    band = f"the {name} band W{level} (scale {2 ** (level - 1)})"
                    yield from statistic.features(f"_{name}_W{level}", of=band)
        for statistic, levels in self._of_blocks:
            for scale in (2 ** (levels - 1)).tolist():
                yield from statistic.features(f"_scale{scale}", scale=scale)

    def _columns(self, series: Array) -> Iterator[tuple[Array, Units]]:
        """Yield each statistic of standardised series."""
        for statistic in self._of_whole:
            yield statistic.compute(series), statistic.units
        grid = Grid.of(series.shape[1], self.depth)
        if self._of_bands:
            for wavelet in self.wavelets.values():
                bands = decompose(series, wavelet, grid)
                yield from (one.compute(bands, grid) for one in self._of_bands)
        if self._of_blocks:
            blocks = filter_blocks(series, grid)
            yield from (one.compute(blocks, grid) for one in self._of_blocks)

    @cached_property
    def _n_for_a_channel(self) -> int:
        by_level = self._of_bands * len(self.wavelets) + self._of_blocks
        n_by_level = sum(len(one.statistic.columns) * one.levels.size for one in by_level)
        return sum(len(one.columns) for one in self._of_whole) + n_by_level

    def list_features(self) -> list[Feature]:
        features = for_each_channel(list(self._features_of_a_channel()), self.channels)
        if self._correlations is not None:
            features += self._correlations.features()
        return features

    def _rows_of_channels(self, cases: Array) -> Array:
        each_alone = cases.reshape(-1, 1, cases.shape[-1])
        rows = np.empty((len(each_alone), self._n_for_a_channel))
        for numbers, block in equal_stretches(each_alone):
            standardised = standardise(block[:, 0])
            columns = self._columns(standardised.series)
            rows[numbers] = np.hstack([standardised.in_units(*one) for one in columns])
        return rows.reshape(len(cases), -1)

    def check_size(self) -> None:
        """Refuse so many channels that not even the features' names could be held."""
        n_channels = len(self.channels)
        n_features = n_channels * self._n_for_a_channel
        if self._correlations is not None:
            n_features += self._correlations.n_features
        remedy = "Check channel_dim and dim, or choose families without 'correlation'."
        what = f"The features of {n_channels:,} channels"
        check_fits_in_memory(n_features, what, remedy, _BYTES_FOR_A_FEATURE)

    def rows(self, cases: Array) -> Array:
        length = cases.shape[-1]
        what = f"The bands of a series of {length:,} values"
        check_fits_in_memory(length, what, "Cut it into windows.", _BYTES_FOR_A_VALUE)
        parts = []
        if self._n_for_a_channel:
            parts.append(self._rows_of_channels(cases))
        if self._correlations is not None:
            parts.append(self._correlations.rows(cases))
        return np.hstack(parts)


def _choose_depth(n_levels: int | None, length: int) -> int:
    deepest = max(deepest_level(length), 1)
    if n_levels is None:
        return max(deepest - 1, 1)
    depth = check_count("n_levels", n_levels)
    if depth > deepest:
        raise ValueError(
            f"n_levels={depth} is too deep for series of at most {length:,} values. Use "
            f"n_levels={deepest} or less, or leave it out."
        )
    return depth


def plan_for_series(request: Request) -> SeriesPlan:
    """Check the parameters."""
    if request.rotation_invariant:
        raise ValueError(
            "rotation_invariant=True is for images. Pass a pair for dim, or leave it out."
        )
    families = choose_families(request.features, FAMILIES)
    if families == (correlations.FAMILY,) and len(request.channels) < 2:
        raise ValueError(
            f"features={request.features!r} relates channels, but X has only one. Pass (cases, "
            "channels, time), or choose other families."
        )
    (length,) = request.shape
    wavelets = choose_wavelets(request.wavelet, _WAVELETS)
    depth = _choose_depth(request.n_levels, length)
    plan = SeriesPlan(wavelets, families, depth, length, request.channels)
    plan.check_size()
    return plan
