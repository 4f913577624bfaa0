"""Arrange a batch as cases, each with all its channels."""

import math
from collections.abc import Hashable, Sized
from dataclasses import replace
from typing import Any

from skwave._base.channels import Channels
from skwave._input.batch import Batch
from skwave._input.time_axis import TimeAxis
from skwave._support.warning import warn


def with_one_channel_axis(batch: Batch) -> Batch:
    """Join all the dimensions that lie between the cases and time into one."""
    if len(batch.dims) <= 2:
        return batch
    cases, *others = batch.dims
    n_cases, *sizes = batch.shape
    case_shape = batch.values.shape[len(batch.dims) :]
    return replace(
        batch,
        values=batch.values.reshape(n_cases, math.prod(sizes), *case_shape),
        dims=(cases, others[0]),
        coords={key: one for key, one in batch.coords.items() if not set(one.dims) & set(others)},
    )


def find_channels(batch: Batch, channel_dim: Hashable) -> Channels | None:
    """Return the channels: those that `channel_dim` names, or the dimension after the cases."""
    if channel_dim is not None:
        return Channels.of(channel_dim, batch)
    if len(batch.dims) < 2:
        return None
    return Channels.of(batch.dims[1], batch)


def warn_of_swapped_axes(batch: Batch, y: Any) -> None:
    """Warn if the targets count the channels, as with the tiles of a colour image."""
    if len(batch.dims) != 2 or not isinstance(y, Sized) or getattr(y, "ndim", 1) == 0:
        return
    n_cases, n_channels = batch.shape
    if len(y) == n_channels != n_cases:
        warn(
            f"y has {len(y):,} values, but X is read as {n_cases:,} cases of {n_channels:,} "
            "channels. If its first axis holds the channels, name it in channel_dim."
        )


def as_cases(batch: Batch, channels: Channels | None, channel_dim: Hashable) -> Batch:
    """Return a batch whose items are (channels, time) or (channels, y, x)."""
    n_found = 1 if len(batch.dims) < 2 else batch.shape[1]
    has_axis = channel_dim is not None or len(batch.dims) > 1
    if channels is not None and has_axis:
        values, batch = channels.behind_the_cases(batch)
        return replace(batch, values=values, axes=(TimeAxis("channel", channels.size), *batch.axes))
    n_fitted = 1 if channels is None else channels.size
    if n_found != n_fitted:
        raise ValueError(
            f"X has {n_found} channel(s), where fit saw {n_fitted}. Pass the same channels, and "
            "keep the axis of the cases even for one case."
        )
    dims = batch.dims[:1]
    return replace(
        batch,
        values=batch.values.reshape(*batch.shape[:1], 1, *(axis.size for axis in batch.axes)),
        dims=dims,
        coords={key: one for key, one in batch.coords.items() if set(one.dims) <= set(dims)},
        axes=(TimeAxis("channel", 1), *batch.axes),
    )
