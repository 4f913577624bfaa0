"""Put time labels in order on a regular grid."""

import datetime
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from skwave._input import grid
from skwave._input.time_axis import TimeAxis, format_label
from skwave._input.time_labels import normalise
from skwave._support.checks import check_real
from skwave._support.warning import warn
from skwave._types import Array

_UNIT_NAMES = frozenset({"year", "month", "week", "day", "hour", "minute", "second"})
_REMEMBERED = 32  # labels
_SPARSEST = 100  # grid points for each label


def _find_grid(labels: pd.Index) -> tuple[pd.Index, grid.Grid, tuple[str, ...]]:
    """Return labels that netCDF can store, their grid, and what a summary should say."""
    if isinstance(labels, pd.TimedeltaIndex):
        return labels, grid.elapsed_grid(labels), ()
    if labels.dtype.kind in "iuf":
        return labels, grid.numeric_grid(labels.to_numpy()), ()
    if getattr(labels, "tz", None) is None:
        return labels, grid.calendar_grid(labels), ()
    # Daily stamps are regular on the local clock, hourly ones in UTC.
    readings = [(labels.tz_localize(None), str(labels.tz)), (labels.tz_convert(None), "UTC")]
    if (labels[1:] - labels[:-1]).median() < pd.Timedelta(hours=1.5):
        readings.pop(0)
    for clock, zone in readings:
        try:
            return clock, grid.calendar_grid(clock), (f"Times are in {zone}.",)
        except grid.UnevenError:
            if zone == "UTC":
                raise
    raise AssertionError("the last reading is in UTC")


def _fill_labels(labels: Array, found: grid.Grid) -> Array:
    """Give the absent grid points labels between those of their neighbours."""
    wanted = np.arange(found.positions[-1] + 1)
    before = np.searchsorted(found.positions, wanted, side="right") - 1
    filled, offset = labels[before], wanted - found.positions[before]
    absent, left = offset > 0, before[offset > 0]
    span, count = labels[left + 1] - labels[left], np.diff(found.positions)[left]
    if labels.dtype.kind == "M" and found.unit in ("month", "year"):
        months = round(found.step * (12 if found.unit == "year" else 1))
        dates = zip(pd.DatetimeIndex(labels[left]), offset[absent].tolist(), strict=True)
        filled[absent] = [(day + pd.DateOffset(months=months * k)).asm8 for day, k in dates]
    else:
        one_step = span // count if labels.dtype.kind in "iu" else span / count
        filled[absent] = labels[left] + one_step * offset[absent]
    return filled


def _given_step(sampling_interval: Any) -> tuple[float, str]:
    if isinstance(sampling_interval, str | datetime.timedelta | np.timedelta64):
        try:
            seconds = pd.Timedelta(sampling_interval).total_seconds()
        except ValueError:
            raise ValueError(
                f"sampling_interval={sampling_interval!r} is no fixed duration. Give one like "
                "'6h', or a number."
            ) from None
        return grid.in_time_units(check_real("sampling_interval", seconds, above=0))
    return check_real("sampling_interval", sampling_interval, above=0), ""


def read_axis(
    name: str,
    size: int,
    labels: pd.Index | None,
    attrs: Mapping[str, Any],
    sampling_interval: Any,
    is_time: bool,
    after: TimeAxis | None = None,
) -> tuple[TimeAxis, Array | None]:
    """Put labels in order on a regular grid.

    Returns the axis and, unless the values stay as they are, the position in the input of each
    grid point, with -1 for an absent one. The axes of a field keep their direction.
    """
    axis, source, index = TimeAxis(name, size), None, labels
    if labels is not None and not labels.equals(pd.RangeIndex(size)):
        if (
            labels.name is None
            and labels.dtype.kind in "iu"
            and not labels.is_monotonic_increasing
            and labels.min() == 0
        ):
            warn(
                "The index of X looks like row numbers, and is out of order. The values are put in "
                "its order. If they are in time order already, use X.reset_index(drop=True)."
            )
        labels = normalise(labels, name)
        if after is None or after.latest is None:
            axis, source = _read_labels(name, labels, sampling_interval, is_time)
        else:
            axis, source = _continue(name, after.latest, labels, sampling_interval)
    elif labels is not None:
        axis = replace(axis, latest=labels[-_REMEMBERED:])
    axis = replace(axis, rearranged=source is not None)
    if index is not None and axis.size == size:
        axis = replace(axis, index=index if source is None else index[source])
    if not axis.unit:
        named = name.lower().removesuffix("s")
        unit = str(attrs.get("units", named if named in _UNIT_NAMES else ""))
        axis = replace(axis, unit=unit.split(" since ")[0])
    if sampling_interval is not None:
        step, unit = _given_step(sampling_interval)
        axis = replace(axis, step=step, unit=unit or (axis.unit if step == axis.step else ""))
    kept = {key: attrs[key] for key in ("units", "long_name", "standard_name") if key in attrs}
    return replace(axis, attrs=kept), source


