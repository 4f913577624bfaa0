"""Read a list of series that have time labels of their own."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from skwave._input.batch import Batch
from skwave._input.batching import to_batch
from skwave._input.containers import Dim, Layout, unpack
from skwave._input.pairing import on_shared_times
from skwave._input.time_axis import TimeAxis
from skwave._input.unpacked import Unpacked
from skwave._support.warning import AssumptionWarning, warn

_SAME_STEP = 1e-3  # relative: steps found from rounded labels differ a little
_LEAST_SHARED = 0.5  # of the longest series in a list


def _is_labelled_series(item: Any) -> bool:
    return isinstance(item, pd.Series | xr.DataArray) and item.ndim == 1


def holds_labelled_series(X: Any, dim: Dim) -> bool:
    """Tell whether X is a list of series, of which any has labels."""
    if not isinstance(X, list | tuple) or not X or not hasattr(X[0], "__len__"):
        return False
    time_runs_along_each = dim is None or isinstance(dim, str) or dim in (1, -1)
    return time_runs_along_each and any(map(_is_labelled_series, X))


def unpack_each(X: list[Any] | tuple[Any, ...], dim: Dim) -> list[Unpacked]:
    """Unpack the series one by one."""
    name = dim if isinstance(dim, str) else None
    raws = [unpack(item, name if _is_labelled_series(item) else None, False) for item in X]
    if any(raw.values.ndim != 1 for raw in raws):
        raise ValueError("X mixes single series with tables or grids. Pass a list of series.")
    return raws


def have_same_labels(raws: list[Unpacked]) -> bool:
    """Tell whether the series have the same time labels, in the same units."""
    labels = [raw.labels.get(raw.dims[0]) for raw in raws]
    units = {
        str(raw.coords[raw.dims[0]].attrs.get("units")) for raw in raws if raw.dims[0] in raw.coords
    }
    return len(units) <= 1 and all(one is not None and one.equals(labels[0]) for one in labels)


def _names(raws: list[Unpacked]) -> tuple[str, ...]:
    """Return the series' names, if each has its own."""
    names = tuple(str(raw.name) for raw in raws if raw.name is not None)
    return names if len(set(names)) == len(raws) else ()


def as_table(raws: list[Unpacked]) -> Unpacked:
    """Stack series that have the same labels."""
    first, time = raws[0], raws[0].dims[0]
    coords = {name: coord for name, coord in first.coords.items() if name == time}
    values = np.stack([np.asarray(raw.values) for raw in raws])
    series = "input_series" if time == "series" else "series"
    return Unpacked(
        "array", values, (series, time), (1,), first.labels, coords, listed_names=_names(raws)
    )


def _stack(batches: list[Batch], axis: TimeAxis, names: tuple[str, ...]) -> Batch:
    """Put single series in rows, each from the first column on."""
    values = np.full(
        (len(batches), axis.size), np.nan, np.result_type(*(b.values for b in batches))
    )
    for row, batch in zip(values, batches, strict=True):
        row[: batch.axis.size] = batch.values
    layout = Layout("array", 2, (axis.name,), (1,))
    has_missing = bool(np.isnan(values).any())
    return Batch(values, ("series",), {}, (axis,), layout, has_missing, listed_names=names)


def _axis_from_each_start(batches: list[Batch], size: int) -> TimeAxis:
    """Return an axis without labels, with the step that the labelled series have in common."""
    labelled = [batch.axis for batch in batches if batch.is_labelled]
    first, *others = labelled or [batches[0].axis]
    note = "The series have different time labels, so times count from the start of each."
    for axis in others:
        if axis.unit != first.unit or not np.isclose(
            axis.step, first.step, rtol=_SAME_STEP, atol=0
        ):
            warn(
                f"The series in X have different steps, {first.step:g} {first.unit} and "
                f"{axis.step:g} {axis.unit}, so scales and slopes are in steps of each. To have "
                "them in units of time, fit the series one by one."
            )
            return TimeAxis("time", size, notes=(note,))
    return TimeAxis("time", size, first.step, first.unit, notes=(note,))


def read_list(raws: list[Unpacked], sampling_interval: Any, joint: bool) -> Batch:
    """Read each series on its own grid. Series that are related keep only their shared times."""
    if have_same_labels(raws):
        return to_batch(as_table(raws), sampling_interval)
    batches = [to_batch(raw, sampling_interval, may_be_all_missing=True).loaded() for raw in raws]
    longest = max(batch.axis.size for batch in batches)
    if not joint:
        return _stack(batches, _axis_from_each_start(batches, longest), _names(raws))
    batches = on_shared_times(batches)
    if batches[0].axis.size < _LEAST_SHARED * longest:
        warn(
            f"The series in X share only {batches[0].axis.size:,} times, so "
            f"{1 - batches[0].axis.size / longest:.0%} of the longest goes unused. Leave out the "
            "short ones, or analyse the series in pairs.",
            AssumptionWarning,
        )
    labelled = next((batch for batch in batches if batch.is_labelled), batches[0])
    return _stack(batches, labelled.axis, _names(raws))


def _indexes(array: xr.DataArray) -> xr.Coordinates:
    return array.reset_coords(drop=True).coords


def refuse_unlike_tables(X: list[Any] | tuple[Any, ...]) -> None:
    """Tables and grids in a list are stacked by position, which only equal labels allow."""
    labelled = [xr.DataArray(item) for item in X if isinstance(item, pd.DataFrame | xr.DataArray)]
    if labelled and not all(_indexes(item).equals(_indexes(labelled[0])) for item in labelled):
        raise ValueError(
            "X lists tables or grids with different labels. Join them first, as with pandas.concat "
            "or xarray.concat."
        )
