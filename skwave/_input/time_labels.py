"""Recognise time labels in the forms that users have them."""

import datetime
import re

import pandas as pd
import xarray as xr

TIME_NAMES = frozenset({"time", "t", "date", "datetime", "timestamp", "year", "years", "yr"})
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_PLAIN_DATE = re.compile(
    rf"\s*(\d{{4}}[-/]\d{{1,2}}([-/]\d{{1,2}}([ T].*)?)?|\d{{4}}-?Q[1-4]"
    rf"|(\d{{1,2}}[- ])?{_MONTH}[- ](\d{{1,2}},? )?\d{{4}}( .*)?)\s*",
    re.IGNORECASE,
)
_AMBIGUOUS_DATE = re.compile(
    rf"\s*(\d{{1,2}}[-/.]\d{{1,2}}[-/.]\d{{2,4}}\b.*|(\d{{1,2}}[- ])?{_MONTH}[- ]\d\d)",
    re.IGNORECASE,
)


def _from_digits(numbers: pd.Index) -> pd.Index:
    """Read whole numbers as dates if all of them are dates written like 19990531 or 199905."""
    if numbers.dtype.kind in "iu":
        for digits, pattern in ((8, "%Y%m%d"), (6, "%Y%m")):
            years = numbers[[0, -1]] // 10 ** (digits - 4)
            if ((years >= 1700) & (years <= 2250)).all():
                dates = pd.to_datetime(numbers.astype(str), format=pattern, errors="coerce")
                return numbers if dates.hasnans else dates
    return numbers


def holds_dates(labels: pd.Index) -> bool:
    """Tell whether labels are dates or durations, in any type or as text."""
    if labels.dtype.kind in "mM" or isinstance(labels, pd.PeriodIndex):
        return True
    first = labels[0] if len(labels) else None
    if isinstance(first, str):
        return bool(_PLAIN_DATE.fullmatch(first) or _AMBIGUOUS_DATE.fullmatch(first))
    return isinstance(first, datetime.date | pd.Period) or hasattr(first, "calendar")


def normalise(labels: pd.Index, name: str) -> pd.Index:
    """Give labels one of few types: dates, durations, cftime dates, numbers or text."""
    if isinstance(labels, pd.MultiIndex):
        raise ValueError(
            f"The time labels of X have several levels, {list(labels.names)}. Unstack the "
            "levels that name series, or combine the levels into one date."
        )
    if labels.hasnans:
        raise ValueError(
            f"The {name} label at position {labels.isna().argmax()} of X is missing. Drop that row."
        )
    first = labels[0]
    if isinstance(first, pd.Period):
        return pd.PeriodIndex(labels).to_timestamp()
    if hasattr(first, "calendar"):
        return xr.CFTimeIndex(labels.to_numpy())
    if isinstance(first, datetime.timedelta):
        return pd.TimedeltaIndex(labels)
    if isinstance(first, str) and _AMBIGUOUS_DATE.fullmatch(first):
        raise ValueError(
            f"The {name} labels of X are text such as {first!r}, where the day, month or "
            "century is ambiguous. Convert them with pandas.to_datetime(..., format=...)."
        )
    if holds_dates(labels):
        try:
            if isinstance(first, str) and "Q" in first.upper():
                return pd.PeriodIndex(labels, freq="Q").to_timestamp()
            return pd.DatetimeIndex(labels)
        except (ValueError, TypeError) as error:
            raise ValueError(
                f"The {name} labels of X are not all dates of one time zone ({error}). Convert "
                "them with pandas.to_datetime."
            ) from None
    try:
        return _from_digits(pd.Index(pd.to_numeric(labels.to_numpy())))
    except (ValueError, TypeError):
        return labels.astype(str)
