"""The labels, step and unit of the axis along which a series runs."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from skwave._types import Array

_DIGITS, _MOST_DIGITS = 10, 14
_LONG_NUMBER = 1e7  # such as seconds since 1970, whose fractions must still show


@dataclass(frozen=True)
class TimeAxis:
    """A regular axis. Unlabelled axes count from `first` in steps of `step`."""

    name: str
    size: int
    step: float = 1.0
    unit: str = ""
    given_labels: Array | None = None
    first: int = 0
    attrs: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    zone: datetime.tzinfo | None = None  # whose clock the labels are on
    given_zone: datetime.tzinfo | None = None  # the one that they came in
    spelling: str = ""  # how its labels were read, which those of a second input follow
    has_own_calendar: bool = False  # whether it skips days, as trading days do
    rearranged: bool = False  # whether the values were sorted, or absent rows put in
    source: Array | None = None  # if so, each position's place in the input, or -1
    index: pd.Index | None = None  # the labels as pandas had them, if they are all there

    @property
    def labels(self) -> Array:
        """One label for each position."""
        if self.given_labels is not None:
            return self.given_labels
        counts = np.arange(self.first, self.first + self.size)
        return counts if self.step == 1 else counts * self.step

    @property
    def is_counted(self) -> bool:
        """Whether the labels are consecutive whole numbers, which need no memory."""
        return self.given_labels is None and self.step == 1

    @property
    def is_text(self) -> bool:
        """Whether the labels are mere names."""
        return self.given_labels is not None and self.given_labels.dtype.kind == "U"

    def coordinate(self) -> xr.Variable:
        """Return the labels as a coordinate."""
        return xr.Variable(self.name, self._range_or_labels(), dict(self.attrs))

    def _range_or_labels(self) -> pd.RangeIndex | Array:
        return pd.RangeIndex(self.first, self.first + self.size) if self.is_counted else self.labels

    def cut(self, start: int, stop: int) -> "TimeAxis":
        """Return a stretch of this axis."""
        labels = None if self.given_labels is None else self.given_labels[start:stop]
        index = None if self.index is None else self.index[start:stop]
        source = None if self.source is None else self.source[start:stop]
        size, first = stop - start, self.first + start
        return replace(
            self, size=size, given_labels=labels, index=index, source=source, first=first
        )

    def to_index(self) -> pd.Index:
        """Return the labels for pandas, with their periods or time zone."""
        if self.index is not None:
            return self.index
        return pd.Index(self._range_or_labels(), name=self.name)

    def describe(self, position: int) -> str:
        """Name a position for a message."""
        if self.given_labels is None:
            return f"position {self.first + position}"
        return f"{self.name} {format_label(self.given_labels[position])}"

    def labels_at(self, positions: Array, nullable: bool = True) -> Array:
        """Return the labels at positions, with a missing label where a position is NaN.

        cftime dates cannot be missing, so they become decimal years if any may be.
        """
        missing, labels = np.isnan(positions), self.labels
        if labels.dtype == object and (nullable or missing.any()):
            labels = xr.DataArray(labels).dt.decimal_year.values
        labels = np.asarray(labels[np.where(missing, 0, positions).astype(int)])
        if labels.dtype == object:
            return labels
        if labels.dtype.kind in "mM":
            return np.where(missing, np.array("NaT", labels.dtype), labels)
        if labels.dtype.kind == "U":
            return np.where(missing, "", labels)
        return np.where(missing, np.nan, labels.astype(float))


def format_label(label: Any) -> str:
    """Write a time label briefly."""
    if isinstance(label, np.datetime64) and not np.isnat(label):
        text = np.datetime_as_string(label, unit="us").replace("T", " ")
        return text.rstrip("0").rstrip(".").removesuffix(" 00:00:00")
    if isinstance(label, np.timedelta64):
        label = pd.Timedelta(label)
    if isinstance(label, float | np.floating):
        digits = _DIGITS if abs(float(label)) < _LONG_NUMBER else _MOST_DIGITS
        return f"{label:.{digits}g}"
    return str(label).removesuffix(" 00:00:00")
