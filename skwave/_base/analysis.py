"""What an estimator declares: an array function, and the meaning of its outputs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import partial
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from skwave._base.parallel import Workers
from skwave._types import Array


@dataclass(frozen=True)
class Dimension:
    """A dimension of the method's own, such as its levels, with the coordinates along it.

    A coordinate is anything that xarray takes for one.
    """

    name: str
    size: int
    coords: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def labelled(cls, name: str, labels: ArrayLike, **attrs: str) -> Self:
        """Return a dimension whose one coordinate is `labels`."""
        values = np.asarray(labels)
        # A tuple, since modules declare dimensions at import, and a Variable would load Dask.
        return cls(name, values.size, {name: (name, values, attrs)})


class Role(Enum):
    """A dimension that an output takes over from the input, whatever its name there."""

    TIME = auto()  # always the last dimension of an output
    ROWS = auto()  # the first axis of a field, whose second is TIME
    SERIES = auto()  # for a joint analysis: the batch's last dimension. Earlier ones count cases
    OTHER_SERIES = auto()  # the second of a pair of series


@dataclass(frozen=True)
class Output:
    """One output for each series.

    Attributes
    ----------
    long_name, dims
        What it is, and its dimensions beside those that count series.
    power, time_power
        Its units: the power of the data's, and the power (-1, 0 or 1) of the unit of time.
    kind
        A "time" is a position in the series, which the result turns into a label. "data" is
        float32 if the data are.
    alert
        For a flag beside features: the warning to give if any series has it. Its ``{}`` is
        replaced by how many do.
    """

    long_name: str
    dims: tuple[Dimension | Role, ...] = ()
    power: int = 0
    kind: Literal["float", "data", "count", "flag", "time"] = "float"
    time_power: int = 0
    alert: str = ""


@dataclass(frozen=True)
class Needs:
    """What a series must have. One that is too short or constant gives NaN.

    Attributes
    ----------
    length
        The fewest observed values.
    variation
        Whether they must differ.
    gaps
        With "use", rows may hold inner NaNs; with "trim", those are refused. With both, each
        series loses its missing ends first, so it can be shorter than the batch. "causal" is like
        "use", but keeps the missing end, which later values may turn into a gap. With "refuse", a
        series must be whole, or missing altogether.
    usable
        For a method that cannot use every value between gaps: it maps the mask of the observed
        values to the mask of those that count. The runner warns if too few do.
    """

    length: int = 1
    variation: bool = False
    gaps: Literal["use", "causal", "trim", "refuse"] = "use"
    usable: Callable[[Array], Array] | None = None


class Work(Enum):
    """How the runner feeds series to an array function."""

    BLOCKS = auto()  # as many at a time as stay in the cache
    STREAMED = auto()  # any number, float32 too: the function keeps no temporaries
    ONE_BY_ONE = auto()  # each is enough work for a thread, and for a step of the progress bar
    JOINT = auto()  # all at once, in memory; the outputs then have no row for each series


@dataclass(frozen=True)
class Place:
    """Where a block lies in its batch."""

    rows: Array  # the number of each series, for seeding
    start: int = 0  # the position in time of the first column
    workers: Workers = field(default_factory=Workers)  # those that the runner cannot use itself


@dataclass(frozen=True)
class Analysis:
    """How to analyse series.

    Attributes
    ----------
    function
        Takes float64 series as rows, (n, N), or fields, (n, y, x). Returns a named tuple or a
        mapping with an array of n rows for each output, and, if it can give up on a series, the
        flag ``analysed``. It must pickle, for Dask, and must not write to its input.
    outputs, needs, work
        See their classes.
    settings
        What was settled at `fit`, for the result's attrs.
    placed
        Whether `function` takes a `Place` too.
    report
        Gives more attrs, once the function has run.
    python_seconds
        About how long one series holds the GIL, if that is most of its time.
    """

    function: Callable[..., Any]
    outputs: Mapping[str, Output]
    needs: Needs = Needs()
    settings: Mapping[str, Any] = field(default_factory=dict)
    work: Work = Work.BLOCKS
    placed: bool = False
    report: Callable[[], Mapping[str, Any]] = dict
    python_seconds: float = 0.0


def _as_values(function: Callable[..., Array], *args: Any) -> dict[str, Array]:
    return {"values": function(*args)}


def single_output(function: Callable[..., Array]) -> Callable[..., dict[str, Array]]:
    """Adapt a function that returns one array, which becomes the output ``values``."""
    return partial(_as_values, function)


def feature_row(size: int, kind: Literal["float", "data"] = "float") -> dict[str, Output]:
    """Declare the output ``values`` as a row of features."""
    return {"values": Output("features", (Dimension("feature", size),), kind=kind)}


def alert(message: str) -> Output:
    """Declare a flag beside features, which gives a warning."""
    return Output("alert", kind="flag", alert=message)
