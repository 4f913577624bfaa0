"""The one way in: from any container to floats on a regular grid, plus labels."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from skwave._base.axis_reader import read_axis
from skwave._base.containers import Dim, Layout, unpack
from skwave._base.time_axis import TimeAxis
from skwave._base.values import is_lazy, screen
from skwave._kernels.jit import Array


@dataclass(frozen=True)
class Batch:
    """Series, or fields, in the last axes of `values`, which must not be written to."""

    values: Any
    dims: tuple[str, ...]  # those that count series
    coords: Mapping[str, xr.Variable]  # those that do not run along time
    axes: tuple[TimeAxis, ...]
    layout: Layout
    has_missing: bool  # always True for Dask, where it is not known yet
    name: str = ""
    long_name: str = ""
    units: str = ""
    n_trimmed: int = 0  # times at the ends at which every series was missing

    @property
    def axis(self) -> TimeAxis:
        """The time axis."""
        return self.axes[-1]

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the dimensions that count series."""
        return self.values.shape[: len(self.dims)]

    @property
    def n_series(self) -> int:
        """How many series or fields there are."""
        return math.prod(self.shape)

    @property
    def is_field(self) -> bool:
        """Whether the items are 2-D fields."""
        return len(self.axes) == 2

    @property
    def is_table(self) -> bool:
        """Whether this is scikit-learn's kind of input: a plain table whose rows are series."""
        return (self.layout.kind, self.layout.ndim, self.layout.core) == ("array", 2, (1,))

    def rows(self) -> Array:
        """Return the series in memory, one to a row, as float64."""
        return np.asarray(self.values, dtype=float).reshape(-1, self.axis.size)

    def loaded(self) -> "Batch":
        """Return this batch in memory."""
        if not is_lazy(self.values):
            return self
        values = np.asarray(self.values)
        return replace(self, values=values, has_missing=screen(values))

    def observed_span(self) -> tuple[int, int]:
        """Return where the times start and stop at which any series is known to have a value."""
        if not self.has_missing or self.is_field or is_lazy(self.values):
            return 0, self.axis.size
        seen = np.flatnonzero(~np.isnan(self.values).all(axis=tuple(range(len(self.dims)))))
        return int(seen[0]), int(seen[-1]) + 1

    def cut(self, start: int, stop: int) -> "Batch":
        """Return a stretch of time."""
        if stop - start == self.axis.size:
            return self
        values = self.values[..., start:stop]
        missing = self.has_missing and (is_lazy(values) or bool(np.isnan(values).any()))
        return replace(self, values=values, axes=(self.axis.cut(start, stop),), has_missing=missing)

    def trimmed(self) -> "Batch":
        """Drop the times at either end at which every series is missing."""
        start, stop = self.observed_span()
        return replace(self.cut(start, stop), n_trimmed=self.axis.size - (stop - start))

    def window_counter(self, jointly: bool = False) -> Callable[[int], float] | None:
        """Return a function that counts the gap-free windows of a width, in an average series.

        It is None if no series is known to have an inner gap. `jointly` counts the windows in
        which no series has one.
        """
        if not self.has_missing or self.is_field or is_lazy(self.values):
            return None
        seen = ~np.isnan(self.values).reshape(-1, self.axis.size)
        seen = seen[seen.any(axis=1)]
        seen = seen.all(axis=0, keepdims=True) if jointly else seen
        turns = np.flatnonzero(np.diff(seen, axis=1, prepend=False, append=False))
        runs = turns[1::2] - turns[::2]
        if runs.size == len(seen) and not jointly:
            return None
        return lambda width: np.maximum(runs - width + 1, 0).sum() / len(seen)

    def label(self, values: Any, extra: tuple[str, ...] = ()) -> xr.DataArray:
        """Label series like these, (*shape, *extra, time), in the input's order behind `extra`."""
        time, attrs = self.axis.name, self.units_attr(1)
        coords = {**self.coords, time: self.axis.coordinate()}
        array = xr.DataArray(values, coords, (*self.dims, *extra, time), self.name or None, attrs)
        order = list(self.dims)
        order.insert(self.layout.core[0], time)
        return array.transpose(*extra, *order)

    def avoiding(self, taken: Collection[str]) -> "Batch":
        """Put ``input_`` before the names that an output needs, such as a pressure `level`."""

        def free(name: Any) -> str:
            return f"input_{name}" if name in taken else name

        coords = {
            free(name): xr.Variable(tuple(map(free, coord.dims)), coord.data, coord.attrs)
            for name, coord in self.coords.items()
        }
        return replace(self, dims=tuple(map(free, self.dims)), coords=coords)

    def units_attr(self, power: int, time_power: int = 0) -> dict[str, str]:
        """Return the attribute that gives the data's units to a power, times or per time."""
        if not self.units or not power:
            return {}
        units = self.units
        if power != 1 and units != "1":
            units = f"{units}^{power}" if units.isalpha() else f"({units})^{power}"
        return {
            "units": units
            + {-1: "/", 0: "", 1: " "}[time_power]
            + (self.axis.unit or "step") * abs(time_power)
        }


def read(
    X: Any,
    dim: Dim = None,
    sampling_interval: Any = None,
    *,
    supervised: bool = False,
    fields: bool = False,
    chunk: bool = False,
    after: TimeAxis | None = None,
) -> Batch:
    """Read and check X.

    `fields` tells whether the caller can handle a pair of dimensions. A `chunk` of a stream may
    be all missing, and continues the axis `after`.
    """
    if isinstance(dim, tuple | list) and not fields:
        raise ValueError(f"dim={dim!r} names a field, but this method takes series. Name one dim.")
    raw = unpack(X, dim, supervised)
    if raw.values.size == 0:
        raise ValueError(
            f"X is empty: 0 feature(s) (shape={raw.values.shape}) while a minimum of 2 is "
            "required. Check the selection that made it."
        )
    has_missing = is_lazy(raw.values) or screen(raw.values)
    if has_missing and not chunk and not is_lazy(raw.values) and np.isnan(raw.values).all():
        raise ValueError("Every value of X is missing (NaN). Check the selection that made it.")
    names = tuple(raw.dims[axis] for axis in raw.core)
    steps = sampling_interval
    if not (len(names) == 2 and isinstance(steps, tuple | list) and len(steps) == 2):
        steps = (sampling_interval,) * len(names)
    values, axes = raw.values, []
    for axis, name, step in zip(raw.core, names, steps, strict=True):
        attrs = raw.coords[name].attrs if name in raw.coords else {}
        size, labels = values.shape[axis], raw.labels.get(name)
        found, source = read_axis(name, size, labels, attrs, step, len(names) == 1, after)
        axes.append(found)
        if source is not None:
            values = values[(slice(None),) * axis + (source,)]
            if (source < 0).any():
                absent = (source < 0).reshape(-1, *[1] * (values.ndim - axis - 1))
                values, has_missing = np.where(absent, np.nan, values), True
    others = [axis for axis in range(values.ndim) if axis not in raw.core]
    label = "" if raw.name is None else str(raw.name)
    return Batch(
        values.transpose([*others, *raw.core]),
        tuple(raw.dims[axis] for axis in others),
        {name: coord for name, coord in raw.coords.items() if not set(coord.dims) & set(names)},
        tuple(axes),
        Layout(raw.kind, values.ndim, names, raw.core),
        has_missing,
        label,
        str(raw.attrs.get("long_name", label)),
        str(raw.attrs.get("units", "")),
    )
