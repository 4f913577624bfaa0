"""What an estimator declares: an array function, and the meaning of its outputs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import xarray as xr

from skwave._types import Array


@dataclass(frozen=True)
class Output:
    """One output for each series.

    A "time" output is a position in the series, which the result turns into a label. `power`
    is the power of the data's units, and `time_power` (-1, 0 or 1) that of the unit of time.
    """

    long_name: str
    dims: tuple[str, ...] = ()
    power: int = 0
    kind: Literal["float", "count", "flag", "time"] = "float"
    time_power: int = 0


@dataclass(frozen=True)
class Analysis:
    """How to analyse a block of series.

    Attributes
    ----------
    function
        Takes float64 series as rows, (n, N), or fields, (n, y, x), and returns an array with n
        rows for each output. It must pickle, for Dask, and must not write to its input.
    outputs, coords
        The outputs, and the coordinates of their dimensions.
    settings
        What was settled at `fit`, for the result's attrs.
    gaps
        "use": rows may hold inner NaNs. "trim": inner gaps are refused. With both, each series
        loses its missing ends first, so it can be shorter than the batch. "refuse": a series
        must be whole, or missing altogether. "raise": nothing may be missing.
    min_length
        A series with fewer values is not analysed.
    needs_variation
        A constant series is not analysed.
    indexed
        `function` also takes each row's number in the batch, for seeding.
    row_by_row
        `function` keeps no temporaries and takes float32 too, so it needs no small blocks.
    alerts
        For flags among the outputs of features: the warning to give if any series has it.
    costly
        Each series is enough work for a thread, and for a step of the progress bar.
    keeps_dtype
        The outputs are float32 if the data are.
    """

    function: Callable[..., Mapping[str, Array]]
    outputs: Mapping[str, Output]
    coords: Mapping[str, xr.Variable] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    gaps: Literal["use", "trim", "refuse", "raise"] = "use"
    min_length: int = 1
    needs_variation: bool = False
    indexed: bool = False
    row_by_row: bool = False
    alerts: Mapping[str, str] = field(default_factory=dict)
    costly: bool = False
    keeps_dtype: bool = False


def single_output(function: Callable[..., Array], *args: Any) -> dict[str, Array]:
    """Adapt a function that returns one array, which gets the name ``values``."""
    return {"values": function(*args)}