def _continue(
    name: str, earlier: pd.Index, labels: pd.Index, sampling_interval: Any
) -> tuple[TimeAxis, Array | None]:
    """Read a chunk's labels on the grid of the earlier ones. Rows between the two are gaps."""
    if not isinstance(labels[0], str) and labels.min() <= earlier[-1]:
        raise ValueError(
            f"This chunk starts at {name} {labels.min()}, but the last one ended at "
            f"{earlier[-1]}. Pass chunks in order, without overlap."
        )
    axis, source = _read_labels(name, earlier.append(labels), sampling_interval, True)
    source = np.arange(axis.size) if source is None else source
    start = int(np.flatnonzero(source == len(earlier) - 1)[0]) + 1
    return axis.cut(start, axis.size), np.maximum(source[start:] - len(earlier), -1)


def _read_labels(
    name: str, labels: pd.Index, sampling_interval: Any, is_time: bool
) -> tuple[TimeAxis, Array | None]:
    if labels.has_duplicates:
        twice = labels.to_numpy()[labels.duplicated()][0]
        raise ValueError(
            f"X has {name} {format_label(twice)} more than once. Drop or average the duplicates, "
            "put different series in different columns, or join year and month into one date."
        )
    if isinstance(labels[0], str):
        note = f"The {name} labels are text, so the values are taken in the order given."
        return TimeAxis(
            name, len(labels), given_labels=labels.to_numpy(dtype=str), notes=(note,)
        ), None
    if len(labels) == 1:
        return TimeAxis(name, 1, given_labels=labels.to_numpy(), latest=labels), None
    order = None
    flipped = not is_time and labels.is_monotonic_decreasing
    if not labels.is_monotonic_increasing:
        order = labels.argsort()
        if not is_time and not flipped:
            raise ValueError(f"The {name} labels of X are out of order. Use X.sortby({name!r}).")
        labels = labels[order]
    latest = labels[-_REMEMBERED:]
    try:
        labels, found, notes = _find_grid(labels)
        if found.positions[-1] > _SPARSEST * len(labels):
            raise grid.UnevenError(int(np.diff(found.positions).argmax()))
    except grid.UnevenError as error:
        if getattr(labels, "tz", None) is not None:
            labels = labels.tz_localize(None)
        if sampling_interval is None:
            start, end = map(format_label, labels.to_numpy()[error.index : error.index + 2])
            raise ValueError(
                f"X is unevenly spaced: the step from {name} {start} to {end} does not fit the "
                "regular grid of the others. Resample X to a regular grid. To take its values "
                "as consecutive, give sampling_interval or pass them without labels."
            ) from None
        found = grid.Grid(np.arange(len(labels)), 1.0)
        notes = (f"The {name} labels are uneven; the values count as consecutive.",)
    if found.trading_days:
        notes += ("Trading days count as consecutive, across weekends and holidays.",)
    size, filled, source = int(found.positions[-1]) + 1, labels.to_numpy(), order
    if size > len(labels):
        filled, source = _fill_labels(filled, found), np.full(size, -1)
        source[found.positions] = np.arange(len(labels)) if order is None else order
    if flipped and source is not None:
        filled, source = filled[::-1], source[::-1]
    return TimeAxis(name, size, found.step, found.unit, filled, notes=notes, latest=latest), source
