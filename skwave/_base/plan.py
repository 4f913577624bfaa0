"""A plan: an estimator's checked settings for series of a given outline."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from skwave._base.analysis import Analysis
from skwave._base.result import Result
from skwave._input.batch import Batch
from skwave._input.time_axis import TimeAxis
from skwave._input.values import is_lazy
from skwave._types import Array
from skwave._wavelets.masks import FieldMasks


@dataclass(frozen=True)
class WholeWindows:
    """Counts the windows of a width that hold no gap, in an average series."""

    runs: Array  # the lengths of the stretches between gaps
    n_series: int

    def __call__(self, width: int) -> float:
        return np.maximum(self.runs - width + 1, 0).sum() / self.n_series


def _whole_windows(batch: Batch, jointly: bool) -> WholeWindows | None:
    if not batch.has_missing or batch.is_field or is_lazy(batch.values):
        return None
    seen = ~np.isnan(batch.values).reshape(-1, batch.axis.size)
    seen = seen[seen.any(axis=1)]
    if jointly:
        seen = seen.all(axis=0, keepdims=True)
    turns = np.flatnonzero(np.diff(seen, axis=1, prepend=False, append=False))
    runs = turns[1::2] - turns[::2]
    only_ends_are_missing = runs.size == len(seen)
    if only_ends_are_missing and not jointly:
        return None
    return WholeWindows(runs, len(seen))


def _field_masks(batch: Batch) -> FieldMasks | None:
    if not batch.has_missing or not batch.is_field or is_lazy(batch.values):
        return None
    return FieldMasks(np.isnan(batch.items()))


@dataclass(frozen=True)
class Outline:
    """What planning may know of the input: its axes and gaps, but none of its values."""

    axes: tuple[TimeAxis, ...]
    whole_windows: WholeWindows | None = None  # None if no series is known to have an inner gap
    open_ended: bool = False  # a stream, whose length is not known yet
    masks: FieldMasks | None = None  # None if no field is known to have a masked pixel

    @classmethod
    def of(cls, batch: Batch, jointly: bool = False) -> Self:
        """Outline a batch. `jointly` counts the windows in which no series has a gap."""
        return cls(batch.axes, _whole_windows(batch, jointly), masks=_field_masks(batch))

    @property
    def axis(self) -> TimeAxis:
        """The time axis."""
        return self.axes[-1]

    @property
    def is_field(self) -> bool:
        """Whether the items are 2-D fields."""
        return len(self.axes) == 2


class Plan:
    """The base of the frozen dataclasses that `fit`, `transform` and `partial_fit` share."""

    @property
    def n_levels(self) -> int | tuple[int, ...] | None:
        """The estimator's ``n_levels_``, if it has levels."""
        return None

    def analysis(self, batch: Batch) -> Analysis:
        """Declare what `fit` computes."""
        raise NotImplementedError

    def features(self, batch: Batch) -> Analysis:
        """Declare what `transform` computes, as the output ``values``."""
        raise NotImplementedError

    def feature_names(self, n: int) -> Sequence[str]:
        """Name the features of series of length n."""
        raise NotImplementedError

    def after_fit(self, batch: Batch, result: Result) -> Self:
        """Return the plan to keep, with any setting that the training data decide."""
        return self
