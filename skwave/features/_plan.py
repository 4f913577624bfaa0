"""What the plans for series and for images have in common."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from skwave._base.analysis import Analysis, Needs, feature_row, single_output
from skwave._base.plan import Plan
from skwave._input.batch import Batch
from skwave._types import Array
from skwave.features._catalogue import Feature
from skwave.filters import WaveletFilter, wavelet_filter


@dataclass(frozen=True)
class Request:
    """The estimator's parameters, still unchecked, and the shape of a case."""

    wavelet: Any
    features: Any
    n_levels: Any
    rotation_invariant: bool
    shape: tuple[int, ...]  # the length of a series, or the two sides of an image
    channels: tuple[str, ...]  # their names; none if X has no axis of channels


class FeaturePlan(Plan):
    """A subclass lists its features and computes them. It holds nothing of the data."""

    def list_features(self) -> Sequence[Feature]:
        """Describe each column of `rows`."""
        raise NotImplementedError

    def rows(self, cases: Array) -> Array:
        """Return a finite row for each case, whatever its size and its missing values.

        `cases` is float64, (n, channels, time) or (n, channels, y, x), and must not be written
        to. It has one channel if X has none.
        """
        raise NotImplementedError

    @cached_property
    def _names(self) -> tuple[str, ...]:
        return tuple(feature.name for feature in self.list_features())

    def features(self, batch: Batch) -> Analysis:
        return Analysis(single_output(self.rows), feature_row(len(self._names)), Needs(length=0))

    def feature_names(self, n: int) -> Sequence[str]:
        return self._names


def choose_wavelets(wavelet: Any, default: Sequence[str]) -> dict[str, WaveletFilter]:
    """Check the parameter `wavelet`, and return each filter under its name in features."""
    if wavelet is None:
        wavelet = default
    is_list = isinstance(wavelet, list | tuple | np.ndarray)
    if is_list and len(wavelet) == 0:
        raise ValueError("wavelet is empty. Name at least one, such as 'haar', or pass None.")
    are_several = is_list and not any(isinstance(one, int | float | np.number) for one in wavelet)
    filters: dict[str, WaveletFilter] = {}
    for number, one in enumerate(map(wavelet_filter, wavelet if are_several else [wavelet])):
        name = f"custom{number}" if one.name == "custom" and are_several else one.name
        if name in filters:
            raise ValueError(f"wavelet={wavelet!r} names {name!r} twice. Name each once.")
        filters[name] = one
    return filters
