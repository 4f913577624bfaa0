"""How a statistic of series is declared: its columns, their units, and where it applies."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Generic, TypeVar

import numpy as np

from skwave._types import Array
from skwave.features._catalogue import Feature

_Compute = TypeVar("_Compute", bound=Callable[..., Array])


class Units(Enum):
    """How a number from a standardised series is turned back into the data's units."""

    NONE = auto()
    VALUE = auto()  # times the standard deviation, plus the mean
    SIZE = auto()  # times the standard deviation
    ROOT_OF_SIZE = auto()
    LOG_OF_SIZE = auto()


class Levels(Enum):
    """Where a statistic applies.

    A coarse level has only a few cycles. Counts of them are mostly noise, which a scaler would
    give as much weight as any signal, whereas their shapes and positions tell much.
    """

    EVERY = auto()
    DESCRIBED = auto()  # all, or an even spread of them for a long series
    FINER = auto()  # the first few of those
    COARSER = auto()  # the last few


@dataclass(frozen=True)
class Statistic(Generic[_Compute]):
    """A few columns that are computed together.

    For a statistic by level, `compute` takes a source and the grid of the wanted levels, and
    returns (series, levels, columns).
    """

    family: str
    compute: _Compute
    columns: Mapping[str, str]  # from a name to its definition, in which {of} is the source
    units: Units = Units.NONE
    levels: Levels = Levels.DESCRIBED
    reach: int = 0  # how many levels above its own it looks

    def features(self, suffix: str = "", **words: object) -> list[Feature]:
        """Name and define the columns for one source."""
        return [
            Feature(name + suffix, self.family, definition.format(**words))
            for name, definition in self.columns.items()
        ]


def quantiles(rows: Array, spans: Array, percents: Sequence[float]) -> Array:
    """Return (..., spans, percents): what `numpy.percentile` gives, at a fraction of its cost."""
    ordered, spans = rows[..., spans[0, 0] : spans[-1, 1]].copy(), spans - spans[0, 0]
    for start, stop in spans.tolist():
        ordered[..., start:stop].sort()
    starts = spans[:, :1]
    positions = np.asarray(percents) / 100 * (spans[:, 1:] - 1 - starts)
    below = ordered.take(starts + positions.astype(int), axis=-1)
    above = ordered.take(starts + np.ceil(positions).astype(int), axis=-1)
    return below + (above - below) * (positions % 1)


def spreads(rows: Array, spans: Array) -> Array:
    """Return the ranges of the middle 50% and the middle 80% of each span."""
    found = quantiles(rows, spans, (75, 90, 25, 10))
    return found[..., :2] - found[..., 2:]
