"""The ways in which time labels may be written, and which of them fit given labels."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from skwave._input import packed_dates, text_dates

TIME_NAMES = frozenset({"time", "t", "date", "datetime", "timestamp", "year", "years", "yr"})
_NANOSECOND_YEARS = (1678, 2261)  # what pandas 2 can turn periods into
_USUAL_YEARS = (1700, 2250)  # in which 200105 is a month even if it could be a count


@dataclass(frozen=True)
class Spelling:
    """One way to read labels. `parse` gives dates, durations or numbers, or None if it fails.

    Spellings that are `rivals` give different dates, so the grid must decide between them.
    """

    name: str
    parse: Callable[[pd.Index], pd.Index | None]
    rivals: bool = False


def holds_dates(labels: pd.Index) -> bool:
    """Tell whether labels are dates or durations, in any type or as text."""
    if labels.dtype.kind in "mM" or isinstance(labels, pd.PeriodIndex):
        return True
    first = next((label for label in labels if not is_blank(label)), None)
    if isinstance(first, str):
        return text_dates.looks_like_date(first)
    return isinstance(first, datetime.date | pd.Period) or hasattr(first, "calendar")


def is_blank(label: object) -> bool:
    """Tell whether a label or a cell is empty."""
    if isinstance(label, str):
        return not label.strip()
    return pd.isna(label) is True


def period_starts(periods: pd.PeriodIndex) -> pd.DatetimeIndex:
    """Return the start of each period, in any century."""
    first, last = _NANOSECOND_YEARS
    if first <= periods.min().year and periods.max().year <= last:
        return periods.to_timestamp()
    return pd.DatetimeIndex(periods.asfreq("s", how="start").asi8.astype("M8[s]"))


def _typed(labels: pd.Index) -> pd.Index | None:
    """Read labels whose type says that they are dates or durations."""
    first = labels[0]
    if isinstance(labels, pd.DatetimeIndex | pd.TimedeltaIndex):
        return labels
    if hasattr(first, "calendar"):
        return xr.CFTimeIndex(labels.to_numpy())
    try:
        if isinstance(first, pd.Period):
            return period_starts(pd.PeriodIndex(labels))
        if isinstance(first, datetime.timedelta | np.timedelta64):
            return pd.TimedeltaIndex(labels)
        if not isinstance(first, datetime.date | np.datetime64):
            return None
        zone = getattr(first, "tzinfo", None)
        if zone is None:
            return pd.DatetimeIndex(labels)
        return pd.DatetimeIndex([pd.Timestamp(label).tz_convert(zone) for label in labels])
    except (ValueError, TypeError):
        return None


def as_numbers(labels: pd.Index) -> pd.Index | None:
    """Return the labels as numbers, if they are numbers or text that spells them."""
    if labels.dtype.kind in "mM":
        return None
    try:
        numbers = pd.Index(pd.to_numeric(labels.to_numpy()))
    except (ValueError, TypeError):
        return None
    return numbers if numbers.dtype.kind in "iuf" else None


def _packed(unpack: Callable[[pd.Index], pd.Index | None], labels: pd.Index) -> pd.Index | None:
    numbers = as_numbers(labels)
    if numbers is None or unpack(numbers[[0, -1]]) is None:  # the cheap way settles nearly all
        return None
    return unpack(numbers)


def _packed_spelling(name: str, unpack: Callable[..., pd.Index | None], **form: int) -> Spelling:
    return Spelling(name, partial(_packed, partial(unpack, **form)))


TYPED = Spelling("dates", _typed)
NUMBERS = Spelling("numbers", as_numbers)
_COMMON_PACKED = (
    _packed_spelling("YYYYMM", packed_dates.year_and_part, parts=12, decimal=False),
    _packed_spelling("YYYYMMDD", packed_dates.date_and_time, n_time_fields=0),
    _packed_spelling("YYYYMMDDHH", packed_dates.date_and_time, n_time_fields=1),
    _packed_spelling("YYYYMMDDHHMM", packed_dates.date_and_time, n_time_fields=2),
    _packed_spelling("YYYYMMDDHHMMSS", packed_dates.date_and_time, n_time_fields=3),
)
_RARER_PACKED = (
    _packed_spelling("YYYYDDD", packed_dates.year_and_day),
    _packed_spelling("YYYYWW", packed_dates.year_and_week),
    _packed_spelling("YYYYQ", packed_dates.year_and_part, parts=4, decimal=False),
    _packed_spelling("YYYY.MM", packed_dates.year_and_part, parts=12, decimal=True),
    _packed_spelling("YYYY.Q", packed_dates.year_and_part, parts=4, decimal=True),
)


def _number_spellings(numbers: pd.Index) -> list[Spelling]:
    first = numbers[0]
    if not packed_dates.FIRST_YEAR <= first < (packed_dates.LAST_YEAR + 1) * 10**10:
        return [NUMBERS]
    low, high = _USUAL_YEARS
    year = int(str(int(first))[:4])
    if low <= year <= high:
        return [*_COMMON_PACKED, NUMBERS, *_RARER_PACKED]
    return [NUMBERS, *_COMMON_PACKED, *_RARER_PACKED]


def _text_spellings(labels: pd.Index, name: str) -> list[Spelling]:
    first = labels[0]
    if text_dates.DAY_AND_MONTH.fullmatch(first):
        return [
            Spelling("day first", partial(text_dates.day_and_month, day_first=True), True),
            Spelling("month first", partial(text_dates.day_and_month, day_first=False), True),
        ]
    if text_dates.WITHOUT_CENTURY.fullmatch(first):
        raise ValueError(
            f"The {name} labels of X are text such as {first!r}, where the day, month or "
            "century is ambiguous. Convert them with pandas.to_datetime(..., format=...)."
        )
    for parts, pattern in text_dates.YEAR_AND_PART:
        if pattern.fullmatch(first):
            parse = partial(text_dates.year_and_part, parts=parts, pattern=pattern)
            return [Spelling("a year and a part of it", parse)]
    if text_dates.has_offset(first):  # it may change with the clocks, now or in a later chunk
        return [
            Spelling("dates", text_dates.plain),
            Spelling("instants", partial(text_dates.plain, offsets="utc")),
            Spelling("local times", partial(text_dates.plain, offsets="drop")),
        ]
    return [Spelling("dates", text_dates.plain)]


def spellings_of(labels: pd.Index, name: str) -> list[Spelling]:
    """Return the spellings to try, the likeliest first. Labels that are mere names have none."""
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
    if isinstance(first, str) and text_dates.looks_like_date(first):
        return _text_spellings(labels, name)
    if holds_dates(labels) or isinstance(first, datetime.timedelta):
        return [TYPED]
    numbers = as_numbers(labels)
    return [] if numbers is None else _number_spellings(numbers)
