"""The correlations between the channels of a case, of their values and level by level."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from skwave._types import Array
from skwave.features._catalogue import Feature
from skwave.features._series.bands import Grid, decompose
from skwave.features._series.preparation import equal_stretches, standardise
from skwave.filters import WaveletFilter

FAMILY = "correlation"


def _mean_products(unit: Array, n_channels: int) -> Array:
    """Return the mean product of each pair among every `n_channels` rows."""
    cases = unit.astype(float).reshape(-1, n_channels, unit.shape[1])
    first, second = np.triu_indices(n_channels, 1)
    return np.einsum("nat,nbt->nab", cases, cases)[:, first, second] / unit.shape[1]


@dataclass(frozen=True)
class Correlations:
    """The columns for all pairs of channels."""

    channels: tuple[str, ...]
    wavelet_name: str
    wavelet: WaveletFilter
    levels: tuple[int, ...]

    @property
    def n_features(self) -> int:
        """One for the values and one for each level, for each pair."""
        return (1 + len(self.levels)) * math.comb(len(self.channels), 2)

    def features(self) -> list[Feature]:
        """Describe the columns of `rows`."""
        sources = {"": "the values"}
        for level in self.levels:
            sources[f"_{self.wavelet_name}_W{level}"] = f"the {self.wavelet_name} band W{level}"
        return [
            Feature(f"{a}__{b}__correlation{suffix}", FAMILY, f"correlation of {of} in {a} and {b}")
            for suffix, of in sources.items()
            for a, b in combinations(self.channels, 2)
        ]

    def rows(self, cases: Array) -> Array:
        """Return a row for each of (cases, channels, time)."""
        n_channels = len(self.channels)
        rows = np.empty((len(cases), self.n_features))
        for numbers, block in equal_stretches(cases):
            series = standardise(block.reshape(-1, block.shape[-1])).series
            grid = Grid.of(series.shape[1], self.levels[-1])
            wave = decompose(series, self.wavelet, grid).wave
            spans = grid.spans[np.array(self.levels) - 1]
            sources = [series, *(wave[:, start:stop] for start, stop in spans)]
            rows[numbers] = np.hstack([_mean_products(one, n_channels) for one in sources])
        return rows
