"""Series as plain floats on a regular grid, with their labels beside them."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from skwave._input.containers import Layout
from skwave._input.screening import screen
from skwave._input.time_axis import TimeAxis
from skwave._input.values import is_lazy
from skwave._types import Array


def free_name(name: str, taken: Collection[Any]) -> str:
    """Return `name`, with ``input_`` before it as often as it takes to be new."""
    while name in taken:
        name = f"input_{name}"
    return name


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
    listed_names: tuple[str, ...] = ()  # of the series of a list, which results number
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

    @property
    def is_labelled(self) -> bool:
        """Whether the times have labels to be matched by. Row numbers are such."""
        return self.axis.given_labels is not None or self.axis.index is not None

    def items(self) -> Any:
        """Return the series or fields along one axis."""
        return self.values.reshape(-1, *self.values.shape[len(self.dims) :])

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

    def trimmed(self, keep_end: bool = False) -> "Batch":
        """Drop the times at either end, or at the start, at which every series is missing."""
        start, stop = self.observed_span()
        if keep_end:
            stop = self.axis.size
        if stop - start == self.axis.size:
            return self
        return replace(self.cut(start, stop), n_trimmed=self.axis.size - (stop - start))

    def label(self, values: Any, extra: tuple[str, ...] = ()) -> xr.DataArray:
        """Label series like these, (*shape, *extra, time), in the input's order behind `extra`."""
        time, attrs = self.axis.name, self.units_attr(1)
        coords = {**self.coords, time: self.axis.coordinate()}
        array = xr.DataArray(values, coords, (*self.dims, *extra, time), self.name or None, attrs)
        order = list(self.dims)
        order.insert(self.layout.core[0], time)
        return array.transpose(*extra, *order)

    def avoiding(self, taken: Collection[str], time_too: bool = False) -> "Batch":
        """Put ``input_`` before the names that an output needs, such as a pressure `level`."""
        own = {*self.dims, *self.coords}
        if time_too:
            own |= {axis.name for axis in self.axes}
        new = {name: free_name(name, {*taken, *own}) for name in own if name in taken}
        if not new:
            return self

        def rename(name: Any) -> str:
            return new.get(name, name)

        coords = {
            rename(name): xr.Variable(tuple(map(rename, coord.dims)), coord.data, coord.attrs)
            for name, coord in self.coords.items()
        }
        axes = tuple(replace(axis, name=rename(axis.name)) for axis in self.axes)
        return replace(self, dims=tuple(map(rename, self.dims)), coords=coords, axes=axes)

    def units_attr(self, power: int, time_power: int = 0) -> dict[str, str]:
        """Return the attribute that gives the data's units to a power, times or per time."""
        if not self.units or not power:
            return {}
        units = self.units
        if power != 1 and units != "1":
            units = f"{units}^{power}" if units.isalpha() else f"({units})^{power}"
        time_unit = self.axis.unit or "step"
        if time_power > 0:
            units = f"{units} {time_unit}"
        elif time_power < 0:
            units = f"{units}/{time_unit}"
        return {"units": units}
