"""The one way in: from any container to a batch."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from skwave._input.batch import Batch
from skwave._input.batching import to_batch
from skwave._input.containers import Dim, Layout, unpack
from skwave._input.pairing import on_shared_times, onto_times_of
from skwave._input.time_axis import TimeAxis
from skwave._input.unpacked import Unpacked
from skwave._support.warning import AssumptionWarning, warn

_LEAST_SHARED = 0.5  # of the longest series in a list


def _is_labelled_series(item: Any) -> bool:
    return isinstance(item, pd.Series | xr.DataArray) and item.ndim == 1


def _lists_labelled_series(X: Any, dim: Dim) -> bool:
    if not isinstance(X, list | tuple) or not X or not hasattr(X[0], "__len__"):
        return False
    time_runs_along_each = dim is None or isinstance(dim, str) or dim in (1, -1)
    return time_runs_along_each and any(map(_is_labelled_series, X))


def _unpack_each(X: list[Any] | tuple[Any, ...], dim: Dim) -> list[Unpacked]:
    name = dim if isinstance(dim, str) else None
    raws = [unpack(item, name if _is_labelled_series(item) else None, False) for item in X]
    if any(raw.values.ndim != 1 for raw in raws):
        raise ValueError("X mixes single series with tables or grids. Pass a list of series.")
    return raws


def _have_same_labels(raws: list[Unpacked]) -> bool:
    labels = [raw.labels.get(raw.dims[0]) for raw in raws]
    units = {
        str(raw.coords[raw.dims[0]].attrs.get("units")) for raw in raws if raw.dims[0] in raw.coords
    }
    return len(units) <= 1 and all(one is not None and one.equals(labels[0]) for one in labels)


def _as_table(raws: list[Unpacked]) -> Unpacked:
    """Stack series that have the same labels."""
    first, time = raws[0], raws[0].dims[0]
    coords = {name: coord for name, coord in first.coords.items() if name == time}
    values = np.stack([np.asarray(raw.values) for raw in raws])
    series = "input_series" if time == "series" else "series"
    return Unpacked("array", values, (series, time), (1,), first.labels, coords)


def _stack(batches: list[Batch], axis: TimeAxis) -> Batch:
    """Put single series in rows, each from the first column on."""
    values = np.full(
        (len(batches), axis.size), np.nan, np.result_type(*(b.values for b in batches))
    )
    for row, batch in zip(values, batches, strict=True):
        row[: batch.axis.size] = batch.values
    layout = Layout("array", 2, (axis.name,), (1,))
    return Batch(values, ("series",), {}, (axis,), layout, bool(np.isnan(values).any()))


def _read_list(raws: list[Unpacked], sampling_interval: Any, joint: bool) -> Batch:
    """Read each series on its own grid. Series that are related keep only their shared times."""
    if _have_same_labels(raws):
        return to_batch(_as_table(raws), sampling_interval)
    batches = [to_batch(raw, sampling_interval, may_be_all_missing=True).loaded() for raw in raws]
    longest = max(batch.axis.size for batch in batches)
    if not joint:
        counts = to_batch(unpack(np.arange(longest), None, False), sampling_interval).axis
        note = "The series have different time labels, so times count from the start of each."
        return _stack(batches, replace(counts, notes=(note,)))
    batches = on_shared_times(batches)
    if batches[0].axis.size < _LEAST_SHARED * longest:
        warn(
            f"The series in X share only {batches[0].axis.size:,} times, so "
            f"{1 - batches[0].axis.size / longest:.0%} of the longest goes unused. Leave out the "
            "short ones, or analyse the series in pairs.",
            AssumptionWarning,
        )
    labelled = next((batch for batch in batches if batch.is_labelled), batches[0])
    return _stack(batches, labelled.axis)


def _indexes(array: xr.DataArray) -> xr.Coordinates:
    return array.reset_coords(drop=True).coords


def _refuse_unlike_tables(X: list[Any] | tuple[Any, ...]) -> None:
    """Tables and grids in a list are stacked by position, which only equal labels allow."""
    labelled = [xr.DataArray(item) for item in X if isinstance(item, pd.DataFrame | xr.DataArray)]
    if labelled and not all(_indexes(item).equals(_indexes(labelled[0])) for item in labelled):
        raise ValueError(
            "X lists tables or grids with different labels. Join them first, as with pandas.concat "
            "or xarray.concat."
        )


def unpack_any(X: Any, dim: Dim, supervised: bool) -> Unpacked:
    """Unpack X in one piece. The series of a list must then have the same labels."""
    if not _lists_labelled_series(X, dim):
        return unpack(X, dim, supervised)
    raws = _unpack_each(X, dim)
    if not _have_same_labels(raws):
        raise ValueError(
            "The series in X have different time labels. Join them first, as with "
            "pandas.concat(X, axis=1)."
        )
    return _as_table(raws)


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
    if _lists_labelled_series(X, dim):
        return _read_list(_unpack_each(X, dim), sampling_interval, joint)
    if joint and isinstance(X, list | tuple):
        _refuse_unlike_tables(X)
    spelling = "" if like is None else like.spelling
    return to_batch(unpack(X, dim, supervised), sampling_interval, spelling=spelling)


def read_beside(batch: Batch, other: Any, name: str, sampling_interval: Any = None) -> Batch:
    """Read a second input, such as regressors, onto the times of `batch`: NaN where it has none.

    Time runs down a table or a plain array. `name` is that of the argument, for errors.
    """
    dim: Dim = None
    if isinstance(other, xr.DataArray):
        dim = batch.axis.name if batch.axis.name in other.dims else None
    elif not _lists_labelled_series(other, None) and np.ndim(other) == 2:
        dim = 0
    try:
        second = read(other, dim, sampling_interval, joint=True, like=batch.axis)
    except (ValueError, TypeError) as error:
        raise type(error)(f"{name}, here called X, cannot be read. {error}") from None
    return onto_times_of(batch, second.loaded(), name)
