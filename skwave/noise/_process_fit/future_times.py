"""Continue the time labels of a result, for its forecasts."""

import numpy as np
import pandas as pd
import xarray as xr

from skwave._types import Array

_MONTHS_IN = {"month": 1, "year": 12}
_RECENT = 400  # labels from which a frequency is inferred


def future_times(times: xr.DataArray, count: int, step: float, unit: str) -> Array | None:
    """Return the `count` labels after `times`, or None if they are text."""
    labels = times.values
    ahead = np.arange(1, count + 1)
    if labels.dtype.kind in "ium":
        steps = np.diff(labels)
        return labels[-1] + steps[-1] * ahead if (steps == steps[-1]).all() else None
    if labels.dtype.kind == "f":
        return labels[-1] + (labels[-1] - labels[0]) / (labels.size - 1) * ahead
    if labels.dtype.kind != "M" and not hasattr(labels[-1], "calendar"):
        return None
    if labels.dtype.kind == "M":
        try:
            return _future_dates(pd.DatetimeIndex(labels), count, step, unit)
        except (pd.errors.OutOfBoundsDatetime, OverflowError):
            return None
    frequency = xr.infer_freq(times[-_RECENT:])
    if frequency is None:
        return None
    calendar = labels[-1].calendar
    return xr.date_range(labels[-1], None, count + 1, frequency, calendar=calendar).values[1:]


def _future_dates(dates: pd.DatetimeIndex, count: int, step: float, unit: str) -> Array:
    last = dates[-1]
    ahead = np.arange(1, count + 1)
    if unit == "trading day":
        return pd.bdate_range(last + pd.offsets.BDay(), periods=count, normalize=False).values
    if unit not in _MONTHS_IN:
        return pd.DatetimeIndex(last + (dates[1:] - dates[:-1]).median() * ahead).values
    months = (round(step * _MONTHS_IN[unit]) * ahead).tolist()
    if dates.is_month_end.all():
        return pd.DatetimeIndex([last + pd.offsets.MonthEnd(k) for k in months]).values
    return pd.DatetimeIndex([last + pd.DateOffset(months=k) for k in months]).values
