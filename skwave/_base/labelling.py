"""From the arrays of an analysis to a dataset that netCDF can store."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from skwave._base.analysis import Output
from skwave._input.batch import Batch
from skwave._input.values import is_lazy
from skwave._version import __version__

FORMAT_VERSION = 1


def as_attribute(value: Any) -> Any:
    """Turn a setting into something that every netCDF format can hold."""
    if isinstance(value, bool | np.bool_):
        return int(value)
    if isinstance(value, int | np.integer):
        return int(value) if abs(int(value)) < 2**31 else str(value)
    if isinstance(value, str | float | np.floating):
        return value
    if isinstance(value, tuple | list | np.ndarray) and np.asarray(value).dtype.kind in "iuf":
        return np.asarray(value)
    if isinstance(value, tuple | list):
        return ", ".join(map(str, value))
    return getattr(value, "__name__", type(value).__name__)


def label_outputs(
    arrays: Mapping[str, Any],
    outputs: Mapping[str, Output],
    coords: Mapping[str, xr.Variable],
    batch: Batch,
    settings: Mapping[str, Any],
) -> xr.Dataset:
    """Label `arrays`, each of which has the batch's shape in front."""
    own = {*outputs, *coords, *(dim for output in outputs.values() for dim in output.dims)}
    # An estimator that relates series to each other has made their dimension its own.
    related = {str(dim) for coord in batch.coords.values() for dim in coord.dims} - set(batch.dims)
    batch = batch.avoiding(own - related)
    variables = {}
    for name, output in outputs.items():
        values, attrs = arrays[name], {"long_name": output.long_name}
        if output.kind == "time" and is_lazy(values):
            dtype = batch.axis.labels_at(np.zeros(0)).dtype
            values = values.map_blocks(batch.axis.labels_at, meta=np.zeros(0, dtype))
        elif output.kind == "time":
            values = batch.axis.labels_at(values, nullable=bool(batch.dims))
        attrs |= batch.units_attr(output.power, output.time_power)
        variables[name] = xr.Variable(batch.dims + output.dims, values, attrs)
    notes = [note for axis in batch.axes for note in axis.notes]
    if batch.axis.unit == "trading day" and batch.has_missing and not is_lazy(batch.values):
        notes.append("Rows that hold NaN are gaps; if they are holidays, drop them.")
    described = {
        **settings,
        "dim": [axis.name for axis in batch.axes],
        "length": [axis.size for axis in batch.axes] if batch.is_field else batch.axis.size,
        "sampling_interval": [a.step for a in batch.axes] if batch.is_field else batch.axis.step,
        "sampling_unit": [axis.unit for axis in batch.axes],
        "n_trimmed": batch.n_trimmed,
        "data_name": batch.long_name,
        "notes": " ".join(notes),
        "skwave_version": __version__,
        "format_version": FORMAT_VERSION,
    }
    attributes = {key: as_attribute(value) for key, value in described.items() if value is not None}
    return xr.Dataset(variables, {**batch.coords, **coords}, attributes)
