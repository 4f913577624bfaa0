"""The one way in: from any container to a batch."""

from typing import Any

import numpy as np
import xarray as xr

from skwave._input import lists
from skwave._input.batch import Batch
from skwave._input.batching import to_batch
from skwave._input.containers import Dim, unpack
from skwave._input.pairing import onto_times_of
from skwave._input.time_axis import TimeAxis
from skwave._input.unpacked import Unpacked


def unpack_any(X: Any, dim: Dim, supervised: bool) -> Unpacked:
    """Unpack X in one piece. The series of a list must then have the same labels."""
    if not lists.holds_labelled_series(X, dim):
        return unpack(X, dim, supervised)
    raws = lists.unpack_each(X, dim)
    if not lists.have_same_labels(raws):
        raise ValueError(
            "The series in X have different time labels. Join them first, as with "
            "pandas.concat(X, axis=1)."
        )
    return lists.as_table(raws)


def read(
    X: Any,
    dim: Dim = None,
    sampling_interval: Any = None,
    *,
    supervised: bool = False,
    fields: bool = False,
    joint: bool = False,
    like: TimeAxis | None = None,
) -> Batch:
    """Read and check X.

    `supervised` tells that there is a target, `fields` that the caller can handle a pair of
    dimensions, and `joint` that it relates the series to each other. Where its time labels allow
    several readings, a second input gets that of the axis that it is `like`.
    """
    if isinstance(dim, tuple | list) and not fields:
        raise ValueError(f"dim={dim!r} names a field, but this method takes series. Name one dim.")
    if lists.holds_labelled_series(X, dim):
        return lists.read_list(lists.unpack_each(X, dim), sampling_interval, joint)
    if joint and isinstance(X, list | tuple):
        lists.refuse_unlike_tables(X)
    spelling = "" if like is None else like.spelling
    return to_batch(unpack(X, dim, supervised), sampling_interval, spelling=spelling)


def read_beside(batch: Batch, other: Any, name: str, sampling_interval: Any = None) -> Batch:
    """Read a second input, such as regressors, onto the times of `batch`: NaN where it has none.

    Time runs down a table or a plain array. `name` is that of the argument, for errors.
    """
    dim: Dim = None
    if isinstance(other, xr.DataArray):
        dim = batch.axis.name if batch.axis.name in other.dims else None
    elif not lists.holds_labelled_series(other, None) and np.ndim(other) == 2:
        dim = 0
    try:
        second = read(other, dim, sampling_interval, joint=True, like=batch.axis)
    except (ValueError, TypeError) as error:
        raise type(error)(f"{name}, here called X, cannot be read. {error}") from None
    return onto_times_of(batch, second.loaded(), name)
