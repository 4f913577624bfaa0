"""A regular grid in time, and how labels are placed on it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from skwave._types import Array

Clock: TypeAlias = Callable[[pd.Index], Array]  # see `clocks`

_JITTER = 0.01  # of a step, either way: what a label may always be off by
_WIDEST_SLACK = 0.2  # of a step, either way: beyond it, a label could belong to the next point
_SINGLE_STEP = 0.3  # steps within this share of the median count as single ones
_FIT_MARGIN = 1.25  # a fitted line is itself a little off


class UnevenError(ValueError):
    """The step after label number `index` fits no grid."""

    def __init__(self, index: int) -> None:
        super().__init__(index)
        self.index = index


@dataclass(frozen=True)
class Grid:
    """Points that are `tick` apart on a clock, give or take `slack`.

    Results report that as `step` times `unit`.
    """

    clock: Clock
    tick: float
    slack: float
    step: float
    unit: str = ""
    note: str = ""  # for summaries

    def place(self, labels: pd.Index) -> Array:
        """Return the positions of increasing labels, counted from the first."""
        steps = np.diff(self.clock(labels))
        multiples = np.rint(steps / self.tick)
        allowed = 2 * _FIT_MARGIN * self.slack * np.maximum(multiples, 1)  # the tick is an estimate
        misfits = (multiples < 1) | (np.abs(steps - multiples * self.tick) > allowed)
        if misfits.any():
            raise UnevenError(int(misfits.argmax()))
        return np.append(0, np.cumsum(multiples)).astype(np.int64)


class Spacing(NamedTuple):
    """Where times lie on an even grid, its step, and how far they may stray."""

    positions: Array
    tick: float
    slack: float


def median_step(times: Array) -> float:
    """Return the median step. It is a single one if at least half of the steps are."""
    return float(np.quantile(np.diff(times), 0.5, method="lower"))


def single_step(times: Array) -> float:
    """Return the mean of the single steps, which is finer than their rounding."""
    steps, median = np.diff(times), median_step(times)
    return float(steps[np.abs(steps - median) <= _SINGLE_STEP * median].mean())


def _strays(times: Array, positions: Array, tick: float) -> float:
    """Return how far times stray from a grid, either way."""
    return float(np.ptp(times - positions * tick)) / 2


def space_evenly(times: Array, rounding: float = 0.0, tick: float | None = None) -> Spacing:
    """Place times at whole multiples of `tick` or of their usual step, give or take `rounding`."""
    steps = np.diff(times)
    if steps.min() <= 0:  # different labels that the clock cannot tell apart
        raise UnevenError(int(steps.argmin()))
    if tick is None and np.all(steps == steps[0]):
        positions, tick = np.arange(times.size), float(steps[0])
        return Spacing(positions, tick, min(max(rounding, _JITTER * tick), _WIDEST_SLACK * tick))
    usual = tick or single_step(times)
    multiples = np.maximum(np.rint(steps / usual), 1)
    positions = np.append(0, np.cumsum(multiples))
    fitted = tick or float(times[-1] - times[0]) / positions[-1]
    slack = min(max(rounding, _JITTER * fitted), _WIDEST_SLACK * fitted)
    fits = _strays(times, positions, fitted) <= slack
    if not fits and tick is None and rounding > 0:
        # The two ends are rounded too, so the line through them can tilt.
        best_slope = np.polynomial.Polynomial.fit(positions, times, 1).convert().coef[-1]
        fits = _strays(times, positions, best_slope) <= _FIT_MARGIN * slack
    if not fits:
        errors = np.abs(steps - multiples * usual)
        raise UnevenError(int(np.argmax(errors >= min(2 * slack, errors.max()))))
    return Spacing(positions.astype(np.int64), fitted, slack)
