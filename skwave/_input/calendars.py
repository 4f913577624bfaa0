"""Find the grid behind increasing labels: of numbers, of elapsed time or of a calendar."""

import contextlib
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from skwave._input import clocks
from skwave._input.grid import Clock, Grid, UnevenError, median_step, single_step, space_evenly
from skwave._types import Array

TRADING_DAY = "trading day"
_SECONDS = {"day": clocks.SECONDS_A_DAY, "hour": 3600, "minute": 60, "second": 1}
_SECONDS_A_YEAR = 365.2425 * clocks.SECONDS_A_DAY
_NEARLY_ONE = 0.75  # a step of this share of a unit, or more, is taken for whole units
_WHOLE = 1e-4  # how close to a whole number of units a duration must be
_MONTH_SLACK = 0.15  # of a month: stamps at mid-month or on its last working day
_SHORTEST_MONTH = 25 * clocks.SECONDS_A_DAY  # between such stamps
_PARTS_OF_A_MONTH = (2, 3)  # half months and dekads
_MOST_MOVED_DAYS, _MOST_MOVED_WEEKS = 2, 0.1  # how far and how often holidays move weekly dates
_DAYS_TO_TELL_A_WEEKEND = {5: 7, 6: 14}  # from gaps, by the number of open days in a week
_MOST_DECIMALS = 9
_COARSEST_ROUNDING = 0.4  # of a step: coarser digits cannot explain a wobble
POSSIBLE_YEARS = (500, 3000)  # numbers that may be years
_CLOCK_CHANGE = pd.Timedelta(hours=1)
_CHANCE = 0.01  # below it, absent 29 Februaries are no accident

_TRADING_NOTE = "Trading days count as consecutive, across weekends and holidays."
_NO_LEAP_NOTE = "No 29 February has a value, so each year counts 365 days."


class Found(NamedTuple):
    """A grid, and the position on it of each label."""

    grid: Grid
    positions: Array


def in_time_units(seconds: float) -> tuple[float, str]:
    """Express a duration in the largest unit that it is a whole number of."""
    for unit, size in _SECONDS.items():
        count = round(seconds / size)
        if count and abs(seconds / size - count) < _WHOLE:
            return float(count), unit
    return seconds, "second"


def _rounding(values: Array, step: float) -> float:
    """Return how far floats may be from the times they stand for, by their type and digits."""
    precision = float(np.spacing(np.abs(values).max()))
    for decimals in range(_MOST_DECIMALS + 1):
        last_digit = 10.0**-decimals
        if np.abs(values - values.round(decimals)).max() <= precision:
            if last_digit < _COARSEST_ROUNDING * step:
                return precision + 0.5005 * last_digit  # half, with room for float error
            break
    return precision


def _number_grid(labels: pd.Index) -> Found:
    times = clocks.numbers(labels)
    rounding = 0.0
    if labels.dtype.kind == "f":
        rounding = _rounding(labels.to_numpy(), median_step(times))
    positions, tick, slack = space_evenly(times, rounding)
    return Found(Grid(clocks.numbers, tick, slack, step=tick), positions)


def _round_duration(seconds: float) -> float:
    """Return the nearest whole number of the largest unit that is not much longer."""
    size = next((size for size in _SECONDS.values() if seconds > _NEARLY_ONE * size), 1)
    return max(round(seconds / size), 1) * size


def _decimal_year_grid(labels: pd.Index) -> Found:
    """Place years with decimals, in which days and months are not all equally long."""
    times = clocks.seconds_of_decimal_years(labels)
    if median_step(times) > _SHORTEST_MONTH:
        found = _month_grid(clocks.dates_of_decimal_years(labels))
        tick, slack = found.grid.tick, found.grid.slack
        return Found(Grid(clocks.months_of_decimal_years, tick, slack, tick / 12), found.positions)
    tick = _round_duration(single_step(times))
    rounding = _SECONDS_A_YEAR * _rounding(labels.to_numpy(), tick / _SECONDS_A_YEAR)
    # Some divide by the length of each year. Others divide by 365.25, and count from 0, 1/2 or 1.
    conventions: list[Clock] = [clocks.seconds_of_decimal_years]
    conventions += [partial(clocks.seconds_of_julian_years, first_day=day) for day in (0, 0.5, 1)]
    for clock in conventions:
        with contextlib.suppress(UnevenError):
            positions, _, slack = space_evenly(clock(labels), rounding, tick)
            return Found(Grid(clock, tick, slack, tick / _SECONDS_A_YEAR), positions)
    raise UnevenError(0)


def _numeric_grid(labels: pd.Index) -> Found:
    try:
        return _number_grid(labels)
    except UnevenError:
        first, last = POSSIBLE_YEARS
        is_within_years = median_step(clocks.numbers(labels)) < _NEARLY_ONE
        if is_within_years and first <= labels[0] and labels[-1] <= last:
            with contextlib.suppress(UnevenError):
                return _decimal_year_grid(labels)
        raise


def _elapsed_grid(labels: pd.Index, clock: Clock = clocks.seconds) -> Found:
    times = clock(labels)
    positions, tick, slack = space_evenly(times, _rounding(times, median_step(times)))
    return Found(Grid(clock, tick, slack, *in_time_units(tick)), positions)


def _month_grid(dates: pd.Index) -> Found:
    """Place dates at whole numbers of months, or at halves or thirds of one."""
    times = clocks.months(dates)
    usual = median_step(times)
    tick: float = round(usual)
    if usual < _NEARLY_ONE:
        parts = round(1 / usual) if usual > 0 else 0
        if parts not in _PARTS_OF_A_MONTH:
            raise UnevenError(0)
        tick = 1 / parts
    positions, _, slack = space_evenly(times, _MONTH_SLACK, tick)
    step, unit = (tick / 12, "year") if tick % 12 == 0 else (tick, "month")
    return Found(Grid(clocks.months, tick, slack, step, unit), positions)


