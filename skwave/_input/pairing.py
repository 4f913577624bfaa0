"""Match the times of two inputs by instant, never by position or wall clock if both have labels."""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from skwave._input.axis_reader import arrange
from skwave._input.batch import Batch
from skwave._input.time_axis import TimeAxis, format_label
from skwave._support.warning import warn
from skwave._types import Array

_SAME_NUMBER = 0.01  # of a step: numbers that differ by less were only rounded differently


def _is_daily_or_coarser(axis: TimeAxis) -> bool:
    if axis.labels.dtype.kind not in "MO":
        return False
    return axis.unit in ("year", "month") or axis.unit.endswith("day")


def _periods(axis: TimeAxis) -> pd.Index:
    """Name each time by its year, month or day, wherever in that period it is stamped."""
    dates = xr.DataArray(axis.labels).dt
    months = 12 * dates.year.values + dates.month.values - 1
    if axis.unit == "year":
        return pd.Index(dates.year.values)
    if axis.unit == "month" and axis.step >= 1:
        return pd.Index(months // int(axis.step))
    return pd.Index(32 * months + dates.day.values)


def _is_utc(zone: datetime.tzinfo) -> bool:
    return zone.utcoffset(None) == datetime.timedelta(0)


def _instants(axis: TimeAxis) -> pd.Index:
    """Return the labels, in UTC if they have a time zone."""
    if axis.given_labels is None:
        return axis.to_index()
    labels = pd.Index(axis.labels)
    if axis.zone is None:
        return labels
    in_summer_time = np.ones(axis.size, bool)  # for a stamp in the hour that comes twice
    zoned = labels.tz_localize(axis.zone, ambiguous=in_summer_time, nonexistent="shift_forward")
    return zoned.tz_convert(None)


def _refuse_unknown_offset(x: TimeAxis, y: TimeAxis) -> None:
    """Raise if the same label may be different instants in the two."""
    origins = [str(axis.attrs.get("units", "")) for axis in (x, y)]
    if all(" since " in origin for origin in origins) and origins[0] != origins[1]:
        raise ValueError(
            f"The inputs count time in {origins[0]!r} and in {origins[1]!r}. Turn both into dates, "
            "as with xarray.decode_cf."
        )
    zoned = [axis for axis in (x, y) if axis.zone is not None]
    if len(zoned) != 1 or _is_daily_or_coarser(zoned[0]):
        return
    own_zone = zoned[0].given_zone
    if own_zone is not None and not _is_utc(own_zone):
        raise ValueError(
            f"One input has times in {own_zone} and the other has no time zone, so its times may "
            f"be in {own_zone} or in UTC. Say which with tz_localize."
        )


def _by_instant(x: TimeAxis, y: TimeAxis) -> Array:
    x_labels, y_labels = _instants(x), _instants(y)
    if not y_labels.is_unique:
        return np.full(x.size, -1)
    if x_labels.dtype.kind in "iuf" and y_labels.dtype.kind in "iuf" and y.size > 1:
        tolerance = _SAME_NUMBER * np.diff(y_labels).min()
        return y_labels.astype(float).get_indexer(x_labels, "nearest", tolerance=tolerance)
    return y_labels.get_indexer(x_labels)


def _have_one_step(x: TimeAxis, y: TimeAxis) -> bool:
    """Tell whether the steps are equal. A trading day is a day."""
    return x.step == y.step and x.unit.removeprefix("trading ") == y.unit.removeprefix("trading ")


def _warn_if_dates_may_be_shifted(axis: TimeAxis) -> None:
    """Midnight east of Greenwich is on the day before in UTC, so its UTC date may mislead."""
    if axis.given_zone is None or not _is_utc(axis.given_zone):
        return
    if (axis.labels != axis.labels.astype("M8[D]")).any():
        warn(
            f"One input is stamped in UTC at times such as {format_label(axis.labels[0])}, and "
            "the other at other instants, so they are paired by their dates. If those stamps stand "
            "for local days, use tz_convert first, or the pairs may be one step apart."
        )


def _by_labels(x: TimeAxis, y: TimeAxis) -> Array:
    """Match instants, or else days, months or years that are stamped at different times in them."""
    _refuse_unknown_offset(x, y)
    places = _by_instant(x, y)
    if not (_have_one_step(x, y) and _is_daily_or_coarser(x) and _is_daily_or_coarser(y)):
        return places
    y_periods = _periods(y)
    if not y_periods.is_unique:
        return places
    by_period = y_periods.get_indexer(_periods(x))
    # One record in two zones has its dates shifted by up to a day, which loses one match.
    n_same_instants = np.count_nonzero(places >= 0)
    n_same_periods = np.count_nonzero(by_period >= 0)
    are_same_instants = n_same_instants > 0 and n_same_instants >= n_same_periods - 1
    if are_same_instants and (x.zone is not None or y.zone is not None):
        return places
    for axis in (x, y):
        _warn_if_dates_may_be_shifted(axis)
    return by_period


def _by_position(x: Batch, y: Batch, names: str) -> Array:
    """Match plain values to those that x was given, with its missing ends."""
    lengths = [batch.axis.size + batch.n_trimmed for batch in (x, y)]
    if lengths[0] != lengths[1] or x.axis.rearranged or y.axis.rearranged:
        raise ValueError(
            f"{names} ({lengths[0]:,} and {lengths[1]:,} times) cannot be paired by position. Give "
            "both time labels, or one length and times in order."
        )
    places = np.arange(x.axis.size) + x.axis.first - y.axis.first
    return np.where((places >= 0) & (places < y.axis.size), places, -1)


def _only_counts(batch: Batch, other: Batch) -> bool:
    """Tell whether a coordinate that counts from 0 meets dates, of which it says nothing."""
    counts = batch.layout.kind != "pandas" and batch.axis.given_labels is None
    return counts and other.axis.labels.dtype.kind not in "iuf"


def _places(x: Batch, y: Batch, names: str) -> Array:
    """Return where in y each time of x is, or -1."""
    if not (x.is_labelled and y.is_labelled) or _only_counts(x, y) or _only_counts(y, x):
        return _by_position(x, y, names)
    return _by_labels(x.axis, y.axis)


def _check_one_grid(batches: list[Batch], places: list[Array], names: str) -> None:
    """Two markets may keep different holidays. Other series must share one grid."""
    is_unbroken = all((np.diff(where) == 1).all() for where in places)
    may_skip_days = any(batch.axis.has_own_calendar for batch in batches)
    if places[0].size and (is_unbroken or may_skip_days):
        return
    starts = [", ".join(map(format_label, batch.axis.labels[:2])) for batch in batches[:3]]
    raise ValueError(
        f"{names} (from {'; from '.join(starts)}) share no stretch of times on one grid. Resample "
        "them to the same time labels."
    )


def _take(batch: Batch, places: Array) -> Batch:
    if (np.diff(places) == 1).all():
        return batch.cut(places[0], places[-1] + 1)
    axis = replace(batch.axis, size=places.size, given_labels=batch.axis.labels[places], index=None)
    return replace(batch, values=batch.values[..., places], axes=(axis,))


def on_shared_times(batches: list[Batch], names: str = "The series") -> list[Batch]:
    """Cut all to the times at which all have begun and none has ended."""
    reference = next((batch for batch in batches if batch.is_labelled), batches[0])
    places = [
        np.arange(batch.axis.size) if batch is reference else _places(reference, batch, names)
        for batch in batches
    ]
    is_shared = np.ones(reference.axis.size, bool)
    for batch, where in zip(batches, places, strict=True):
        start, stop = batch.observed_span()
        is_shared &= (where >= start) & (where < stop)
    places = [where[is_shared] for where in places]
    _check_one_grid(batches, places, names)
    taken = [_take(batch, where) for batch, where in zip(batches, places, strict=True)]
    if all(_have_one_step(batch.axis, reference.axis) for batch in batches if batch.is_labelled):
        return taken
    # Trading days have met weeks or months. The step is that of the input that skips the least.
    coarsest = taken[int(np.argmin([np.ptp(where) for where in places]))]
    return [replace(batch, axes=coarsest.axes) for batch in taken]


def onto_times_of(batch: Batch, other: Batch, name: str) -> Batch:
    """Return `other`, the argument `name`, on the axis of `batch`: NaN where it has no value."""
    names = f"X and {name}"
    places = _places(batch, other, names)
    shared = np.flatnonzero(places >= 0)
    _check_one_grid([batch, other], [shared, places[shared]], names)
    values = arrange(other.values, other.values.ndim - 1, places)
    return replace(other, values=values, axes=batch.axes, has_missing=bool(np.isnan(values).any()))
