"""Find the regular grid behind increasing time labels."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from skwave._types import Array

_SECONDS = {"day": 86400, "hour": 3600, "minute": 60, "second": 1}
_JITTER = 0.01  # of a step
_MONTH_SLACK = 0.15  # of a month: stamps at mid-month or on its last working day
_LONGEST_HOLIDAY = 10  # trading days; a longer closure is a gap


@dataclass(frozen=True)
class Grid:
    """Where each label lies on a grid of equal steps."""

    positions: Array
    step: float
    unit: str = ""
    trading_days: bool = False


class UnevenError(ValueError):
    """The step after label number `index` fits no grid."""

    def __init__(self, index: int) -> None:
        super().__init__(index)
        self.index = index


def in_time_units(seconds: float) -> tuple[float, str]:
    """Express a duration in the largest unit that it is a whole number of."""
    for unit, size in _SECONDS.items():
        count = round(seconds / size)
        if count and abs(seconds / size - count) < 1e-4:
            return float(count), unit
    return seconds, "second"


def _on_grid(times: Array, rounding: float = 0.0, step: float | None = None) -> Grid:
    """Place times at whole multiples of their usual step, give or take `rounding`."""
    gaps = np.diff(times)
    usual = float(np.quantile(gaps, 0.5, method="lower"))
    if step is None:
        usual = float(gaps[np.abs(gaps - usual) < 0.3 * usual].mean())
    multiples = np.maximum(np.rint(gaps / (step or usual)), 1)
    positions = np.concatenate([[0], np.cumsum(multiples)])
    fitted = step or float(times[-1] - times[0]) / positions[-1]
    tolerance = min(max(rounding, _JITTER * fitted), 0.2 * fitted)
    if np.ptp(times - times[0] - positions * fitted) > 2 * tolerance:
        errors = np.abs(gaps - multiples * (step or usual))
        raise UnevenError(int(np.argmax(errors >= min(2 * tolerance, errors.max()))))
    return Grid(positions.astype(np.int64), fitted)


def numeric_grid(labels: Array) -> Grid:
    """Find the grid of numbers, which may have been rounded or stored as float32."""
    times = (labels - labels[0]).astype(float)
    if np.all(np.diff(times) == times[1]):
        return Grid(np.arange(times.size), float(times[1]))
    rounding = 0.0
    if labels.dtype.kind == "f":
        rounding = float(np.spacing(np.abs(labels).max()))
        for decimals in range(7):
            if np.abs(labels - labels.round(decimals)).max() <= rounding:
                # Rounding explains a wobble only if it is much finer than the step.
                if 10.0**-decimals < 0.2 * np.median(np.diff(times)):
                    rounding += 10.0**-decimals / 2 * 1.001
                break
    return _on_grid(times, rounding)


def elapsed_grid(labels: pd.Index) -> Grid:
    """Find the grid of dates or durations in elapsed time."""
    elapsed = labels.to_numpy() - labels.to_numpy()[0]
    if elapsed.dtype == object:
        seconds = np.array([duration.total_seconds() for duration in elapsed])
    else:
        seconds = elapsed / np.timedelta64(1, "s")
    grid = _on_grid(seconds)
    return Grid(grid.positions, *in_time_units(grid.step))


def _month_grid(labels: pd.Index) -> Grid | None:
    parts = (labels.year, labels.month, labels.day, labels.days_in_month)
    year, month, day, days = (np.asarray(part, dtype=float) for part in parts)
    months = 12 * year + month + (day - 1) / days
    step = round(float(np.quantile(np.diff(months), 0.5, method="lower")))
    if step == 0:
        return None
    try:
        positions = _on_grid(months, _MONTH_SLACK, step).positions
    except UnevenError:
        return None
    return Grid(positions, step / 12, "year") if step % 12 == 0 else Grid(positions, step, "month")


def _week_grid(labels: pd.DatetimeIndex) -> Grid | None:
    """Place dates that fall on one weekday, but for holidays that move them by a day or two."""
    days = (labels.to_numpy() - labels.to_numpy()[0]) / np.timedelta64(1, "D")
    if np.median(np.diff(days)) != 7:
        return None
    usual = np.bincount(labels.day_of_week).argmax()
    moved = (labels.day_of_week.to_numpy() - usual + 3) % 7 - 3
    weeks = (days - moved + moved[0]) / 7
    if (
        np.abs(moved).max() > 2
        or (moved != 0).mean() > 0.1
        or (weeks % 1).any()
        or not np.diff(weeks).all()
    ):
        return None
    return Grid(weeks.astype(np.int64), 7.0, "day")


def _trading_grid(labels: pd.DatetimeIndex, daily: Grid) -> Grid:
    """Close up weekends and holidays, if the labels never fall on a weekend."""
    is_open = np.isin(np.arange(7), labels.day_of_week)
    weekend_only = is_open[:4].all() and is_open.sum() >= 5 and not is_open.all()
    if not weekend_only or daily.positions[-1] < 7 * (is_open.sum() - 4):
        return daily
    days = labels.to_numpy().astype("datetime64[D]")
    steps = np.busday_count(days[:-1], days[1:], weekmask=is_open.tolist())
    steps[steps <= _LONGEST_HOLIDAY + 1] = 1
    return Grid(np.concatenate([[0], np.cumsum(steps)]), 1.0, "trading day", trading_days=True)


def calendar_grid(labels: pd.Index) -> Grid:
    """Find the grid of dates without a time zone, in any calendar."""
    if labels[1] - labels[0] > pd.Timedelta(days=25) and (grid := _month_grid(labels)):
        return grid
    if isinstance(labels, pd.DatetimeIndex) and (grid := _week_grid(labels)):
        return grid
    grid = elapsed_grid(labels)
    if isinstance(labels, pd.DatetimeIndex) and (grid.step, grid.unit) == (1, "day"):
        return _trading_grid(labels, grid)
    return grid