def _week_grid(dates: pd.DatetimeIndex) -> Found:
    """Place dates that fall on one weekday, but for holidays that move them by a day or two."""
    weekday = int(np.bincount(dates.day_of_week).argmax())
    moved = clocks.days_from_weekday(dates, weekday)
    if np.abs(moved).max() > _MOST_MOVED_DAYS or (moved != 0).mean() > _MOST_MOVED_WEEKS:
        raise UnevenError(int(np.abs(moved).argmax()))
    clock = partial(clocks.weeks, weekday=weekday)
    positions, tick, slack = space_evenly(clock(dates), tick=1.0)
    return Found(Grid(clock, tick, slack, 7.0, "day"), positions)


def _trading_grid(dates: pd.DatetimeIndex, n_days: int) -> Found | None:
    """Close up weekends and holidays, if the dates never fall on a weekend."""
    is_open = np.isin(np.arange(7), dates.day_of_week)
    only_weekends_are_closed = is_open[:4].all() and 5 <= is_open.sum() < 7
    if not only_weekends_are_closed or n_days < _DAYS_TO_TELL_A_WEEKEND[int(is_open.sum())]:
        return None
    clock = partial(clocks.trading_days, is_open=tuple(is_open.tolist()))
    grid = Grid(clock, 1.0, 0.0, 1.0, TRADING_DAY, _TRADING_NOTE)
    return Found(grid, grid.place(dates))


def _without_leap_days(dates: pd.DatetimeIndex) -> Found | None:
    """Place dates on a 365-day calendar, unless they are likelier to be on the usual one."""
    if clocks.is_leap_day(dates).any():
        return None
    try:
        found = _elapsed_grid(dates, clocks.seconds_of_365_day_years)
    except UnevenError:
        return None
    skipped = clocks.skipped_leap_days(dates)
    if not skipped.any():  # a later chunk may yet skip one
        return found
    absent_share = 1 - len(dates) / (found.positions[-1] + 1)
    n_alone = np.count_nonzero(skipped[np.diff(found.positions) == 1])
    if absent_share**n_alone >= _CHANCE:
        return None
    return Found(replace(found.grid, note=_NO_LEAP_NOTE), found.positions)


def _fixed_step_grid(dates: pd.DatetimeIndex) -> Found:
    found = _elapsed_grid(dates)
    if (found.grid.step, found.grid.unit) == (1, "day"):
        trading = _trading_grid(dates, found.positions[-1])
        if trading is not None:
            return trading
    if _SECONDS["minute"] <= found.grid.tick <= clocks.SECONDS_A_DAY:
        return _without_leap_days(dates) or found
    return found


def _date_grid(dates: pd.Index) -> Found:
    times = clocks.seconds(dates)
    if times[1] > _SHORTEST_MONTH and median_step(times) > _SHORTEST_MONTH:
        with contextlib.suppress(UnevenError):
            return _month_grid(dates)
    if not isinstance(dates, pd.DatetimeIndex):
        return _elapsed_grid(dates)
    if np.median(np.diff(times)) == 7 * clocks.SECONDS_A_DAY:
        with contextlib.suppress(UnevenError):
            return _week_grid(dates)
    try:
        return _fixed_step_grid(dates)
    except UnevenError:
        pentads = _without_leap_days(dates)
        if pentads is not None:
            return pentads
        with contextlib.suppress(UnevenError):
            return _month_grid(dates)  # half months or dekads
        raise


def _to_nearest_day(dates: pd.DatetimeIndex, time_of_day: pd.Timedelta) -> pd.DatetimeIndex:
    """Move the dates to one time of day, from which only a clock change may have taken them."""
    moved = (dates - time_of_day).round("D") + time_of_day
    is_far = abs(dates - moved) > _CLOCK_CHANGE
    if is_far.any() or not moved.is_unique:
        raise UnevenError(max(int(is_far.argmax()) - 1, 0))
    return moved


def _on_nearest_day(clock: Clock, time_of_day: pd.Timedelta, dates: pd.DatetimeIndex) -> Array:
    return clock(_to_nearest_day(dates, time_of_day))


def over_clock_changes(grid: Grid, date: pd.Timestamp) -> Grid:
    """Return a grid of days on which stamps may lie an hour from the time of day of `date`."""
    return replace(grid, clock=partial(_on_nearest_day, grid.clock, date - date.normalize()))


def find_grid_of_another_zone(dates: pd.DatetimeIndex) -> Found:
    """Place days that are regular on some other clock, as local midnights are in UTC."""
    time_of_day = dates[0] - dates[0].normalize()
    moved = _to_nearest_day(dates, time_of_day)
    # Summer time comes and goes about once a year. More shifts are something else.
    n_years = clocks.seconds(dates)[-1] / _SECONDS_A_YEAR
    shifts = np.flatnonzero(np.diff((dates - moved).to_numpy()))
    is_whole_hour = abs(dates - moved).isin([pd.Timedelta(0), _CLOCK_CHANGE]).all()
    if not is_whole_hour or shifts.size > 2 * n_years + 2:
        raise UnevenError(0)
    grid, positions = _date_grid(moved)
    return Found(over_clock_changes(grid, dates[0]), positions)


def find_grid(labels: pd.Index) -> Found:
    """Find the grid of two or more increasing labels without a time zone, or raise UnevenError."""
    if labels.dtype.kind in "iuf":
        return _numeric_grid(labels)
    if isinstance(labels, pd.TimedeltaIndex):
        return _elapsed_grid(labels)
    return _date_grid(labels)
