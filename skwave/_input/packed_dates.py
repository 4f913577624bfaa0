"""Dates that agencies and loggers pack into one number, such as 2001052613 or 1871.12.

Each function returns None unless every number is such a date.
"""

import numpy as np
import pandas as pd

from skwave._types import Array

FIRST_YEAR, LAST_YEAR = 1000, 2999
_DAY = np.timedelta64(1, "D")
_SECONDS_AND_LIMIT = ((3600, 24), (60, 59), (1, 59))  # hours may run from 1 to 24


def _whole(numbers: pd.Index, factor: int = 1) -> Array | None:
    """Return `factor` times the numbers as integers, if they are whole."""
    values = numbers.to_numpy()
    if values.dtype.kind in "iu":
        return values.astype(np.int64) * factor
    scaled = values.astype(float) * factor
    rounding = factor * np.spacing(np.abs(values).max())
    if np.abs(scaled - np.rint(scaled)).max() > rounding:
        return None
    return np.rint(scaled).astype(np.int64)


def _within(values: Array, low: int, high: int) -> bool:
    return bool(low <= values.min() and values.max() <= high)


def _split_year(packed: Array | None, digits: int) -> tuple[Array, Array] | None:
    """Return the start of the year, and the `digits` that follow the year."""
    if packed is None:
        return None
    year, rest = np.divmod(packed, 10**digits)
    if not _within(year, FIRST_YEAR, LAST_YEAR):
        return None
    return (year - 1970).astype("M8[Y]"), rest


def _as_index(dates: Array) -> pd.Index:
    return pd.DatetimeIndex(dates.astype("M8[us]"))


def year_and_part(numbers: pd.Index, parts: int, decimal: bool) -> pd.Index | None:
    """Read months (200105, or 2001.05 if `decimal`) or quarters (20012, or 2001.2)."""
    digits = len(str(parts))
    split = _split_year(_whole(numbers, 10**digits if decimal else 1), digits)
    if split is None or not _within(split[1], 1, parts):
        return None
    year, part = split
    return _as_index(year.astype("M8[M]") + (part - 1) * (12 // parts))


def year_and_day(numbers: pd.Index) -> pd.Index | None:
    """Read days of the year, such as 2001146."""
    split = _split_year(_whole(numbers), 3)
    if split is None:
        return None
    year, day = split
    dates = year.astype("M8[D]") + (day - 1)
    return _as_index(dates) if (dates.astype("M8[Y]") == year).all() else None


def year_and_week(numbers: pd.Index) -> pd.Index | None:
    """Read ISO weeks, such as 200121, as their Mondays."""
    split = _split_year(_whole(numbers), 2)
    if split is None:
        return None
    year, week = split
    # A week belongs to the year that holds its Thursday.
    first_thursday = np.busday_offset(year.astype("M8[D]"), 0, roll="forward", weekmask="Thu")
    thursdays = first_thursday + 7 * (week - 1)
    return _as_index(thursdays - 3 * _DAY) if (thursdays.astype("M8[Y]") == year).all() else None


def date_and_time(numbers: pd.Index, n_time_fields: int) -> pd.Index | None:
    """Read dates such as 20010526, followed by up to three fields: hour, minute and second."""
    split = _split_year(_whole(numbers), 4 + 2 * n_time_fields)
    if split is None:
        return None
    year, rest = split
    seconds = np.zeros(len(numbers), np.int64)
    for size, limit in reversed(_SECONDS_AND_LIMIT[:n_time_fields]):
        rest, field = np.divmod(rest, 100)
        if field.max() > limit:
            return None
        seconds += size * field
    month_number, day = np.divmod(rest, 100)
    month = year.astype("M8[M]") + (month_number - 1)
    dates = month.astype("M8[D]") + (day - 1)
    if not _within(month_number, 1, 12) or (dates.astype("M8[M]") != month).any():
        return None
    return _as_index(dates + seconds.astype("m8[s]"))
