"""Choose, among the readings that time labels allow, the one that makes a regular grid."""

import contextlib
import datetime
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skwave._input.calendars import Found, find_grid, find_grid_of_another_zone, over_clock_changes
from skwave._input.grid import Grid, UnevenError
from skwave._input.spellings import NUMBERS, Spelling
from skwave._input.time_axis import format_label
from skwave._input.uneven import UnevenLabelsError
from skwave._types import Array

_SPARSEST = 100  # grid points for each label
_FINEST_LOCAL_STEP = pd.Timedelta(hours=1.5)  # finer stamps repeat when the clocks go back
_RIVAL_SIZE = 2  # a rival reading with a grid this much larger is no serious one


@dataclass(frozen=True)
class Reading:
    """How an axis was read. It is settled once, and serves for later chunks and second inputs.

    If the labels have a time zone, the grid is regular on the clock of `zone`.
    """

    spelling: Spelling
    zone: datetime.tzinfo | None = None
    given_zone: datetime.tzinfo | None = None  # the one that they came in
    grid: Grid | None = None  # None for one label, or if the values count as consecutive

    def on_clock(self, parsed: pd.Index) -> pd.Index:
        """Return labels without a time zone, which netCDF cannot store."""
        return parsed if self.zone is None else parsed.tz_convert(self.zone).tz_localize(None)


class Placement(NamedTuple):
    """Labels on the grid of a reading."""

    reading: Reading
    labels: pd.Index  # increasing, on the reading's clock
    order: Array | None  # that sorted them, if they were not in order
    positions: Array

    @property
    def size(self) -> int:
        """The number of grid points."""
        return int(self.positions[-1]) + 1


def zone_of(parsed: pd.Index) -> datetime.tzinfo | None:
    """Return the labels' time zone, if they have one."""
    return parsed.tz if isinstance(parsed, pd.DatetimeIndex) else None


def in_order(parsed: pd.Index, name: str) -> tuple[pd.Index, Array | None]:
    """Refuse duplicates, and return the labels sorted, with the order that sorts them."""
    refuse_duplicates(parsed, name)
    if parsed.is_monotonic_increasing:
        return parsed, None
    order = parsed.argsort()
    return parsed[order], order


def refuse_duplicates(labels: pd.Index, name: str) -> None:
    """Raise if a label stands more than once."""
    if labels.has_duplicates:
        twice = labels.to_numpy()[labels.duplicated()][0]
        raise ValueError(
            f"X has {name} {format_label(twice)} more than once. Drop or average the duplicates, "
            "put different series in different columns, or join year and month into one date."
        )


def _zones_to_try(parsed: pd.Index) -> list[Any]:
    """Daily stamps are regular on the local clock or in UTC, and hourly ones in UTC alone."""
    zone = zone_of(parsed)
    if zone is None:
        return [None]
    is_fine = len(parsed) > 1 and (parsed[1:] - parsed[:-1]).median() < _FINEST_LOCAL_STEP
    return [datetime.UTC] if is_fine else [zone, datetime.UTC]


def _place(
    reading: Reading,
    parsed: pd.Index,
    order: Array | None,
    find: Callable[[pd.Index], Found] = find_grid,
) -> Placement:
    labels = reading.on_clock(parsed)
    if len(labels) == 1:
        return Placement(reading, labels, order, np.zeros(1, np.int64))
    grid, positions = find(labels)
    if positions[-1] > _SPARSEST * len(labels):
        raise UnevenError(int(np.diff(positions).argmax()))
    return Placement(replace(reading, grid=grid), labels, order, positions)


def _placements(spelling: Spelling, parsed: pd.Index, name: str) -> list[Placement]:
    """Return the labels on each clock that makes them regular, or raise UnevenLabelsError."""
    parsed, order = in_order(parsed, name)
    readings = [Reading(spelling, zone, zone_of(parsed)) for zone in _zones_to_try(parsed)]
    found, misfit = [], 0
    for reading in readings:
        try:
            found.append(_place(reading, parsed, order))
        except UnevenError as error:
            misfit = error.index
    if found:
        return found
    if isinstance(parsed, pd.DatetimeIndex):
        with contextlib.suppress(UnevenError):
            return [_place(readings[-1], parsed, order, find_grid_of_another_zone)]
    own_clock = Reading(spelling, zone_of(parsed), zone_of(parsed))
    consecutive = Placement(own_clock, own_clock.on_clock(parsed), order, np.arange(len(parsed)))
    raise UnevenLabelsError(name, consecutive.labels, misfit, consecutive)


