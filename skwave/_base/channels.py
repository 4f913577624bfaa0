"""A dimension of channels, whose features go side by side in one row."""

import math
from collections.abc import Hashable, Sequence, Sized
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, Self

import numpy as np
import xarray as xr

from skwave._input.batch import Batch
from skwave._support.warning import warn


def _input_axes(batch: Batch) -> list[int]:
    """Return the axis of the input that each of the batch's dimensions was."""
    return [axis for axis in range(batch.layout.ndim) if axis not in batch.layout.core]


def _find(channel_dim: Hashable, batch: Batch) -> int:
    """Return the position of a name or an axis number among the batch's dimensions."""
    axes, ndim = _input_axes(batch), batch.layout.ndim
    if isinstance(channel_dim, str) and channel_dim in batch.dims:
        return batch.dims.index(channel_dim)
    if isinstance(channel_dim, Integral) and not isinstance(channel_dim, bool):
        axis = int(channel_dim) + ndim if int(channel_dim) < 0 else int(channel_dim)
        if axis in axes:
            return axes.index(axis)
    if not axes:
        raise ValueError(
            f"channel_dim={channel_dim!r}, but X has no dimension beside those that are analysed. "
            "Leave channel_dim out, or add the channels to X."
        )
    choices = axes if batch.layout.kind == "array" else [*batch.dims, *axes]
    raise ValueError(
        f"channel_dim={channel_dim!r} is not a dimension of X that counts series. Use one of "
        f"{choices}."
    )


def _labels(batch: Batch, position: int) -> tuple[Any, ...] | None:
    """Return the channels' labels, if each has its own."""
    coordinate = batch.coords.get(batch.dims[position])
    if coordinate is not None:
        labels = tuple(coordinate.to_index())
    else:
        labels = batch.listed_names
    return labels if len(set(labels)) == batch.shape[position] else None


def _without(batch: Batch, position: int) -> Batch:
    """Drop the dimension of the channels, and keep the labels of the cases."""
    name = batch.dims[position]
    return replace(
        batch,
        values=batch.values[(slice(None),) * position + (0,)],
        dims=tuple(dim for dim in batch.dims if dim != name),
        coords={key: one for key, one in batch.coords.items() if name not in one.dims},
        listed_names=(),
    )


@dataclass(frozen=True)
class Channels:
    """The channels seen at `fit`."""

    channel_dim: Hashable  # as the user gave it
    position: int  # among the dimensions that count series
    name: str
    size: int
    labels: tuple[Any, ...] | None

    @classmethod
    def of(cls, channel_dim: Hashable, batch: Batch) -> Self:
        """Find the channels in the input of `fit`."""
        position = _find(channel_dim, batch)
        name, size = batch.dims[position], batch.shape[position]
        return cls(channel_dim, position, name, size, _labels(batch, position))

    @property
    def names(self) -> tuple[str, ...]:
        """What the channels are called in the names of features."""
        if self.labels:
            return tuple(map(str, self.labels))
        return tuple(f"channel{number}" for number in range(self.size))

    def feature_names(self, names: Sequence[str]) -> list[str]:
        """Name the features of each channel in turn."""
        return [f"{channel}__{name}" for channel in self.names for name in names]

    def behind_the_cases(self, batch: Batch) -> tuple[Any, Batch]:
        """Return the values as (*cases, channels, *axes), and a batch with the cases' labels."""
        position, last = self._position_in(batch), len(batch.dims) - 1
        in_order = batch.values[(slice(None),) * position + (self._order_in(batch, position),)]
        return np.moveaxis(in_order, position, last), _without(batch, position)

    def last(self, batch: Batch) -> Batch:
        """Return the batch of `fit` with the channels as its last dimension."""
        values = np.moveaxis(batch.values, self.position, len(batch.dims) - 1)
        others = [dim for dim in batch.dims if dim != self.name]
        return replace(batch, values=values, dims=(*others, self.name))

    def side_by_side(self, values: Any, batch: Batch) -> tuple[Any, Batch]:
        """Join the channels' features. Return them, and a batch that has the cases' labels."""
        position = self._position_in(batch)
        by_channel = np.moveaxis(values.reshape(*batch.shape, -1), position, -2)
        by_channel = by_channel[..., self._order_in(batch, position), :]
        cases = _without(batch, position)
        return by_channel.reshape(*cases.shape, -1), cases

    def apart(self, rows: xr.DataArray) -> xr.DataArray:
        """Undo `side_by_side`, on features that run along the last dimension."""
        if rows.shape[-1] % self.size:
            raise ValueError(
                f"X has {rows.shape[-1]} features, which {self.size} channels cannot share. Pass "
                "what transform returns."
            )
        *case_dims, feature = rows.dims
        position = min(self.position, len(case_dims))
        values = np.moveaxis(rows.data.reshape(*rows.shape[:-1], self.size, -1), -2, position)
        coords = dict(rows.isel({feature: 0}, drop=True).coords)
        if self.labels is not None:
            coords[self.name] = xr.DataArray(list(self.labels), dims=self.name)
        dims = [*case_dims[:position], self.name, *case_dims[position:], feature]
        return xr.DataArray(values, coords, dims)

    def _position_in(self, batch: Batch) -> int:
        if batch.layout.kind == "xarray" and self.name in batch.dims:
            return batch.dims.index(self.name)
        has_no_names = batch.layout.kind == "array" and isinstance(self.channel_dim, str)
        if has_no_names and self.position < len(batch.dims):
            return self.position
        return _find(self.channel_dim, batch)

    def _order_in(self, batch: Batch, position: int) -> list[int] | slice:
        """Return what puts the channels in the order of `fit`."""
        labels = _labels(batch, position)
        if batch.shape[position] != self.size:
            raise ValueError(
                f"X has {batch.shape[position]} channels, where fit saw {self.size}. Pass the "
                "same channels."
            )
        if labels is None or self.labels is None or labels == self.labels:
            return slice(None)
        if set(labels) != set(self.labels):
            raise ValueError(
                f"X has the channels {list(labels)}, where fit saw {list(self.labels)}. Pass the "
                "same channels."
            )
        return [labels.index(label) for label in self.labels]


def warn_of_channels(batch: Batch, y: Any, caller: str) -> None:
    """Warn if the number of targets shows that an axis of the batch holds channels."""
    if len(batch.dims) < 2 or not isinstance(y, Sized) or getattr(y, "ndim", 1) == 0:
        return
    if len(y) == batch.n_series or getattr(y, "shape", None) == batch.shape:
        return
    for position in reversed(range(len(batch.dims))):
        if batch.n_series == len(y) * batch.shape[position]:
            is_named = batch.layout.kind == "xarray"
            found = batch.dims[position] if is_named else _input_axes(batch)[position]
            remedy = f"Pass channel_dim={found!r}, to put each case's channels side by side."
            break
    else:
        if len(y) not in batch.shape:
            return
        n_channels = math.prod(batch.shape) // len(y)
        remedy = f"Reshape X so that one axis holds all {n_channels}, and name it in channel_dim."
    warn(
        f"y has {len(y):,} values, but {caller} gives a row for each of the {batch.n_series:,} "
        f"series in X, so X seems to hold channels. {remedy}"
    )
