"""Bring two inputs onto the times that they share."""

from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from skwave._input.batch import Batch
from skwave._input.time_axis import TimeAxis, format_label
from skwave._types import Array


def _periods(axis: TimeAxis) -> pd.Index:
    """Name each time by its year, month or day, wherever in that period it is stamped."""
    if axis.labels.dtype.kind not in "MO":
        return pd.Index(axis.labels)
    dates = xr.DataArray(axis.labels).dt
    months = 12 * dates.year.values + dates.month.values - 1
    if axis.unit == "year":
        return pd.Index(dates.year.values)
    if axis.unit == "month":
        return pd.Index(months // int(axis.step))
    return pd.Index(32 * months + dates.day.values if axis.unit.endswith("day") else axis.labels)


def _places(x: Batch, y: Batch) -> Array:
    """Return where in y each time of x is, or -1."""
    if all(
        batch.axis.given_labels is not None or batch.layout.kind == "pandas" for batch in (x, y)
    ):
        if (x.axis.step, x.axis.unit) == (y.axis.step, y.axis.unit):
            keys = _periods(x.axis), _periods(y.axis)
            if keys[1].is_unique:
                return keys[1].get_indexer(keys[0])
        return pd.Index(y.axis.labels).get_indexer(pd.Index(x.axis.labels))
    if x.axis.size != y.axis.size or x.axis.rearranged or y.axis.rearranged:
        raise ValueError(
            f"x ({x.axis.size:,} times) and y ({y.axis.size:,}) cannot be paired by position. Give "
            "both time labels, or one length and times in order."
        )
    return np.arange(x.axis.size)


def _take(batch: Batch, places: Array) -> Batch:
    if (np.diff(places) == 1).all():
        return batch.cut(places[0], places[-1] + 1)
    axis = replace(batch.axis, size=places.size, given_labels=batch.axis.labels[places], index=None)
    return replace(batch, values=batch.values[..., places], axes=(axis,))


def align(x: Batch, y: Batch) -> tuple[Batch, Batch]:
    """Cut both to the times at which both have begun and neither has ended.

    Two markets may keep different holidays. Other series must share one grid.
    """
    places, spans = _places(x, y), (x.observed_span(), y.observed_span())
    shared = np.flatnonzero((places >= spans[1][0]) & (places < spans[1][1]))
    shared = shared[(shared >= spans[0][0]) & (shared < spans[0][1])]
    consecutive = [(np.diff(where) == 1).all() for where in (shared, places[shared])]
    trading = [batch.axis.unit == "trading day" for batch in (x, y)]
    if not shared.size or not (all(consecutive) or any(trading)):
        starts = [", ".join(map(format_label, batch.axis.labels[:2])) for batch in (x, y)]
        raise ValueError(
            f"x (from {starts[0]}) and y (from {starts[1]}) share no stretch of times on one grid. "
            "Resample them to the same time labels."
        )
    return _take(x, shared), _take(y, places[shared])