def regular_readings(labels: pd.Index, spellings: list[Spelling], name: str) -> list[Placement]:
    """Return the readings that make a regular grid: first the one with the fewest gaps."""
    found: list[Placement] = []
    errors: list[ValueError] = []
    for spelling in spellings:
        parsed = spelling.parse(labels)
        if parsed is not None:
            try:
                found += _placements(spelling, parsed, name)
            except ValueError as error:
                errors.append(error)
    found.sort(key=lambda placement: placement.size)
    if found:
        # Numbers that are all valid dates, if uneven ones, are no counts with gaps.
        are_counts_with_gaps = found[0].reading.spelling == NUMBERS and found[0].size > len(labels)
        if not (errors and are_counts_with_gaps):
            return found
    if errors:
        raise errors[0]
    raise ValueError(
        f"The {name} labels of X, from {labels[0]!r} on, are not all dates of one form and time "
        "zone. Drop the rows that hold none, or convert them with pandas.to_datetime."
    )


def refuse_rivals(found: list[Placement], labels: pd.Index, name: str) -> None:
    """Raise if two orders of day and month give different dates, and both are regular."""
    best = found[0]
    for other in found[1:]:
        is_rival = other.reading.spelling.rivals and other.reading.spelling != best.reading.spelling
        if (
            is_rival
            and other.size < _RIVAL_SIZE * best.size
            and not other.labels.equals(best.labels)
        ):
            shown = [
                f"{one.reading.spelling.name} they run from {format_label(one.labels.values[0])} "
                f"to {format_label(one.labels.values[-1])}"
                for one in (best, other)
            ]
            raise ValueError(
                f"The {name} labels of X, such as {labels[0]!r}, are ambiguous, and both readings "
                f"are regular: {shown[0]}, and {shown[1]}. Convert them with "
                "pandas.to_datetime(..., format=...)."
            )


def continued(earlier: Placement, labels: pd.Index, name: str) -> Placement:
    """Place later labels on an earlier grid. Position 0 is that of its last label."""
    reading = earlier.reading
    parsed = reading.spelling.parse(labels)
    if parsed is None or (zone_of(parsed) is None) != (reading.zone is None):
        raise ValueError(
            f"This chunk has {name} labels such as {labels[0]!r}, which are not of the kind of "
            "the earlier ones. Give all chunks one kind of label, with or without a time zone."
        )
    parsed, order = in_order(parsed, name)
    on_clock = reading.on_clock(parsed)
    if on_clock[0] <= earlier.labels[-1]:
        raise overlap_error(name, on_clock[0], earlier.labels[-1])
    joined = earlier.labels[-1:].append(on_clock)
    if reading.grid is None:
        return Placement(reading, on_clock, order, np.arange(1, len(joined)))
    grids = [reading.grid]
    if isinstance(joined, pd.DatetimeIndex):  # the earlier days may all have been in winter
        grids.append(over_clock_changes(reading.grid, joined[0]))
    misfits = []
    for grid in grids:
        try:
            return Placement(replace(reading, grid=grid), on_clock, order, grid.place(joined)[1:])
        except UnevenError as error:
            misfits.append(error.index)
    consecutive = Placement(reading, on_clock, order, np.arange(1, len(joined)))
    raise UnevenLabelsError(name, joined, misfits[0], consecutive)


def overlap_error(name: str, start: object, earlier_end: object) -> ValueError:
    """Return the error for a chunk that does not come after the last one."""
    return ValueError(
        f"This chunk starts at {name} {start}, but the last one ended at {earlier_end}. Pass "
        "chunks in order, without overlap."
    )
